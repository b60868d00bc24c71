"""When a survey was in the field, and in which calendar its dates are."""

import calendar
from dataclasses import dataclass
from datetime import date

import numpy as np

from parityflow.arrays import Array
from parityflow.survey.chance import is_outlying
from parityflow.survey.coverage.identity import Identity
from parityflow.survey.description import Findings, SurveyDescription

# Months to add to a country's own calendar. Nepal's 1996 survey dropped the century.
_CALENDARS = {"ET": (92,), "NP": (-681, 519), "AF": (255,)}
# The approximate years of each phase of the recode, by the digit that ends v000.
_PHASES = {"1": (1984, 1989), "2": (1988, 1993), "3": (1992, 1997), "4": (1997, 2003)}
_PHASES |= {"5": (2003, 2008), "6": (2008, 2013), "7": (2013, 2018), "8": (2018, 9999)}
_ANY_PHASE = (1970, 9999)
_YEARS_EARLY = 1
_YEARS_LATE = 4  # Senegal's survey of 1997 has the code SN2
# With a wider margin, an Ethiopian survey would fit its phase in either calendar.
_YEARS_LATE_FOR_CALENDAR = 3


@dataclass(frozen=True, kw_only=True)
class Fieldwork(Findings):
    year: float
    odd_year: bool
    calendar_offset: int
    first_interview: int
    last_interview: int


def gregorian_year(month_code: float, offset: int) -> float:
    return round(1900 + (month_code + offset - 0.5) / 12, 2)


def _month_name(month_code: int, offset: int) -> str:
    year, month = divmod(month_code + offset - 1, 12)
    return f"{calendar.month_name[month + 1]} {1900 + year}"


def month_range(month_codes: Array, offset: int) -> str:
    """The earliest and latest of these months, as 'June 2015 to October 2015' or 'June 2015'."""
    ends = (_month_name(int(end), offset) for end in (month_codes.min(), month_codes.max()))
    return " to ".join(dict.fromkeys(ends))


def fieldwork_dates(description: SurveyDescription) -> str:
    """As 'June 2015 to October 2015', or the year alone if an earlier release stored no more."""
    if description.first_interview is None or description.last_interview is None:
        return str(int(description.year or 0))
    ends = np.array([description.first_interview, description.last_interview])
    return month_range(ends, description.calendar_offset)


def date_fieldwork(interview: Array, identity: Identity) -> Fieldwork:
    """The survey's dates and calendar.

    Extracts often have their dates converted already, so the calendar is the one that brings the
    year nearest to the recode's phase.
    """
    interview = interview[~is_outlying(interview) & ~is_outlying(-interview)]
    code, mean = identity.code or "", float(interview.mean())
    first, last = _PHASES.get(code[2:3], _ANY_PHASE)

    def years_off(offset: int, years_late: int = _YEARS_LATE_FOR_CALENDAR) -> int:
        year, latest = int(gregorian_year(mean, offset)), date.today().year + 1
        return max(first - _YEARS_EARLY - year, year - min(last + years_late, latest), 0)

    # In a tie, DHS's files are in the national calendar. A code with no phase is not DHS's.
    national = _CALENDARS.get(code[:2], ())
    offset = min((*national, 0) if code[2:3] in _PHASES else (0, *national), key=years_off)
    year, is_odd = gregorian_year(mean, offset), years_off(offset, _YEARS_LATE) > 0
    survey = f"a survey whose v000 is {code}" if code else "a survey"
    note = (
        f"The interviews are dated {int(year)} (v008 is about {mean:.0f}), an odd year for "
        f"{survey}. Ages and intervals do not depend on it, but calendar years do. Check that "
        "dates are century month codes, 12 × (year - 1900) + month."
    )
    return Fieldwork(
        year=year,
        odd_year=is_odd,
        calendar_offset=offset,
        first_interview=int(interview.min()),
        last_interview=int(interview.max()),
        notes=[note] if is_odd else [],
    )
