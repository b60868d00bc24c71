"""Does progression differ by sons already born, or by son preference?"""

from functools import partial

from parityflow.report.charts.sons import sons_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions import differences
from parityflow.report.questions.answer import Answer
from parityflow.report.results.choices import (
    BY_SONS,
    KEY_PARITY,
    PERIOD,
    SEX_RATIO,
    WITHOUT_SON,
    Series,
)
from parityflow.report.results.ranking import is_selected
from parityflow.report.results.selection import stated_preference_groups
from parityflow.report.results.survey import Group
from parityflow.report.tables.sons import (
    AT_BIRTH,
    NATURAL_SEX_RATIO,
    by_stated_preference,
    progression_by_number_of_sons,
    progression_by_sons,
    sex_ratios,
)
from parityflow.report.wording import caveats, words


def answer(subject: ChosenGroup) -> Answer:
    results = subject.results
    if not results.is_survey:
        return Answer("A published table gives neither children’s sexes nor mothers’ preferences.")
    by_preference = stated_preference_groups(results, subject.group)
    said = list(
        filter(
            None, (_by_sons(subject), _by_preference(subject, by_preference), _sex_ratio(subject))
        )
    )
    if not said:
        return Answer(_why_not(subject))
    tables = (
        progression_by_sons(subject),
        by_stated_preference(subject, subject.leading[0]),
        sex_ratios(subject),
    )
    return Answer(
        said[0],
        words.sentences(*said[1:]),
        [sons_chart(subject, by_preference), *tables],
        lambda: {
            "Stated preference, by residence": [
                by_stated_preference(subject, series, by_residence=True)
                for series in subject.leading
            ],
            "By the number of sons, over all past births": [progression_by_number_of_sons(subject)],
        },
    )


def _why_not(subject: ChosenGroup) -> str:
    if not {"b4", "v627"} & {*subject.results.survey.variables}:
        return "The file has neither children’s sexes nor women’s ideal numbers of sons."
    cells = [subject.cell(WITHOUT_SON, "ppr", KEY_PARITY), subject.cell(SEX_RATIO, AT_BIRTH)]
    return caveats.why_missing(cells, "figures by sons or by son preference")


def _by_sons(subject: ChosenGroup) -> str:
    """The parity is fixed in advance, because the largest of several gaps would often be chance."""
    results = subject.results
    for parity in (KEY_PARITY, 1):
        without, with_son = (subject.cell(series, "ppr", parity) for series in BY_SONS.values())
        if not (without.shown and with_son.shown):
            continue
        sentence = (
            f"{words.ppr_phrase(results, PERIOD, parity)} is "
            f"{caveats.stated(without, intervals=False)} for mothers with no "
            f"son and {caveats.stated(with_son, intervals=False)} for those with at least one"
        )
        gap = subject.contrasts.cell(subject.group, WITHOUT_SON, "ppr", parity)
        if gap.shown:
            sentence += f", a difference of {caveats.tested(gap)}"
        return words.among(results, subject.group, f"{sentence}.")
    return ""


def _by_preference(subject: ChosenGroup, groups: list[Group]) -> str:
    if len(groups) < 2:
        return ""
    results = subject.results
    for series in subject.totals:
        totals = [results.cell(group, series, "tfr") for group in groups]
        if not all(total.shown for total in totals):
            continue
        if subject.contrasts.reference(groups[0], series) == groups[1]:
            return words.sentences(*differences.in_words(subject, groups[0])[:1])
        if any(map(partial(is_selected, results), groups, totals)):
            return ""
        levels = [
            f"{caveats.stated(total)} for {words.women(results, group)}"
            for group, total in zip(groups, totals, strict=True)
        ]
        return f"{words.capitalised(words.tfr_phrase(results, series))} is {words.listed(levels)}."
    return ""


def _sex_ratio(subject: ChosenGroup) -> str:
    ratio = subject.cell(Series(SEX_RATIO.method, WITHOUT_SON.case), AT_BIRTH, 1)
    if not ratio.shown:
        return ""
    comparison = "which is above the" if ratio.lower > NATURAL_SEX_RATIO else "against a"
    return (
        "After a first-born girl, the sex ratio of second births is "
        f"{caveats.stated(ratio, 'boys per 100 girls')}, "
        f"{comparison} natural {NATURAL_SEX_RATIO}."
    )
