"""Groups of women, and counts of whom each filter keeps in each group."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError

if TYPE_CHECKING:
    from scipy import sparse

MOST_GROUPS = 5000


@dataclass(frozen=True)
class Groups:
    """Women who share all their groups share a profile, so sums by group need one pass."""

    table: pd.DataFrame  # by, group, and a column for each dimension
    profile: Array  # of each woman
    members: "sparse.csr_array"  # groups × profiles

    @cached_property
    def profiles(self) -> int:
        return int(self.members.shape[1])

    def count(self, woman: Array) -> Array:
        """How many of these positions in the table of women fall in each group."""
        return self.members @ np.bincount(self.profile[woman], minlength=self.profiles)

    def holds(self, group: int) -> Array:
        """Whether each woman is in a group."""
        return self.members[[group]].toarray()[0].astype(bool)[self.profile]


def form_groups(dimensions: pd.DataFrame, groupings: Iterable[str]) -> Groups:
    """Cross the categorical columns. A woman with a missing value is in no group of a grouping."""
    from scipy import sparse

    groupings = list(groupings)
    names = list(dict.fromkeys(part for by in groupings for part in by.split(":")))
    codes = pd.DataFrame({name: dimensions[name].cat.codes for name in names})
    crossing = codes.groupby(names)
    profiles = crossing.size().index.to_frame(index=False)

    rows: list[dict[str, str]] = []
    members: list[Array] = []
    for by in groupings:
        parts = by.split(":")
        found = profiles[(profiles[parts] >= 0).all(axis=1)].groupby(parts)
        if found.ngroups > MOST_GROUPS:
            raise ParityflowError(
                f"The grouping '{by}' has {found.ngroups:,} groups, over the limit of "
                f"{MOST_GROUPS:,}. Group by a variable with fewer values."
            )
        for key, within in found:
            labels = {p: dimensions[p].cat.categories[c] for p, c in zip(parts, key, strict=True)}
            rows.append(labels | {"by": by, "group": ":".join(labels.values())})
            members.append(within.index.to_numpy())
    starts = np.cumsum([0, *map(len, members)])
    matrix = sparse.csr_array(
        (np.ones(starts[-1], np.int64), np.concatenate(members), starts), (len(rows), len(profiles))
    )
    columns = ["by", "group", *(name for name in names if name not in ("total", "by", "group"))]
    return Groups(pd.DataFrame(rows, columns=columns), crossing.ngroup().to_numpy(np.int32), matrix)


@dataclass(frozen=True)
class Filter:
    """One step of a selection. It tests women, or births if `woman` gives their mothers."""

    keeps: str
    passes: Array
    woman: Array | None = None


def apply_filters(filters: Sequence[Filter], women: int) -> Array:
    """The women who pass every filter on women."""
    return np.all([np.ones(women, bool), *(f.passes for f in filters if f.woman is None)], axis=0)


def count_selection(groups: Groups, selection: str, filters: Sequence[Filter]) -> pd.DataFrame:
    """Kept and dropped at each step in turn, for every group. Filters on women come first."""
    steps = []
    women, births = np.ones(len(groups.profile), bool), None
    for number, step in enumerate(filters, start=1):
        if step.woman is None:
            dropped, women = np.flatnonzero(women & ~step.passes), women & step.passes
            kept = np.flatnonzero(women)
        else:
            births = women[step.woman] if births is None else births
            dropped, births = step.woman[births & ~step.passes], births & step.passes
            kept = step.woman[births]
        steps.append(
            groups.table[["by", "group"]].assign(
                selection=selection,
                step=number,
                keeps=step.keeps,
                unit="women" if step.woman is None else "births",
                kept=groups.count(kept),
                dropped=groups.count(dropped),
            )
        )
    return pd.concat(steps)


def in_group_order(counts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Join selections, so that each group's steps stand together."""
    return pd.concat(counts).sort_index(kind="stable").reset_index(drop=True)
