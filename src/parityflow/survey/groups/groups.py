"""Groups of women, and counts of whom each filter keeps in each group."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.records.filters import Filter

if TYPE_CHECKING:
    from scipy import sparse

MOST_GROUPS = 5000


@dataclass(frozen=True)
class Groups:
    """The groups of every grouping, and the women in each.

    Women who are in the same group of every grouping share a *profile*. Adding up by profile
    first lets one pass over the women give the sums of all the groups.
    """

    table: pd.DataFrame  # by, group, and a column for each dimension
    profile: Array  # of each woman
    members: "sparse.csr_array"  # groups × profiles

    @cached_property
    def profiles(self) -> int:
        return int(self.members.shape[1])

    @cached_property
    def sizes(self) -> Array:
        """The number of women with each profile."""
        return np.bincount(self.profile, minlength=self.profiles)

    def count(self, woman: Array) -> Array:
        """How many of these positions in the table of women fall in each group."""
        return self.members @ np.bincount(self.profile.take(woman), minlength=self.profiles)

    def holds(self, group: int) -> Array:
        """Whether each woman is in a group."""
        return self.members[[group]].toarray()[0].astype(bool)[self.profile]


def labels_of(by: str, group: str) -> dict[str, str]:
    """A group's label in each of the groupings that are crossed."""
    return dict(zip(by.split(":"), group.split(":", by.count(":")), strict=True))


def profiles_of(columns: Iterable[Array]) -> tuple[Array, Array]:
    """Number the distinct rows of some integer columns, in sorted order.

    Returns each row's number, and the position of one row with each number.
    """
    key: Array = np.zeros(1, np.int64)
    for column in columns:
        lowest = int(column.min(initial=0))
        width = int(column.max(initial=0)) - lowest + 1
        if int(key.max(initial=0)) * width > 2**62:
            key = pd.factorize(key, sort=True)[0]
        key = key * width + column - lowest
    profile, distinct = pd.factorize(key, sort=True)
    example = np.empty(len(distinct), np.intp)
    example[profile] = np.arange(len(profile))
    return profile, example


def form_groups(dimensions: pd.DataFrame, groupings: Iterable[str]) -> Groups:
    """Cross the categorical columns. A woman with a missing value is in no group of a grouping."""
    from scipy import sparse

    groupings = list(groupings)
    names = list(dict.fromkeys(part for by in groupings for part in by.split(":")))
    codes = {name: dimensions[name].cat.codes.to_numpy() for name in names}
    profile, example = profiles_of(codes.values())
    categories = {name: dimensions[name].cat.categories.tolist() for name in names}

    rows: list[dict[str, str]] = []
    members: list[Array] = []
    for by in groupings:
        parts = by.split(":")
        own = np.array([codes[part][example] for part in parts])
        within = np.flatnonzero((own >= 0).all(axis=0))
        group, first = profiles_of(own[:, within])
        if len(first) > MOST_GROUPS:
            raise ParityflowError(
                f"The grouping '{by}' has {len(first):,} groups, over the limit of "
                f"{MOST_GROUPS:,}. Group by a variable with fewer values."
            )
        for number, key in enumerate(own[:, within[first]].T):
            labels = {part: categories[part][code] for part, code in zip(parts, key, strict=True)}
            rows.append(labels | {"by": by, "group": ":".join(labels.values())})
            members.append(within[group == number])
    starts = np.cumsum([0, *map(len, members)])
    matrix = sparse.csr_array(
        (np.ones(starts[-1], np.int64), np.concatenate(members), starts), (len(rows), len(example))
    )
    columns = ["by", "group", *(name for name in names if name not in ("total", "by", "group"))]
    return Groups(pd.DataFrame(rows, columns=columns), profile.astype(np.int32), matrix)


def count_selection(groups: Groups, selection: str, filters: Sequence[Filter]) -> pd.DataFrame:
    """The numbers kept and dropped by each filter in turn, for every group.

    The filters on women must come before those on births.
    """
    steps = []
    women, births = np.ones(len(groups.profile), bool), None
    kept = groups.members @ groups.sizes
    for number, step in enumerate(filters, start=1):
        if step.woman is None:
            dropped, women = np.flatnonzero(women & ~step.passes), women & step.passes
        else:
            if births is None:
                births = women.take(step.woman)
                kept = groups.count(step.woman[births])
            dropped, births = step.woman[births & ~step.passes], births & step.passes
        before, kept = kept, kept - groups.count(dropped)
        steps.append(
            groups.table[["by", "group"]].assign(
                selection=selection,
                step=number,
                keeps=step.keeps,
                unit="women" if step.woman is None else "births",
                kept=kept,
                dropped=before - kept,
            )
        )
    return pd.concat(steps)


def in_group_order(counts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Join tables from `count_selection`, with each group's rows together."""
    return pd.concat(counts).sort_index(kind="stable").reset_index(drop=True)
