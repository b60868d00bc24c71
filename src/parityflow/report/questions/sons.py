"""Does wanting sons change it? What women do, beside what they say."""

from typing import NamedTuple

from parityflow.report.charts.sons import sons_chart
from parityflow.report.chosen_group import (
    NOT_ESTIMATED,
    PARITIES_BY_SONS,
    SHOWN_PARITIES,
    TELLING_PARITY,
    ChosenGroup,
)
from parityflow.report.questions.answer import Answer
from parityflow.report.results.cell import EMPTY, Cell
from parityflow.report.results.choices import (
    BY_SONS,
    PAPERS_CHOICE,
    SEX_RATIO,
    SPACING,
    WITHOUT_SON,
    Series,
)
from parityflow.report.results.selection import by_son_preference, compared, within
from parityflow.report.results.survey import Group
from parityflow.report.tables.listings.intervals import SONS
from parityflow.report.tables.side_by_side import TOTAL_FERTILITY, ratio_rows
from parityflow.report.tables.sons import (
    AT_BIRTH,
    FIRST_BIRTHS,
    LAST_BIRTH,
    NATURAL,
    OF_LAST_BIRTH,
    STATED,
)
from parityflow.report.tables.table import Row, Table, without_empty_rows
from parityflow.report.wording import caveats, words
from parityflow.report.wording.differences import difference_in_words

_NATURAL_RATIO = 105
_ORDERS = ("First births", "Second births", "Third births", "Fourth and later")


def answer(subject: ChosenGroup) -> Answer:
    if not subject.results.is_survey:
        return Answer("A published table tells neither children’s sexes nor mothers’ wishes.")
    stated = within(subject.results, subject.group, "son_preference")
    wishes = [stated[key,] for key in ("yes", "no") if (key,) in stated]
    findings = filter(None, (_behaviour(subject), _stated(subject, wishes), _selection(subject)))
    # All three are told, and a clear one comes first.
    said = [each.sentence for each in sorted(findings, key=lambda each: not each.is_clear)]
    if not said:
        cells = [subject.cell(WITHOUT_SON, "ppr", 2), subject.cell(SEX_RATIO, AT_BIRTH)]
        return Answer(subject.why_missing(cells, _why_not(subject)))
    figure = sons_chart(subject, wishes)
    return Answer(
        said[0],
        " ".join(said[1:]),
        [figure, _table(subject, wishes), sex_ratios(subject)],
        lambda: {
            "Stated preference, by residence": _by_residence(subject),
            "By the number of sons, over all past births": [_by_number_of_sons(subject)],
        },
    )


def _why_not(subject: ChosenGroup) -> str:
    if not {"b4", "v627"} & {*subject.results.description["variables"]}:
        return "The file has neither children’s sexes (b4) nor ideal numbers of sons (v627, v628)."
    return NOT_ESTIMATED.format("figures by sons or by son preference")


def _ratios(subject: ChosenGroup, group: Group, series: Series) -> list[Cell]:
    return [subject.results.cell(group, series, "ppr", parity) for parity in SHOWN_PARITIES]


class Finding(NamedTuple):
    sentence: str
    is_clear: bool = False


def _behaviour(subject: ChosenGroup) -> Finding | None:
    """Always after two children, if it can be: to pick the largest gap would find one by chance."""
    for parity in (TELLING_PARITY, 1):
        without, with_son = (subject.cell(series, "ppr", parity) for series in BY_SONS.values())
        if not (without.shown and with_son.shown):
            continue
        shares = (
            f"of mothers of {words.number(parity)}, {without.value:.0%} go on to a "
            f"{words.ordinal(parity + 1)} birth if they have no son, and {with_son.value:.0%} if "
            "they have a son"
        )
        gap = subject.contrasts.cell(subject.group, WITHOUT_SON, "ppr", parity)
        if not (gap.shown and gap.upper > gap.lower):
            return Finding(
                f"{words.capitalised(shares)}{caveats.qualified(without, intervals=False)}."
            )
        points = f"{100 * gap.value:z.0f}".replace("-", "−")
        said = f"{shares}, a gap of {points} points{caveats.qualified(gap, scale=100, digits=0)}"
        if gap.lower > 0:
            return Finding(f"Yes: {said}.", True)
        if gap.upper < 0:
            return Finding(f"{words.capitalised(said)}.", True)
        return Finding(f"{words.capitalised(said)}, which could be chance.")
    return None


