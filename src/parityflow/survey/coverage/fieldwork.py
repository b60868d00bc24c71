"""When a survey was in the field, in which calendar, and whether it is one survey at all."""

import calendar
from datetime import date

import numpy as np

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.description import SurveyDescription

# Months to add to a country's own calendar. Nepal's 1996 survey dropped the century.
_CALENDARS = {"ET": (92,), "NP": (-681, 519), "AF": (255,)}
# The years of each phase of the recode, roughly. A survey can run three years past its phase.
_PHASES = {1: (1984, 1989), 2: (1988, 1993), 3: (1992, 1997), 4: (1997, 2003), 5: (2003, 2008)}
_PHASES |= {6: (2008, 2013), 7: (2013, 2018), 8: (2018, 9999)}
_YEARS_EARLY, _YEARS_LATE = 1, 3
_FIRST_SURVEYS = 1970

LONGEST_PAUSE = 18  # months without an interview; NFHS-5 stopped for under a year
_PAUSE_BETWEEN_VISITS = 5  # enough, if the same cluster numbers come again after it
LONGEST_FIELDWORK = 36
_STRAY_SHARE = 0.02  # so few interviews apart from the rest are mistyped dates
_FEWEST_WOMEN = 50


def gregorian_year(month_code: float, offset: int) -> float:
    return round(1900 + (month_code + offset - 0.5) / 12, 2)


def month_name(month_code: int, offset: int) -> str:
    year, month = divmod(month_code + offset - 1, 12)
    return f"{calendar.month_name[month + 1]} {1900 + year}"


def fieldwork_dates(description: SurveyDescription) -> str:
    """As 'June 2015 to October 2015'. An earlier release kept only the year."""
    if description.first_interview is None or description.last_interview is None:
        return str(int(description.year or 0))
    ends = (description.first_interview, description.last_interview)
    return " to ".join(dict.fromkeys(month_name(end, description.calendar_offset) for end in ends))


def date_survey(interview: Array, cluster: Array, description: SurveyDescription) -> None:
    """Set the survey's dates and calendar, and refuse two surveys in one file."""
    description.first_interview, description.last_interview = (
        int(interview.min()),
        int(interview.max()),
    )
    _choose_calendar(float(interview.mean()), description)
    if len(interview) >= _FEWEST_WOMEN and not _is_within_round(description):
        _check_spread(interview, cluster, description)


def _choose_calendar(mean: float, description: SurveyDescription) -> None:
    """Extracts often come with their dates made Gregorian already, so the year must decide."""
    first, last = _PHASES.get(description.phase or 0, (_FIRST_SURVEYS, 9999))
    first, last = first - _YEARS_EARLY, min(last + _YEARS_LATE, date.today().year + 1)

    def years_off(offset: int) -> int:
        year = int(gregorian_year(mean, offset))
        return max(first - year, year - last, 0)

    description.calendar_offset = min(
        (*_CALENDARS.get((description.code or "")[:2], ()), 0), key=years_off
    )
    description.year = gregorian_year(mean, description.calendar_offset)
    description.odd_year = years_off(description.calendar_offset) > 0
    if description.odd_year:
        survey = f"a survey whose v000 is {description.code}" if description.code else "a survey"
        description.notes.append(
            f"The interviews are dated {int(description.year)} (v008 is about {mean:.0f}), an "
            "odd year "
            f"for {survey}. Ages and intervals do not depend on it, but calendar years do. Check "
            "that dates are century month codes, 12 × (year - 1900) + month."
        )


def _is_within_round(description: SurveyDescription) -> bool:
    """NFHS-5's two phases are one survey, however long the pause between them."""
    nfhs = description.nfhs
    if nfhs is None:
        return False
    ends = (description.first_interview, description.last_interview)
    return all(int(gregorian_year(end or 0, 0)) in nfhs.calendar_years for end in ends)


def _check_spread(interview: Array, cluster: Array, description: SurveyDescription) -> None:
    women = np.bincount(interview)
    months = np.flatnonzero(women)
    share_so_far = np.cumsum(women[months]) / len(interview)
    main = months[
        (share_so_far > _STRAY_SHARE)
        & (share_so_far - women[months] / len(interview) < 1 - _STRAY_SHARE)
    ]

    def span(first: int, last: int) -> str:
        return " to ".join(month_name(end, description.calendar_offset) for end in (first, last))

    if len(main) > 1:
        last_before = main[np.argmax(np.diff(main))]
        is_later = interview > last_before
        pause = interview[is_later].min() - last_before
        if pause >= LONGEST_PAUSE or (
            pause >= _PAUSE_BETWEEN_VISITS
            and description.clusters
            and _share_clusters(cluster, is_later)
        ):
            found = (
                f"The file seems to hold two surveys: {(~is_later).sum():,} women were interviewed "
                f"from {span(months[0], last_before)}, and {is_later.sum():,} from "
                f"{span(last_before + pause, months[-1])}."
            )
            if not description.subset:
                raise ParityflowError(
                    f"{found} Their weights and clusters do not mix. Save each in a file of its "
                    f"own (in Stata: keep if v008 <= {last_before}, and keep if v008 > "
                    f"{last_before}), and run both for a trend."
                )
            description.notes.append(f"{found} They are pooled, as `sample: subset` asks.")
            return
    if main[-1] - main[0] > LONGEST_FIELDWORK:
        description.flags.append("long_fieldwork")
        description.notes.append(
            f"The interviews run from {span(months[0], months[-1])}, so the estimates average "
            "several periods. If these are several surveys, run each from its own file."
        )
    elif (stray := np.abs(interview - np.median(main)) > LONGEST_FIELDWORK).any():
        description.notes.append(
            f"{stray.sum():,} women were interviewed over three years apart from the rest (v008). "
            "Check that they belong to this survey."
        )


def _share_clusters(cluster: Array, is_later: Array) -> bool:
    """Whether most cluster numbers come both before and after a pause."""
    earlier, later = np.unique(cluster[~is_later]), np.unique(cluster[is_later])
    return 2 * len(np.intersect1d(earlier, later)) > min(len(earlier), len(later))
