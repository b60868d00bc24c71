"""What a producer's module has to say about its files."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, TypeAlias

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.read.tables import Table
from parityflow.survey.conditions import Case

Labels: TypeAlias = dict[str, dict[float, str]]  # each variable's value labels
DHS_WEIGHT_SCALE = 1e6  # DHS stores a weight of 1 as 1,000,000
OTHER_METHOD = 10  # the code in v312 for "other", used where only use and non-use are told apart


@dataclass(frozen=True)
class Counterpart:
    """A producer's variable that holds one of ours.

    Attributes
    ----------
    names
        Its possible names, in order of preference. The first that holds any value is read.
    to_dhs
        DHS's code for each of the producer's, as a mapping or a function. A code that a mapping
        lacks becomes missing. None keeps the codes and their labels.
    """

    names: tuple[str, ...]
    to_dhs: Mapping[int, int] | Callable[[Array], Array] | None = None


@dataclass
class Columns:
    """Columns of equal length, with their value labels."""

    data: dict[str, pd.Series]
    labels: Labels = field(default_factory=dict)

    def numbers(self, name: str) -> Array:
        """A column as floats, with NaN for whatever is not a number."""
        return as_numbers(self.data[name])

    def is_filled(self, name: str) -> bool:
        return name in self.data and not self.data[name].array.isna().all()

    def rows(self, kept: Array) -> "Columns":
        if kept.all():
            return Columns(dict(self.data), dict(self.labels))
        data = {name: pd.Series(column.array[kept]) for name, column in self.data.items()}
        return Columns(data, dict(self.labels))


class Layout:
    """One producer's names and codes. A subclass must define `variables` and `lacks`."""

    producer: ClassVar[str]

    def variables(
        self, columns: Collection[str], values: Columns | None = None
    ) -> Mapping[str, Counterpart]:
        """The counterpart of each of our variables.

        This is asked once of the women's header, and again with the `values` of the kept rows.
        """
        raise NotImplementedError

    def also_reads(self, columns: Collection[str]) -> set[str]:
        """Further columns of the women's table that the other methods look at."""
        return set()

    def join(self, women: Collection[str], births: Collection[str]) -> dict[str, str]:
        """The default keys: the women's columns, each with the births' column that matches it."""
        return {"caseid": "caseid"}

    def wrong_kind(self, table: Table, found: Collection[str], has_births: bool) -> str | None:
        """A whole refusal, if the table is known to be something other than the women's."""
        return None

    def lacks(self, table: Table, variables: Mapping[str, str]) -> str:
        """The refusal of a table that lacks required variables, given with their meanings."""
        raise NotImplementedError

    def interviewed(self, values: Columns) -> Array | None:
        """Which rows are completed interviews, if the table also lists other women."""
        return None

    def further_labels(self, table: Table, columns: Collection[str]) -> Labels:
        """Value labels that come in a file of their own."""
        return {}

    def finish(self, women: Columns, values: Columns, table: Table) -> list[str]:
        """Make in `women` the changes that depend on several of the file's `values`.

        Returns any notes for the user.
        """
        return []

    def surveys(self, table: Table, keep: Case) -> dict[str, Case]:
        """If the table holds several surveys, each one's name and the `keep` that picks it."""
        return {}

    def absent_name(self, variable: str, meaning: str) -> str:
        """What messages call a variable that this layout does not have."""
        return meaning


def as_numbers(column: pd.Series) -> Array:
    if not pd.api.types.is_numeric_dtype(column):
        column = pd.to_numeric(column.astype(object), errors="coerce")
    return column.to_numpy(float, na_value=np.nan)


def find_slots(variable: str, pattern: str, columns: Collection[str]) -> dict[str, str]:
    """The columns that match a pattern, in which `*` is the slot's number, by our name for each.

    >>> find_slots("b3", "kid*dob", ["kid1dob", "kid2dob", "kid1sex"])
    {'b3_01': 'kid1dob', 'b3_02': 'kid2dob'}
    """
    before, _, after = pattern.strip().lower().partition("*")
    form = re.compile(rf"{re.escape(before.rstrip('_$.'))}[_$.]?(\d{{1,2}}){re.escape(after)}")
    return {
        f"{variable}_{int(hit[1]):02}": name for name in columns if (hit := form.fullmatch(name))
    }
