"""The tables of women and births that every later step works on."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from parityflow.survey.description import SurveyDescription
from parityflow.survey.records.intervals import birth_intervals


@dataclass(frozen=True)
class Respondents:
    """Women in the file's order, and their births, oldest first.

    `births.woman` is a position in `women`. Under `twins: deliveries` the later children of a
    delivery have order 0.
    """

    women: pd.DataFrame
    births: pd.DataFrame
    description: SurveyDescription

    @cached_property
    def intervals(self) -> pd.DataFrame:
        return birth_intervals(self.women, self.counted_births)

    @cached_property
    def counted_births(self) -> pd.DataFrame:
        counted = self.births["order"] > 0
        return self.births if counted.all() else self.births[counted]
