"""The years before a survey, from its own birth histories."""

from parityflow.report.charts.change import calendar_year_charts, ratios_by_window_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions.answer import Answer
from parityflow.report.results.choices import BIRTHS_BY_AGE, BY_AGE, KEY_PARITY, PERIOD, Series
from parityflow.report.results.rounds import GroupInRound
from parityflow.report.results.selection import window_age_limit
from parityflow.report.tables.change import ratios_by_window
from parityflow.report.wording import caveats, words
from parityflow.report.wording.differences import UNIT


def answer(subject: ChosenGroup) -> Answer:
    results, group = subject.results, subject.group
    age = window_age_limit(results, group)
    reply = _in_words(
        subject, f"cumulated fertility to age {age}", BY_AGE, BIRTHS_BY_AGE, None
    ) or _in_words(
        subject,
        f"{words.ppr_phrase(results, PERIOD, KEY_PARITY)} before age {age}",
        PERIOD,
        "ppr",
        KEY_PARITY,
    )
    if not reply:
        cells = [
            subject.cell(window, "ppr", KEY_PARITY)
            for window in results.windows(group, PERIOD.method)
        ]
        return Answer(caveats.why_missing(cells, "earlier years or surveys to compare"))
    this_survey = GroupInRound(results, results.survey.year or 0, group)
    first, *others = [*calendar_year_charts([this_survey]), ratios_by_window_chart(subject)]
    return Answer(
        reply,
        "This is from one survey’s birth histories, where misdated births can mimic a change.",
        [first, ratios_by_window(subject)],
        lambda: {"The ratios in earlier years": others},
    )


def _in_words(
    subject: ChosenGroup, what: str, series: Series, measure: str, parity: int | None
) -> str:
    """Compares the earliest and the latest period that can be shown. Empty unless there are two."""
    windows = subject.results.windows(subject.group, series.method)
    shown = [
        (window, cell)
        for window in windows
        if (cell := subject.cell(window, measure, parity)).shown
    ]
    if len(shown) < 2:
        return ""
    (then, first), (now, last) = shown[0], shown[-1]
    # The periods share their women, so a change is claimed only if the intervals do not overlap.
    verb = "fell" if last.upper < first.lower else "rose" if last.lower > first.upper else "went"
    unit = UNIT if measure == BIRTHS_BY_AGE else ""
    sentence = (
        f"{what} {verb} from {caveats.stated(first, unit)} in the period "
        f"{words.window_name(then)} the survey "
        f"to {caveats.stated(last)} in the period {words.window_name(now)} it."
    )
    return words.among(subject.results, subject.group, sentence)
