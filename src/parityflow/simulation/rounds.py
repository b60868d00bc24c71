"""What the simulator needs to know of each NFHS round, beyond `india.ROUNDS`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


def month_code(year: int, month: int) -> int:
    """DHS's century month code."""
    return 12 * (year - 1900) + month


@dataclass(frozen=True)
class Fieldwork:
    """When a round was in the field, and how its file differs from the others."""

    first: tuple[int, int]
    last: tuple[int, int]
    youngest: int = 15
    districts: int = 0
    absent: tuple[str, ...] = ()
    numbered_within_state: tuple[str, ...] = ()

    @property
    def months(self) -> NDArray[np.int64]:
        return np.arange(month_code(*self.first), month_code(*self.last) + 1)


FIELDWORK = {
    "nfhs1": Fieldwork(
        (1992, 4),
        (1993, 9),
        youngest=13,
        absent=("v190", "awfactw", "v509", "v627", "v628", "v629"),
        numbered_within_state=("v001", "v021"),
    ),
    "nfhs2": Fieldwork((1998, 11), (1999, 12), absent=("v190", "awfactw")),
    "nfhs3": Fieldwork((2005, 11), (2006, 8), numbered_within_state=("v021",)),
    "nfhs4": Fieldwork((2015, 1), (2016, 12), districts=640),
    "nfhs5": Fieldwork((2019, 6), (2021, 4), districts=707),
}
