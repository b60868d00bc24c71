"""The windows of calendar time within which the period methods count births and exposure."""

from collections.abc import Iterator
from math import ceil
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from parityflow.arrays import Array
from parityflow.methods.base.estimates import Flag
from parityflow.methods.base.method import Context
from parityflow.setting_types import Groupings, SettingsGroup, Whole, distinct
from parityflow.survey.description import SurveyDescription
from parityflow.survey.records.respondents import Respondents
from parityflow.totals.spec import Contributions, Scope, TotalsTable

END_OF_CHILDBEARING = 50
LATEST = "all"  # the case of the latest window, at all ages
FLAGS = {
    "before_age_NN": Flag(
        "Uses only months lived before this age, so that periods are comparable.", False
    ),
    "window_lacks_ages": Flag(
        "The survey has no women who were near the age limit in this period. Lower that limit."
    ),
}


class WindowSettings(SettingsGroup):
    period_months: Whole = Field(
        60, ge=12, le=180, description="The months before the interview that period PPRs cover."
    )
    trend_windows: Whole = Field(
        3,
        ge=0,
        le=10,
        description="Windows in the `period` trend, the latest included; 0 for none.",
    )
    trend_age_limit: Annotated[Whole, Field(ge=20, le=50)] | None = Field(
        None,
        description="Trends count only the months lived before this age. Unset: the oldest age "
        "observed throughout the earliest window, usually 35.",
    )
    calendar_by: Groupings = Field(
        ["total"], description="Groupings that get calendar years. They are added to `by`."
    )

    @model_validator(mode="after")
    def _check_windows(self) -> Self:
        if self.trend_windows * self.period_months > 360:
            raise ValueError("trend_windows × period_months is over 30 years. Lower one of them")
        return self

    @property
    def groupings(self) -> list[str]:
        return distinct([*super().groupings, *self.calendar_by])


SETTINGS = tuple(WindowSettings.model_fields)


def age_limit(settings: WindowSettings) -> int:
    """The age that women now 50 had reached when the earliest window began."""
    years = ceil(settings.trend_windows * settings.period_months / 12)
    return settings.trend_age_limit or END_OF_CHILDBEARING - years


def is_year(case: str) -> bool:
    return case.startswith("year") and case.removeprefix("year").isdecimal()


def _months_covered(description: SurveyDescription, settings: WindowSettings) -> int:
    """How many months back the sample has women of every age up to the limit."""
    return 12 * (description.oldest_age + 1 - age_limit(settings))


def _trend(settings: WindowSettings) -> dict[str, int]:
    """Each window's case, and how many months before the interview it begins."""
    width = settings.period_months
    unit, size = ("months", 1) if width % 12 else ("years", 12)
    return {
        f"{unit}{ago // size}-{(ago + width) // size - 1}": ago + width
        for ago in range(0, settings.trend_windows * width, width)
    }


def _withheld(description: SurveyDescription, settings: WindowSettings) -> list[str]:
    """The windows that lack older women because the sample stops early. They would show a false
    rise in fertility."""
    if description.oldest_age + 1 >= END_OF_CHILDBEARING:
        return []
    return [
        case
        for case, ago in _trend(settings).items()
        if ago > _months_covered(description, settings)
    ]


def notes(description: SurveyDescription, settings: WindowSettings) -> list[str]:
    if not (cases := _withheld(description, settings)):
        return []
    unit = "years" if cases[0].startswith("years") else "months"
    periods = " and ".join(case.removeprefix(unit) for case in cases)
    return [
        f"The trend leaves out the period{'s' if len(cases) > 1 else ''} {periods} {unit} before "
        f"the survey: the sample stops at age {description.oldest_age}, so it lacks women who "
        f"were near {age_limit(settings)} then. Lower `trend_age_limit`."
    ]


def flags(context: Context[WindowSettings]) -> dict[str, bool]:
    """The flags that every estimate of this case gets."""
    if context.case == LATEST or context.description is None:
        return {}
    ago = _trend(context.settings).get(context.case, 0)
    return {
        f"before_age_{age_limit(context.settings)}": True,
        "window_lacks_ages": ago > _months_covered(context.description, context.settings),
    }


def describe(case: str, settings: dict[str, Any]) -> str:
    if case == LATEST:
        return f"Only the {settings['period_months']} months before the interview count."
    if is_year(case):
        return f"Only the months of {case.removeprefix('year')} count, up to the age limit."
    return f"Only the months of the window {case} before the interview count, up to the age limit."


class Window(NamedTuple):
    """A period of observation, given by its first and last month for each woman."""

    case: str
    first: Array
    last: Array
    is_cut: bool = False  # at the age limit
    only_by: list[str] | None = None

    def table(self, axes: dict[str, Any], columns: dict[str, Contributions]) -> TotalsTable:
        scope = Scope(one_period=is_year(self.case), cut_at_an_age=self.is_cut)
        return TotalsTable(
            axes,
            columns,
            self.case,
            only_by=self.only_by,
            for_districts=self.case == LATEST,
            scope=scope,
        )

    def cut(self, woman: Array, start: Array, end: Array) -> tuple[Array, Array, Array]:
        """Which spells touch the window, and their first and last month in it."""
        # Most spells end before any woman's window begins, so drop those first.
        near = np.flatnonzero((start <= self.last.max()) & (end >= self.first.min()))
        woman = woman.take(near).astype(np.intp)
        entry = np.maximum(start.take(near), self.first.take(woman))
        leave = np.minimum(end.take(near), self.last.take(woman))
        seen = np.flatnonzero(entry <= leave)
        return near[seen], entry[seen], leave[seen]


def latest(people: Respondents, settings: WindowSettings) -> Window:
    interview = people.women["interview"].to_numpy()
    return Window(LATEST, interview - settings.period_months, interview - 1)


def windows(people: Respondents, settings: WindowSettings) -> Iterator[Window]:
    """Yield the latest window, then the windows of the trend, and then the calendar years.

    All but the first are cut at the same age, because the survey has no older women for earlier
    times.
    """
    yield latest(people, settings)
    description, interview = people.description, people.women["interview"].to_numpy()
    cut = people.women["born"].to_numpy() + 12 * age_limit(settings) - 1
    for case, ago in _trend(settings).items():
        if case not in _withheld(description, settings):
            last = interview - ago + settings.period_months - 1
            yield Window(case, interview - ago, np.minimum(last, cut), is_cut=True)

    earliest = (
        int(interview.max()) - _months_covered(description, settings) + description.calendar_offset
    )
    ended = (int(interview.min()) + description.calendar_offset - 1) // 12
    for year in range(ceil((earliest - 1) / 12), ended) if settings.calendar_by else ():
        january = 12 * year + 1 - description.calendar_offset
        first, last = np.full_like(cut, january), np.minimum(january + 11, cut)
        yield Window(f"year{1900 + year}", first, last, is_cut=True, only_by=settings.calendar_by)


def childless_spans(people: Respondents) -> pd.DataFrame:
    """Each woman's time from her own birth to her first child's, laid out like an interval."""
    women, firsts = people.women, people.births[people.births["order"] == 1]
    end = women["interview"].to_numpy().copy()
    end[firsts["woman"]] = firsts["date"]
    spans = {"woman": np.arange(len(women), dtype=np.int32), "parity": np.int16(0)}
    return pd.DataFrame(spans | {"start": women["born"], "end": end, "closed": women["parity"] > 0})
