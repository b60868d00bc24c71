"""The fixed inputs of a fit: the classes, the length of marriage and the rest periods."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from parityflow.arrays import Array

GESTATION_YEARS = 0.75


@dataclass(frozen=True)
class Design:
    """The classes of the interval X, the years of marriage, and the rest periods after a birth.

    `edges` bound the classes from 0 to t. One more class, "> t", holds the childless women.
    """

    edges: Sequence[float]
    years_married: float
    rest_periods: Sequence[float]
    rest_shares: Sequence[float]

    def __post_init__(self) -> None:
        edges, periods, shares = self.edges, self.rest_periods, self.rest_shares
        rising = len(edges) > 1 and np.all(np.diff(edges) > 0)
        if not (rising and edges[0] == 0 and abs(edges[-1] - self.t) < 1e-9):
            raise ValueError(
                f"class boundaries should rise from 0 to {self.t:g} years "
                f"(years married less {GESTATION_YEARS}), but are {np.asarray(edges).tolist()}"
            )
        if len(periods) != len(shares) or not abs(sum(shares) - 1) <= 1e-6 or min(shares) < 0:
            raise ValueError("each rest period needs a share, and the shares should sum to 1")
        if not all(h > 0 for h in periods):
            raise ValueError("rest periods should be longer than 0 years")

    @property
    def t(self) -> float:
        """The time in which a conception can lead to a birth before histories end."""
        return self.years_married - GESTATION_YEARS

    @property
    def rests(self) -> list[tuple[float, float]]:
        """Each rest period h that some women have, with the share of women who have it."""
        pairs = zip(self.rest_periods, self.rest_shares, strict=True)
        return [(h, share / sum(self.rest_shares)) for h, share in pairs if share > 0]

    @property
    def highest_parity(self) -> int:
        """The paper's n₀, at the shortest rest period."""
        return int(self.t / min(h for h, _ in self.rests)) + 1

    @property
    def boundaries(self) -> Array:
        return np.append(np.asarray(self.edges[:-1], float), self.t)

    @property
    def midpoints(self) -> Array:
        return (self.boundaries[:-1] + self.boundaries[1:]) / 2
