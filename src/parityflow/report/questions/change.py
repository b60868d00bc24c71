"""How has it changed? Between surveys, within one survey, or over a published table's years."""

from collections.abc import Sequence
from dataclasses import replace

from parityflow.report.charts.change import (
    calendar_year_charts,
    ratios_by_survey_chart,
    ratios_by_year_chart,
    tfr_by_survey_chart,
    tfr_by_year_chart,
)
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions import earlier_years
from parityflow.report.questions.answer import Answer, Exhibit, Folds, Remarks
from parityflow.report.results.choices import DIRECT, OF_A_COHORT, Series
from parityflow.report.results.rounds import (
    DEFINITION_CHANGED,
    GROUPS_CHANGED,
    Rounds,
    followed_series,
)
from parityflow.report.results.selection import complete_years
from parityflow.report.tables.change import ratios_by_survey, ratios_by_window, ratios_by_year
from parityflow.report.tables.rates import calendar_rates, past_rates
from parityflow.report.wording import caveats, words
from parityflow.report.wording.cells import meaning
from parityflow.report.wording.differences import UNIT, largest_parts

_TO_AGE_44 = "(ages 15-44)"


def answer(subject: ChosenGroup) -> Answer:
    if not subject.results.is_survey:
        return _over_years(subject)
    rounds = subject.trends.of(subject.results, subject.group)
    if rounds and (followed := followed_series(rounds)):
        given = _between_surveys(subject, rounds, followed)
    else:
        given = earlier_years.answer(subject)
    notes = Remarks("note", subject.trends.notes_on(subject.results))
    return replace(
        given,
        shown=[*given.shown, notes],
        more=lambda: {**given.on_demand, **_earlier_rates(subject)},
    )


def _earlier_rates(subject: ChosenGroup) -> Folds:
    if subject.is_minor:
        return {}
    return {
        "Age-specific fertility rates in earlier periods": [
            past_rates(subject.results, subject.group)
        ],
        "Rates and TFR for calendar years": [calendar_rates(subject.results, subject.group)],
    }


def _between_surveys(subject: ChosenGroup, rounds: Rounds, followed: list[Series]) -> Answer:
    results = subject.results
    with_ratios = [series for series in followed if series != DIRECT]

    by_year = calendar_year_charts(rounds.rounds)

    def more() -> Folds:
        folds: dict[str, Sequence[Exhibit]] = {}
        for position, series in enumerate(with_ratios):
            name = f"ratios_by_survey_{series.method}" if position else "ratios_by_survey"
            chart = ratios_by_survey_chart(results, rounds, series, name)
            folds[chart.title] = [chart, ratios_by_survey(results, rounds, series)]
        return folds | {
            "Earlier years, from the birth histories": [ratios_by_window(subject), *by_year[1:]]
        }

    reply, *also = _in_words(subject, rounds, followed[0], with_ratios[:1])
    table = ratios_by_survey(results, rounds, [*with_ratios, DIRECT][0])
    shown: list[Exhibit] = [
        tfr_by_survey_chart(results, rounds),
        table,
        *by_year[:1],
    ]
    return Answer(reply, words.sentences(*also, rounds.boundaries), shown, more)


def _in_words(
    subject: ChosenGroup, rounds: Rounds, first: Series, with_ratios: list[Series]
) -> list[str]:
    """The change in the TFR, then that in the leading ratios' total with its largest parts."""
    results = subject.results
    if rounds.overall_change(first).has_flag(GROUPS_CHANGED):
        reply = (
            "no change is stated, because the surveys do not have the same groups by "
            f"{words.grouping_name(subject.group.by)}."
        )
        return [words.among(results, subject.group, reply), meaning(GROUPS_CHANGED)]
    said = [words.among(results, subject.group, _change(rounds, first))]
    if first != DIRECT:
        why = caveats.why_no_tfr([rounds.level(at, DIRECT, "tfr") for at in rounds.rounds])
        said[0] = words.sentences(why, said[0])
    for series in with_ratios:
        if series != first:
            said.append(words.capitalised(_change(rounds, series)))
        if not (split := rounds.split(series)).total.has_flag(DEFINITION_CHANGED):
            said.append(largest_parts(split, "change"))
    return said


def _change(rounds: Rounds, series: Series) -> str:
    what = words.as_phrase(words.shared_tfr_name(rounds.surveys, series))
    levels = [
        f"{words.figure(level.value, 2)} in {words.year(at.results)}"
        + (f" {_TO_AGE_44}" if level.has_flag("tfr_15_44") and _TO_AGE_44 not in what else "")
        for at in rounds.rounds
        if (level := rounds.level(at, series, "tfr")).shown
    ]
    change = rounds.overall_change(series)
    if change.has_flag(DEFINITION_CHANGED):
        return f"{what} was {words.listed(levels)}. {meaning(DEFINITION_CHANGED)}"
    if not change.shown:
        reason = caveats.why_empty([change])
        return words.sentences(f"{what} was {words.listed(levels)}.", reason)
    verb = "went" if not caveats.is_significant(change) else "fell" if change.value < 0 else "rose"
    sentence = (
        f"{what} {verb} from {levels[0]} to {levels[-1]}, a change of "
        f"{caveats.tested(change, UNIT)}."
    )
    return words.sentences(sentence, f"It was {words.listed(levels[1:-1])}." if levels[2:] else "")


def _over_years(subject: ChosenGroup) -> Answer:
    """A published table of rates, for each year or for each year of birth."""
    results, series = subject.results, subject.leading[0]
    years = complete_years(results, subject.group, series)
    if len(years) < 2:
        return Answer(
            "The table does not have complete figures for two years, so it shows no change."
        )
    when = "for women born in" if series.case == OF_A_COHORT else "in"
    first, last = (
        f"{results.cell(years[year], series, 'tfr').value:.2f} {when} {year}"
        for year in (min(years), max(years))
    )
    reply = words.among(
        results, subject.group, f"{words.tfr_phrase(results, series)} went from {first} to {last}."
    )
    totals = tfr_by_year_chart(subject, years)
    shown: list[Exhibit] = [ratios_by_year_chart(subject, years), ratios_by_year(subject, years)]
    return Answer(reply, "", shown, lambda: {totals.title: [totals]})
