"""How many children do women have, and at which birth do they stop?"""

from dataclasses import replace

from parityflow.report.charts.data import Chart
from parityflow.report.charts.progression import family_size_chart, headline_chart
from parityflow.report.chosen_group import NOT_ESTIMATED, TELLING_PARITY, ChosenGroup
from parityflow.report.questions import fits, timing
from parityflow.report.questions.answer import Answer
from parityflow.report.results import family_sizes
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import (
    BY_AGE,
    COMPLETED,
    DIRECT,
    OF_A_COHORT,
    PERIOD,
    Series,
)
from parityflow.report.tables.side_by_side import TOTAL_FERTILITY, ratio_rows
from parityflow.report.tables.table import Row, Table, TotalLabel, without_empty_rows
from parityflow.report.wording import caveats, words
from parityflow.totals.spec import REPORTED_PARITIES

_DRAWN = range(8)
_EVERY = range(REPORTED_PARITIES)


def answer(subject: ChosenGroup) -> Answer:
    said = [text for text in (_how_many(subject), _going_on(subject)) if text]
    if not said:
        return fits.recent_interval_answer(subject) or Answer(_why_not(subject))
    totals = [subject.cell(series, "tfr") for series in subject.leading]
    if not any(tfr.shown for tfr in totals) and (reason := caveats.why_empty(totals)):
        said.append(f"The ratios give no total. {reason}")
    return Answer(
        said[0],
        " ".join(said[1:]),
        [headline_chart(subject), _table(subject, _DRAWN)],
        lambda: {
            "Family sizes": _family_sizes(subject),
            "Every ratio, with standard errors": [_every_ratio(subject)],
            "How long women wait between births": timing.spacing(subject),
            "Mothers’ age at each birth": timing.ages(subject),
        },
    )


def _why_not(subject: ChosenGroup) -> str:
    cells = [subject.cell(series, "tfr") for series in (DIRECT, *subject.headline)]
    return subject.why_missing(cells, NOT_ESTIMATED.format("ratios or totals"))


def _first_shown(subject: ChosenGroup, *choices: Series) -> tuple[Series, Cell] | None:
    totals = ((series, subject.cell(series, "tfr")) for series in choices)
    return next(((series, tfr) for series, tfr in totals if tfr.shown), None)


def _how_many(subject: ChosenGroup) -> str:
    def children(tfr: Cell) -> str:
        return f"{tfr.value:.2f} children{caveats.qualified(tfr)}"

    now, before = _first_shown(subject, DIRECT, PERIOD), _first_shown(subject, COMPLETED)
    older = words.older(subject.results)
    stop = _commonest_size(subject, PERIOD if now else COMPLETED)
    if now:
        sentence = f"At current rates, {subject.women} have {children(now[1])}{stop}"
        if before:
            sentence += (
                f"; those {older} have had {before[1].value:.2f}{caveats.qualified(before[1])}"
            )
        return f"{sentence}."
    if before:
        return words.capitalised(f"{subject.women} {older} have had {children(before[1])}{stop}.")
    if other := _first_shown(subject, *subject.headline):
        series, tfr = other
        stop = _commonest_size(subject, series)
        who, year = subject.women, subject.group.parts.get("year")
        if year:
            who = (
                f"{who} born in {year}"
                if series.case == OF_A_COHORT
                else f"at {year}’s rates, {who}"
            )
        return f"{words.capitalised(who)} have {children(tfr)}{stop}."
    return ""


def _commonest_size(subject: ChosenGroup, series: Series) -> str:
    """ " and most often stop at two", if the ratios reach far enough to tell."""
    if series == PERIOD and subject.cell(BY_AGE, "tfr").shown:
        series = BY_AGE  # as in the figure of family sizes
    reaching, stopping = 1.0, []
    for ratio in subject.ratios(series, _EVERY):
        if not (ratio.shown and 0 <= ratio.value <= 1):
            break
        stopping.append(reaching * (1 - ratio.value))
        reaching *= ratio.value
    if not stopping or max(stopping) < reaching:
        return ""
    size = stopping.index(max(stopping))
    return f" and most often stop at {words.number(size)}" if size else " and most often have none"


def _going_on(subject: ChosenGroup) -> str:
    ratios = {s: subject.cell(s, "ppr", TELLING_PARITY) for s in subject.headline}
    shares = {s: f"{ratio.value:.0%}" for s, ratio in ratios.items() if ratio.shown}
    if not shares:
        return ""
    first = next(iter(shares))
    doubt = caveats.qualified(ratios[first], intervals=False)
    older = f"women {words.older(subject.results)}"
    if first == COMPLETED:
        return f"Of {older} who had two children, {shares[first]}{doubt} went on to a third."
    sentence = f"Of mothers of two, {shares[first]}{doubt} go on to a third birth"
    if COMPLETED in shares:
        sentence += f"; among {older}, {shares[COMPLETED]} did"
    return f"{sentence}."


def _table(subject: ChosenGroup, parities: range) -> Table:
    columns = subject.leading
    rows = ratio_rows((subject.ratios(series, parities) for series in columns), parities)
    totals = [subject.cell(series, "tfr") for series in columns]
    rows.append([TotalLabel("Total fertility, from these") if rows else TOTAL_FERTILITY, *totals])
    observed = subject.cell(DIRECT, "tfr")
    if observed.source and DIRECT not in columns:
        rows.append(
            [TotalLabel("Total fertility, observed"), observed, *[EMPTY] * (len(columns) - 1)]
        )
    figures = [(series, measure) for series in columns for measure in ("ppr", "tfr")]
    return Table(
        "headline",
        "Share who go on to each birth",
        ["", *map(subject.name, columns)],
        rows,
        words.sentences(caveats.periods(subject.results), subject.shortfalls(figures)),
        errors="interval",
    )


def _every_ratio(subject: ChosenGroup) -> Table | None:
    if not subject.results.is_survey:
        return None
    return replace(_table(subject, _EVERY), errors="se", note="")


def _family_sizes(subject: ChosenGroup) -> list[Chart | Table | None]:
    found = family_sizes.distributions(subject.results, subject.group)
    if found is None:
        return []
    rows: list[Row] = [
        list(row) for row in zip(found.sizes, *found.percentages.values(), strict=True)
    ]
    header = ["Children", *(words.family_size_name(subject.results, s) for s in found.percentages)]
    table = Table(
        "family_size", "Percent of women", header, without_empty_rows(rows), errors="interval"
    )
    return [family_size_chart(subject), table]
