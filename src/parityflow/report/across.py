"""Tables across the surveys of a run: side by side, by country, and as trends."""

from collections.abc import Iterator, Sequence
from math import nan

import pandas as pd

from parityflow.report.choices import COMPLETED, CURRENT, OBSERVED, Series
from parityflow.report.exhibits import Exhibit, Figure, Line, Table
from parityflow.report.progression import headline_columns
from parityflow.report.results import Cell, Group, Results, group_name, series_name, step_name
from parityflow.report.schedules import schedules_side_by_side

_PARITIES = range(5)
_TRENDS = (CURRENT, COMPLETED, OBSERVED, Series("singh", "obi60_no_contraception"))
_NAMES = {CURRENT: "Current (period)", COMPLETED: "Completed (age 45+)", OBSERVED: "Observed"}


def surveys_table(run: Sequence[Results]) -> Table:
    rows: list[list[str | Cell]] = []
    for results in run:
        group, facts = results.main_group, results.facts
        _, main = next(iter(headline_columns(results, group).values()), (group, OBSERVED))
        rows.append(
            [
                results.title(group),
                facts.get("code") or "",
                f"{int(facts['year'])}" if facts else "",
                Cell(facts.get("women", nan), digits=0),
                *(results.cell(group, series, "tfr") for series in (OBSERVED, COMPLETED)),
                series_name(main),
                results.cell(group, main, "tfr"),
                *(results.cell(group, main, "ppr", i) for i in _PARITIES),
            ]
        )
    header = ["Survey", "v000", "Year", "Women", "Observed TFR", "Completed TFR", "Method", "TFR"]
    return Table("surveys", "The surveys side by side", [*header, *map(step_name, _PARITIES)], rows)


def countries(run: Sequence[Results]) -> Iterator[Table]:
    """Published rates, each country in its latest complete year."""
    places = {}
    for results in run:
        years: dict[str, list[Group]] = {}
        for group in (
            group for group in results.groups if "year" in group.by and not results.is_survey
        ):
            years.setdefault(group.label.rpartition(":")[0], []).append(group)
        for country, groups in years.items():
            latest = results.latest_complete(groups)
            name = group_name(latest) if country else f"{results.name}, {latest.label}"
            places[name if name not in places else f"{name} ({results.name})"] = results, latest
    if len(places) > 1:
        yield from schedules_side_by_side(places, "country", "country")


class Trends:
    """The rows of trends.csv, looked up from any survey's group."""

    def __init__(self, table: pd.DataFrame, run: Sequence[Results]) -> None:
        wanted = pd.MultiIndex.from_frame(table[["method", "case"]]).isin(_TRENDS)
        self._simulated = {results.name: results.simulated for results in run}
        table = table[wanted].assign(simulated=lambda rows: rows["survey"].map(self._simulated))
        self.by_group = {
            (country, simulated, Group(by, group)): rows
            for (country, simulated, by, group), rows in table.groupby(
                ["country", "simulated", "by", "group"], sort=False
            )
            if rows["survey"].nunique() > 1
        }

    def of(self, results: Results, group: Group) -> Iterator[Exhibit]:
        country = "IA" if results.facts.get("india") else (results.facts.get("code") or "")[:2]
        if (key := (country, results.simulated, group)) in self.by_group:
            yield from self.exhibits(*key)

    def exhibits(self, country: str, simulated: bool, group: Group) -> Iterator[Exhibit]:
        rows = self.by_group[country, simulated, group]
        years = dict(rows.sort_values("year")[["survey", "year"]].drop_duplicates().to_numpy())
        found = {
            (r.method, r.case, r.measure, -1 if pd.isna(r.parity) else r.parity, r.survey): r
            for r in rows.itertuples()
        }
        note = "".join(f"States are {text}. " for text in rows["boundary"].unique() if text)
        where = f"{group_name(group)} ({country}{', SIMULATED' * bool(simulated)})"

        def level(series: Series, measure: str, parity: int, survey: str) -> Cell:
            if (row := found.get((*series, measure, parity, survey))) is None:
                return Cell()
            source = (row.source_by, row.source_group, *series, measure, parity)
            digits = 2 if measure == "tfr" else 3
            return Cell(
                row.estimate, row.se, row.lower, row.upper, row.flag, digits, False, survey, source
            )

        def change(series: Series, measure: str, parity: int, survey: str) -> Cell:
            now = level(series, measure, parity, survey)
            if not now.source or not (row := found[*series, measure, parity, survey]).previous:
                return Cell()
            flags = f"{now.flags};{level(series, measure, parity, row.previous).flags}"
            return Cell(row.change, row.change_se, flags=flags, digits=now.digits, signed=True)

        lines = [
            Line.of(name, list(years.values()), [level(series, "tfr", -1, s) for s in years], style)
            for style, (series, name) in enumerate(_NAMES.items())
        ]
        yield Figure(
            "trend",
            f"Total fertility by survey: {where}",
            "Year",
            "Births per woman",
            lines,
            note=note,
        )
        first, *later = years
        header = ["Measure", first, *(name for s in later for name in (s, f"Change to {s}"))]
        for series in _TRENDS:
            measures = [(step_name(i), "ppr", i) for i in range(7 * (series != OBSERVED))]
            body: list[list[str | Cell]] = [
                [
                    label,
                    level(series, measure, i, first),
                    *(cell(series, measure, i, s) for s in later for cell in (level, change)),
                ]
                for label, measure, i in [*measures, ("TFR", "tfr", -1)]
            ]
            yield Table(
                "trend_by_survey",
                f"Change between surveys: {where}, {series_name(series)}",
                header,
                body,
                group,
                {
                    "country": country + " (SIMULATED)" * bool(simulated),
                    **series._asdict(),
                    "boundary": note.strip(),
                },
                note + "The samples are independent, so the variances of two surveys add.",
                folded=series != CURRENT,
            )
