"""One group against its reference, and the births that make the difference."""

from parityflow.report.charts.groups import difference_chart
from parityflow.report.chosen_group import NOT_ESTIMATED, ChosenGroup
from parityflow.report.questions import hazards
from parityflow.report.questions.answer import Answer, Folds
from parityflow.report.results.cell import EMPTY
from parityflow.report.results.choices import COMPLETED, DIRECT, PERIOD, Series
from parityflow.report.results.selection import within
from parityflow.report.results.survey import TOTAL, Group
from parityflow.report.tables.side_by_side import TOTAL_FERTILITY
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import caveats, words
from parityflow.report.wording.differences import difference_in_words

_EACH_END = 4


def in_words(subject: ChosenGroup, group: Group) -> list[str]:
    """A sentence for each headline figure."""
    results, sentences = subject.results, []
    for series in subject.leading:
        split = subject.contrasts.split(group, series)
        reference = subject.contrasts.reference(group, series)
        if reference is None or not split.total.shown:
            continue
        who = words.women(results, group)
        than = (
            "those of the whole survey" if reference == TOTAL else words.women(results, reference)
        )
        if series == COMPLETED:
            sentence = difference_in_words(who, than, split, "have had")
            sentences.append(f"Among those {words.older(results)}, {sentence}")
        elif series in (PERIOD, DIRECT):
            sentences.append(f"At current rates, {difference_in_words(who, than, split)}")
        elif not sentences:
            sentence = difference_in_words(who, than, split)
            sentences.append(words.capitalised(f"{words.by_method(results, series)}, {sentence}"))
    return sentences


def split_table(subject: ChosenGroup, group: Group, series: Series) -> Table | None:
    results, reference = subject.results, subject.contrasts.reference(group, series)
    split = subject.contrasts.split(group, series)
    if reference is None or not split.total.shown:
        return None
    sides = (group, reference)
    rows: list[Row] = [
        [
            words.step_name(i),
            *(results.cell(side, series, "ppr", i).plain() for side in sides),
            part,
        ]
        for i, part in enumerate(split.parts)
    ]
    note = subject.shortfalls([(series, "tfr"), (series, "tfr_part")], contrast=True)
    if split.later.shown:
        rows.append(["Later births", EMPTY, EMPTY, split.later])
        note = words.sentences("The last column is what each birth adds to the difference.", note)
    totals = (results.cell(side, series, "tfr").plain() for side in sides)
    rows.append([TOTAL_FERTILITY, *totals, split.total])
    return Table(
        "split",
        f"Which births make the difference: {words.uncapitalised(subject.name(series))}",
        ["", *(words.group_name(results, side) for side in sides), "Difference in children"],
        rows,
        note,
        errors="interval",
    )


def extremes_table(subject: ChosenGroup, ranked: list[Group], series: Series) -> Table | None:
    """The places at the two ends, each against the whole survey."""
    splits = {group: subject.contrasts.split(group, series) for group in ranked}
    shown = [
        group
        for group, split in splits.items()
        if split.total.shown and subject.contrasts.reference(group, series) == TOTAL
    ]
    title = "Against the whole survey"
    if len(shown) > 2 * _EACH_END:
        shown = [*shown[:_EACH_END], *shown[-_EACH_END:]]
        title = f"The {words.number(_EACH_END)} highest and lowest, against the whole survey"
    rows: list[Row] = []
    for group in shown:
        split = splits[group]
        births = split.main_births() if caveats.is_clear(split.total) else []
        largest = words.step_name(births[0]) if births else ""
        rows.append([words.group_name(subject.results, group), split.total, largest])
    header = ["", "Difference in children", "Largest part"]
    note = "No birth is named for a difference that could be chance."
    return Table("extremes", title, header, rows, note, errors="interval")


def of_one_group(subject: ChosenGroup) -> Answer:
    """This group against its reference, and then its towns against its villages."""
    results, contrasts = subject.results, subject.contrasts
    urban = within(results, subject.group, "residence").get(("urban",))
    compared = [
        contrasts.counterpart(subject.group, subject.leading[0]),
        *([urban] if urban else []),
    ]
    pairs = [(group, series) for group in compared for series in subject.leading]
    tables = {pair: table for pair in pairs if (table := split_table(subject, *pair))}

    def more() -> Folds:
        others = list(tables.values())[1:]
        return {
            "Other differences, by birth": others,
            hazards.HEADING: [*hazards.exhibits(subject)],
        }

    if not tables:
        cells = (contrasts.cell(group, series, "tfr") for group, series in pairs)
        reason = subject.why_missing(cells, NOT_ESTIMATED.format("differences for this group"))
        return Answer(reason, more=more)
    said = [sentence for group in compared for sentence in in_words(subject, group)[:1]]
    group, series = next(iter(tables))
    figure = difference_chart(
        results, filter(None, (group, contrasts.reference(group, series))), series
    )
    return Answer(said[0], " ".join(said[1:]), [figure, tables[group, series]], more)