def _stated(subject: ChosenGroup, wishes: list[Group]) -> Finding | None:
    if len(wishes) < 2:
        return None
    series = subject.leading[0]
    who, than = "Women who say that they prefer sons", "those who do not"
    split = subject.contrasts.split(wishes[0], series)
    if split.total.shown and subject.contrasts.reference(wishes[0], series) == wishes[1]:
        return Finding(difference_in_words(who, than, split), caveats.is_clear(split.total))
    yes, no = (subject.results.cell(group, series, "tfr") for group in wishes)
    if not (yes.shown and no.shown):
        return None
    return Finding(
        f"{who} have {yes.value:.2f} children{caveats.qualified(yes)}, and {than} "
        f"{no.value:.2f}{caveats.qualified(no)}."
    )


def _selection(subject: ChosenGroup) -> Finding | None:
    ratio = subject.cell(Series(SEX_RATIO.method, WITHOUT_SON.case), AT_BIRTH, 1)
    if not ratio.shown:
        return None
    said = (
        f"After a first-born girl, {ratio.value:.0f} boys are born for 100 girls"
        f"{caveats.qualified(ratio)}"
    )
    if ratio.lower > _NATURAL_RATIO:
        return Finding(f"{said}, which is above the natural {_NATURAL_RATIO}.", True)
    return Finding(f"{said}, against a natural {_NATURAL_RATIO}.")


def _table(subject: ChosenGroup, wishes: list[Group]) -> Table:
    results, series = subject.results, subject.leading[0]
    parities = range(PARITIES_BY_SONS.stop)
    columns: dict[str, list[Cell]] = {}
    spans = [("", 1)]
    if results.has(subject.group, WITHOUT_SON, "ppr", 1):
        columns |= {label: [*subject.ratios(s, parities), EMPTY] for label, s in BY_SONS.items()}
        spans.append(("What they do", len(BY_SONS)))
    for group in wishes:
        label = "Prefers sons" if group.parts["son_preference"] == "yes" else "Does not"
        ratios = _ratios(subject, group, series)[: len(parities)]
        columns[label] = [*ratios, results.cell(group, series, "tfr")]
    if wishes:
        spans.append(("What they say", len(wishes)))
    labels = [*map(words.step_name, parities), TOTAL_FERTILITY]
    rows: list[Row] = [list(row) for row in zip(labels, *columns.values(), strict=True)]
    doubts = subject.shortfalls([(WITHOUT_SON, "ppr")], contrast=True)
    return Table(
        "sons",
        "Share who go on to each birth",
        ["", *columns],
        without_empty_rows(rows),
        words.sentences(STATED if wishes else "", doubts),
        errors="none",
        spans=spans,
    )


def sex_ratios(subject: ChosenGroup) -> Table:
    cases = [SEX_RATIO, *(Series(SEX_RATIO.method, s.case) for s in BY_SONS.values())]
    rows: list[Row] = [
        [label, *(subject.cell(series, AT_BIRTH, parity) for series in cases)]
        for label, parity in (("All births", None), *((name, i) for i, name in enumerate(_ORDERS)))
    ]
    rows[1][2:] = EMPTY, EMPTY  # a first birth has no elder brother
    last = subject.cell(SEX_RATIO, OF_LAST_BIRTH)
    rows.append(["Last births, mothers 40+", last, EMPTY, EMPTY])
    doubts = subject.shortfalls([(SEX_RATIO, AT_BIRTH), (SEX_RATIO, OF_LAST_BIRTH)])
    return Table(
        "sex_ratios",
        "Boys born for 100 girls",
        ["", "All", *BY_SONS],
        without_empty_rows(rows),
        words.sentences(NATURAL, FIRST_BIRTHS, LAST_BIRTH if last.shown else "", doubts),
        errors="interval",
    )


def _by_residence(subject: ChosenGroup) -> list[Table]:
    """As Singh & Shukla's Table 6: the total, urban and rural, each with and without the wish."""
    results, group = subject.results, subject.group
    parts = by_son_preference(results, group)
    places = [p for p in ("total", "urban", "rural") if {(p, "yes"), (p, "no")} <= parts.keys()]
    columns = [parts[place, wish] for place in places for wish in ("yes", "no")]
    header = ["", *["Prefers sons", "Does not"] * len(places)]
    spans = [("", 1), *((place.capitalize(), 2) for place in places)]
    tables = []
    for series in compared(results, group) if columns else ():
        if series in (*subject.headline, PAPERS_CHOICE):
            rows = ratio_rows((_ratios(subject, part, series) for part in columns), SHOWN_PARITIES)
            rows.append([TOTAL_FERTILITY, *(results.cell(part, series, "tfr") for part in columns)])
            tables.append(Table("stated", subject.name(series), header, rows, spans=spans))
    return tables


def _by_number_of_sons(subject: ChosenGroup) -> Table:
    columns = (subject.ratios(Series(SPACING.method, case), PARITIES_BY_SONS) for case in SONS)
    title = "Share who go on, by the sons already born"
    return Table("by_sons", title, ["", *SONS.values()], ratio_rows(columns, PARITIES_BY_SONS))
