"""One group against its reference, and the births that make the difference."""

from parityflow.report.charts.groups import difference_chart, hazard_ratio_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions.answer import Answer, Folds
from parityflow.report.results.choices import DIRECT, Series
from parityflow.report.results.ranking import is_selected
from parityflow.report.results.selection import within
from parityflow.report.results.survey import Group
from parityflow.report.tables.adjusted import adjusted_ratios
from parityflow.report.tables.differences import split_table
from parityflow.report.tables.intervals import hazard_ratio_table
from parityflow.report.wording import caveats, words
from parityflow.report.wording.differences import between_groups, largest_parts

SELECTED = (
    "holds a selection of women, such as wives or mothers, so its fertility is not compared with "
    "that of others"
)


def with_covariates(subject: ChosenGroup) -> Folds:
    return {
        "With the other covariates held constant: hazard ratios": [
            hazard_ratio_chart(subject),
            hazard_ratio_table(subject),
        ],
        "With the other covariates held constant: adjusted PPRs": adjusted_ratios(
            subject.results, subject.group
        ),
    }


def is_comparable(subject: ChosenGroup, group: Group, series: Series) -> bool:
    """Whether a sentence may set this group's total against its reference's."""
    results, reference = subject.results, subject.contrasts.reference(group, series)
    if reference is None or not subject.contrasts.cell(group, series, "tfr").shown:
        return False
    return not any(
        is_selected(results, side, results.cell(side, series, "tfr")) for side in (group, reference)
    )


def in_words(subject: ChosenGroup, group: Group) -> list[str]:
    """The difference in the TFR, then that in the leading ratios' total with its largest parts.

    If the TFR cannot be compared, the first sentence says why.
    """
    results, contrasts, said = subject.results, subject.contrasts, []
    ratios = [series for series in subject.headline if is_comparable(subject, group, series)][:1]
    for series in (DIRECT, *ratios):
        if (reference := contrasts.reference(group, series)) and is_comparable(
            subject, group, series
        ):
            split = contrasts.split(group, series)
            difference = between_groups(results, series, (group, reference), split.total)
            said.append(words.sentences(difference, largest_parts(split)))
    if said and not is_comparable(subject, group, DIRECT):
        sides = filter(None, (group, contrasts.reference(group, ratios[0])))
        why = caveats.why_no_tfr([results.cell(side, DIRECT, "tfr") for side in sides])
        said[0] = words.sentences(why, said[0])
    return said


def of_one_group(subject: ChosenGroup) -> Answer:
    """This group against its reference, and then its urban women against its rural women."""
    results, contrasts = subject.results, subject.contrasts
    compared = [contrasts.counterpart(subject.group, subject.leading[0])]
    compared += filter(None, [within(results, subject.group, "residence").get(("urban",))])
    pairs = [(group, series) for group in compared for series in subject.leading]
    tables = {pair: table for pair in pairs if (table := split_table(subject, *pair))}
    if not tables:  # the ratios give no total, but the TFR may still be compared
        tables = {
            (g, DIRECT): table for g in compared if (table := split_table(subject, g, DIRECT))
        }

    def more() -> Folds:
        return {
            "Other differences, by birth": [*tables.values()][1:],
            **with_covariates(subject),
        }

    if not tables:
        cells = (contrasts.cell(group, series, "tfr") for group, series in pairs)
        return Answer(caveats.why_missing(cells, "differences for this group"), more=more)
    group, series = next(iter(tables))
    said = in_words(subject, group)
    if group == compared[0]:
        said += [sentence for other in compared[1:] for sentence in in_words(subject, other)[:1]]
    chart = difference_chart(
        results, filter(None, (group, contrasts.reference(group, series))), series
    )
    reply, *also = said or [f"This group {SELECTED}."]
    return Answer(reply, words.sentences(*also), [chart, tables[group, series]], more)
