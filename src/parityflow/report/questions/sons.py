"""Does wanting sons change it? What women do, beside what they say."""

from parityflow.report import words
from parityflow.report.choices import (
    PAPERS_CHOICE,
    SEX_RATIO,
    SPACING,
    WITH_SON,
    WITHOUT_SON,
    Series,
)
from parityflow.report.exhibits import Answer, Row, Table, without_empty_rows
from parityflow.report.listings.intervals import SONS
from parityflow.report.questions.subject import (
    NOT_ESTIMATED,
    SHOWN_PARITIES,
    Subject,
    difference_in_words,
    ratio_figure,
)
from parityflow.report.results import EMPTY, Cell, Group
from parityflow.report.selection import compared, within
from parityflow.report.side_by_side import TOTAL_FERTILITY, ratio_rows

PARITIES = range(1, 5)
BEHAVIOUR = {"No son yet": WITHOUT_SON, "Has a son": WITH_SON}
AT_BIRTH, OF_LAST_BIRTH = "sex_ratio_at_birth", "sex_ratio_of_last_birth"
STATED = "A woman prefers sons if her ideal family has more boys than girls."
NATURAL = "With no selection, about 105 boys are born for 100 girls."
LAST_BIRTH = (
    "Stopping after a son raises the ratio of last births with no sex selection at all, so it is "
    "no evidence of selection."
)
_NATURAL_RATIO = 105
_ORDERS = ("First births", "Second births", "Third births", "Fourth and later")


def answer(subject: Subject) -> Answer:
    if not subject.results.is_survey:
        return Answer("A published table tells neither children’s sexes nor mothers’ wishes.")
    stated = within(subject.results, subject.group, "son_preference")
    wishes = [stated[key,] for key in ("yes", "no") if (key,) in stated]
    said = [_behaviour(subject), _stated(subject, wishes), _selection(subject)]
    said = [sentence for sentence in said if sentence]
    if not said:
        cells = [subject.cell(WITHOUT_SON, "ppr", 2), subject.cell(SEX_RATIO, AT_BIRTH)]
        return Answer(subject.why_missing(cells, _why_not(subject)))
    lines = {label: subject.ratios(series, PARITIES) for label, series in BEHAVIOUR.items()}
    figure = ratio_figure("sons", "Going on, with and without a son", lines, PARITIES)
    if not figure:
        lines = {
            words.group_name(subject.results, g): _ratios(subject, g, subject.leading[0])
            for g in wishes
        }
        figure = ratio_figure("sons", "Going on, by stated preference", lines, SHOWN_PARITIES)
    return Answer(
        said[0],
        " ".join(said[1:]),
        [figure, _table(subject, wishes), sex_ratios(subject)],
        lambda: {
            "Stated preference, by residence": _by_residence(subject),
            "By the number of sons, over all past births": [_by_number_of_sons(subject)],
        },
    )


def _why_not(subject: Subject) -> str:
    if not {"b4", "v627"} & {*subject.results.facts["variables"]}:
        return "The file has neither children’s sexes (b4) nor ideal numbers of sons (v627, v628)."
    return NOT_ESTIMATED.format("figures by sons or by son preference")


def _ratios(subject: Subject, group: Group, series: Series) -> list[Cell]:
    return [subject.results.cell(group, series, "ppr", parity) for parity in SHOWN_PARITIES]


def _behaviour(subject: Subject) -> str:
    """Always after two children, if it can be: to pick the largest gap would find one by chance."""
    for parity in (2, 1):
        without, with_son = (subject.cell(series, "ppr", parity) for series in BEHAVIOUR.values())
        if not (without.shown and with_son.shown):
            continue
        facts = (
            f"of mothers of {words.number(parity)}, {without.value:.0%} go on to a "
            f"{words.ordinal(parity + 1)} birth if they have no son, and {with_son.value:.0%} if "
            "they have a son"
        )
        gap = subject.contrasts.cell(subject.group, WITHOUT_SON, "ppr", parity)
        if not (gap.shown and gap.se > 0):
            return f"{words.capitalised(facts)}{words.qualified(without, limits=False)}."
        points = f"{100 * gap.value:z.0f}".replace("-", "−")
        size = f"a gap of {points} points{words.qualified(gap, scale=100, digits=0)}"
        if gap.lower > 0:
            return f"Yes: {facts}, {size}."
        return f"{'Not in that way' if gap.upper < 0 else 'Not clearly'}: {facts}, {size}."
    return ""


