"""The tables of women and births that every later step works on."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from parityflow.survey.description import SurveyDescription
from parityflow.survey.records.intervals import birth_intervals


@dataclass(frozen=True)
class Respondents:
    """A survey's usable women, their births and its description.

    Dates are century month codes, and durations are in months.

    Parameters
    ----------
    women
        A row for each woman, in the file's order. The main columns are `row` (in the file, from
        1), `weight`, `cluster`, `interview`, `born`, `age`, `union` (the date of her first),
        `ever_married` (1, 0, or NaN if unknown), `parity` and `open_interval`.
    births
        A row for each birth, with each mother's together and the oldest first. The main columns
        are `woman` (the mother's position in `women`), `order`, `date`, `sex` and `alive`. Under
        `twins: deliveries`, the later children of a delivery have order 0.
    description
        What the file was found to be.

    Examples
    --------
    A woman who married in month 1200, gave birth in 1220, and was interviewed in 1300:

    >>> women = pd.DataFrame({"row": [1], "interview": [1300], "union": [1200.0], "parity": [1]})
    >>> births = pd.DataFrame({"woman": [0], "order": [1], "date": [1220], "sons": [1.0]})
    >>> Respondents(women, births, SurveyDescription()).intervals[["parity", "months", "closed"]]
       parity  months  closed
    0       0      20    True
    1       1      80   False
    """

    women: pd.DataFrame
    births: pd.DataFrame
    description: SurveyDescription

    @cached_property
    def intervals(self) -> pd.DataFrame:
        """The closed and open birth intervals, with those from first union as parity 0."""
        return birth_intervals(self.women, self.counted_births)

    @cached_property
    def counted_births(self) -> pd.DataFrame:
        """The births that count towards parity under the setting `twins`."""
        counted = self.births["order"] > 0
        return self.births if counted.all() else self.births[counted]
