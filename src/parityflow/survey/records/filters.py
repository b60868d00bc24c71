"""The steps by which a case or a method selects its women and births."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from parityflow.arrays import Array


@dataclass(frozen=True)
class Filter:
    """One step of a selection. The audit counts whom each step keeps and drops in every group.

    Parameters
    ----------
    keeps
        Who passes, in words for the audit.
    passes
        Whether each woman passes, or each birth if `woman` is given.
    woman
        For a filter on births, the position of each birth's mother in the table of women.

    Examples
    --------
    >>> age = np.array([20, 46, 48])
    >>> apply_filters([Filter("aged 45 or more", age >= 45)], women=3).tolist()
    [False, True, True]
    """

    keeps: str
    passes: Array
    woman: Array | None = None


def apply_filters(filters: Sequence[Filter], women: int) -> Array:
    """Whether each woman passes every filter on women. Filters on births are ignored."""
    return np.all([np.ones(women, bool), *(f.passes for f in filters if f.woman is None)], axis=0)