def _stated(subject: Subject, wishes: list[Group]) -> str:
    if len(wishes) < 2:
        return ""
    series, who, than = (
        subject.leading[0],
        "Women who say that they prefer sons",
        "those who do not",
    )
    split = subject.contrasts.split(wishes[0], series)
    if split.total.shown and subject.contrasts.reference(wishes[0], series) == wishes[1]:
        return difference_in_words(who, than, split)
    yes, no = (subject.results.cell(group, series, "tfr") for group in wishes)
    if not (yes.shown and no.shown):
        return ""
    return (
        f"{who} have {yes.value:.2f} children{words.qualified(yes)}, and {than} "
        f"{no.value:.2f}{words.qualified(no)}."
    )


def _selection(subject: Subject) -> str:
    ratio = subject.cell(Series(SEX_RATIO.method, WITHOUT_SON.case), AT_BIRTH)
    if not ratio.shown:
        return ""
    sentence = (
        f"Mothers with no son yet bear {ratio.value:.0f} boys for 100 girls{words.qualified(ratio)}"
    )
    if ratio.lower > _NATURAL_RATIO:
        return f"{sentence}, which is above the natural {_NATURAL_RATIO}."
    return (
        f"{sentence}, not clearly above the natural {_NATURAL_RATIO}."
        if ratio.se > 0
        else f"{sentence}."
    )


def _table(subject: Subject, wishes: list[Group]) -> Table:
    results, series = subject.results, subject.leading[0]
    parities = range(PARITIES.stop)
    columns: dict[str, list[Cell]] = {}
    spans = [("", 1)]
    if results.has(subject.group, WITHOUT_SON, "ppr", 1):
        columns |= {label: [*subject.ratios(s, parities), EMPTY] for label, s in BEHAVIOUR.items()}
        spans.append(("What they do", len(BEHAVIOUR)))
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


def sex_ratios(subject: Subject) -> Table:
    cases = [SEX_RATIO, *(Series(SEX_RATIO.method, s.case) for s in BEHAVIOUR.values())]
    rows: list[Row] = [
        [label, *(subject.cell(series, AT_BIRTH, parity) for series in cases)]
        for label, parity in (("All births", None), *((name, i) for i, name in enumerate(_ORDERS)))
    ]
    rows[1][2:] = EMPTY, EMPTY  # a first birth has no elder brother
    last = subject.cell(SEX_RATIO, OF_LAST_BIRTH)
    rows.append(["Last births, mothers 40+", last, EMPTY, EMPTY])
    doubts = subject.shortfalls([(SEX_RATIO, AT_BIRTH)])
    return Table(
        "sex_ratios",
        "Boys born for 100 girls",
        ["", "All", *BEHAVIOUR],
        without_empty_rows(rows),
        words.sentences(NATURAL, LAST_BIRTH if last.shown else "", doubts),
        errors="limits",
    )


def _by_residence(subject: Subject) -> list[Table]:
    results = subject.results
    parts = within(results, subject.group, "residence", "son_preference")
    keys = [(place, wish) for place in ("urban", "rural") for wish in ("yes", "no")]
    if not all(key in parts for key in keys):
        return []
    tables = []
    for series in compared(results, subject.group):
        if series in (*subject.headline, PAPERS_CHOICE):
            rows = ratio_rows(
                (_ratios(subject, parts[key], series) for key in keys), SHOWN_PARITIES
            )
            rows.append(
                [TOTAL_FERTILITY, *(results.cell(parts[key], series, "tfr") for key in keys)]
            )
            header = ["", *["Prefers sons", "Does not"] * 2]
            spans = [("", 1), ("Urban", 2), ("Rural", 2)]
            tables.append(Table("stated", subject.name(series), header, rows, spans=spans))
    return tables


def _by_number_of_sons(subject: Subject) -> Table:
    columns = (subject.ratios(Series(SPACING.method, case), PARITIES) for case in SONS)
    title = "Share who go on, by the sons already born"
    return Table("by_sons", title, ["", *SONS.values()], ratio_rows(columns, PARITIES))
