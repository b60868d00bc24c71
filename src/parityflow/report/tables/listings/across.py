"""Tables across the surveys of a run: side by side, by country, and as trends."""

from collections.abc import Iterator, Sequence
from math import nan

from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import COMPLETED, DIRECT
from parityflow.report.results.rounds import FOLLOWED, Rounds
from parityflow.report.results.selection import headline
from parityflow.report.results.survey import NO_PARITY, Group, Results
from parityflow.report.tables.listings.labels import group_label, series_label, survey_label
from parityflow.report.tables.listings.progression import STEPS
from parityflow.report.tables.listings.schedules import Place, side_by_side
from parityflow.report.tables.table import Row, Table

_SIDE_BY_SIDE = range(5)
_FOLLOWED_PARITIES = range(7)


def surveys(run: Sequence[Results]) -> Table:
    rows: list[Row] = []
    for results in run:
        group, survey = results.main_group, results.survey
        main = [*headline(results, group), DIRECT][0]
        rows.append(
            [
                survey_label(results, group),
                survey.code or "",
                str(int(survey.year)) if survey.year else "",
                Cell(survey.women if results.is_survey else nan, digits=0),
                *(results.cell(group, series, "tfr") for series in (DIRECT, COMPLETED)),
                series_label(main),
                results.cell(group, main, "tfr"),
                *(results.cell(group, main, "ppr", i) for i in _SIDE_BY_SIDE),
            ]
        )
    header = ["Survey", "v000", "Year", "Women", "Observed TFR", "Completed TFR", "Method", "TFR"]
    header += [STEPS[i] for i in _SIDE_BY_SIDE]
    return Table("surveys", "The surveys side by side", header, rows)


def countries(run: Sequence[Results]) -> Iterator[Table]:
    """Published rates, each country in its latest complete year."""
    places: dict[str, Place] = {}
    for results in (each for each in run if not each.is_survey):
        years: dict[str, list[Group]] = {}
        for group in results.groups:
            if "year" in group.by:
                years.setdefault(group.label.rpartition(":")[0], []).append(group)
        for country, groups in years.items():
            latest = results.latest_complete(groups)
            name = group_label(results, latest) if country else f"{results.name}, {latest.label}"
            places[name if name not in places else f"{name} ({results.name})"] = results, latest
    if len(places) > 1:
        yield from side_by_side(places, "country")


def changes(rounds: Rounds) -> Iterator[Table]:
    first, *later = rounds.rounds
    header = ["Measure", first.results.name]
    for each in later:
        header += [each.results.name, f"Change to {each.results.name}"]
    country = f"{rounds.country} (SIMULATED)" if rounds.simulated else rounds.country
    surveys = f"{first.results.name} to {rounds.rounds[-1].results.name}"
    label = " (SIMULATED)" if rounds.simulated else ""
    where = f"{group_label(first.results, rounds.group)}, {surveys}{label}"
    independent = "The samples are independent, so the variances of two surveys add."
    for series in FOLLOWED:
        ratios = [] if series == DIRECT else [(STEPS[i], "ppr", i) for i in _FOLLOWED_PARITIES]
        rows: list[Row] = []
        for label, measure, parity in [*ratios, ("TFR", "tfr", NO_PARITY)]:
            rows.append([label, rounds.level(first, series, measure, parity)])
            for each in later:
                rows[-1].append(rounds.level(each, series, measure, parity))
                rows[-1].append(rounds.change(each, series, measure, parity))
        yield Table(
            "trend_by_survey",
            f"Change between surveys: {where}, {series_label(series)}",
            header,
            rows,
            note=f"{rounds.boundaries} {independent}".strip(),
            group=rounds.group,
            keys={"country": country, **series._asdict(), "boundary": rounds.boundaries},
        )
