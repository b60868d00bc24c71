"""The years before a survey, from its own birth histories."""

from collections.abc import Mapping

from parityflow.methods.direct.earlier import PERIODS
from parityflow.report.charts.change import calendar_year_charts, ratios_by_window_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions.answer import Answer
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import (
    BIRTHS_BY_AGE,
    BY_AGE,
    DIRECT,
    KEY_PARITY,
    PERIOD,
    Series,
)
from parityflow.report.results.rounds import GroupInRound
from parityflow.report.results.selection import window_age_limit
from parityflow.report.tables.change import ratios_by_window
from parityflow.report.tables.rates import past_rates, rate
from parityflow.report.wording import caveats, words
from parityflow.report.wording.differences import UNIT

_FOLLOWED_AGES = "20-24"  # the survey has all these women in each of the earlier periods
_ONE_SURVEY = "This is from one survey’s birth histories, where misdated births can mimic a change."


def answer(subject: ChosenGroup) -> Answer:
    results, group = subject.results, subject.group
    age = window_age_limit(results, group)
    births = {w: subject.cell(w, BIRTHS_BY_AGE) for w in results.windows(group, BY_AGE.method)}
    ratios = {w: subject.cell(w, "ppr", KEY_PARITY) for w in results.windows(group, PERIOD.method)}
    reply = _in_words(subject, f"cumulated fertility to age {age}", births, UNIT) or _in_words(
        subject, f"{words.ppr_phrase(results, PERIOD, KEY_PARITY)} before age {age}", ratios
    )
    if not reply:
        return _from_rates(subject, list(ratios.values()))
    this_survey = GroupInRound(results, results.survey.year or 0, group)
    first, *others = [*calendar_year_charts([this_survey]), ratios_by_window_chart(subject)]
    return Answer(
        reply,
        _ONE_SURVEY,
        [first, ratios_by_window(subject)],
        lambda: {"The ratios in earlier years": others},
    )


def _from_rates(subject: ChosenGroup, missing: list[Cell]) -> Answer:
    """Without the life tables, it follows one age-specific rate through the earlier periods."""
    results, group = subject.results, subject.group
    rates = {
        Series(DIRECT.method, period): rate(
            results, group, f"{period}_age{_FOLLOWED_AGES}", "past_asfr"
        )
        for period in reversed(PERIODS)
    }
    what = f"the age-specific fertility rate at ages {_FOLLOWED_AGES}"
    if reply := _in_words(subject, what, rates, "births per 1,000 women"):
        return Answer(reply, _ONE_SURVEY, [past_rates(results, group)])
    return Answer(caveats.why_missing([*missing, *rates.values()], "figures for earlier years"))


def _in_words(
    subject: ChosenGroup, what: str, by_period: Mapping[Series, Cell], unit: str = ""
) -> str:
    """Compares the earliest and the latest period that can be shown. Empty unless there are two."""
    shown = [(period, cell) for period, cell in by_period.items() if cell.shown]
    if len(shown) < 2:
        return ""
    (then, first), (now, last) = shown[0], shown[-1]
    # The periods share their women, so a change is claimed only if the intervals do not overlap.
    verb = "fell" if last.upper < first.lower else "rose" if last.lower > first.upper else "went"
    sentence = (
        f"{what} {verb} from {caveats.stated(first, unit)} in the period "
        f"{words.window_name(then)} the survey "
        f"to {caveats.stated(last)} in the period {words.window_name(now)} it."
    )
    return words.among(subject.results, subject.group, sentence)
