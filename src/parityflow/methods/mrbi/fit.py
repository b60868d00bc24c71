"""What the ways of fitting have in common."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from parityflow.arrays import Array

# Mean waits from a century down to 18 days: a rate at either end is no estimate.
LOWEST_RATE, HIGHEST_RATE = 0.01, 20.0
# Far from the maximum, a cell's probability can round to zero or just below.
LEAST_CHANCE = 1e-60


@dataclass(frozen=True)
class Fit:
    """Parameters run along the last axis, the αs before the λs. A flag covers all or each."""

    parameters: Array  # (replicates, parameters)
    multinomial_se: Array
    probabilities: Array  # of the cells, at row 0's parameters
    flags: dict[str, ArrayLike] = field(default_factory=dict)

    @classmethod
    def failed(cls, why: str, women: Array, parameters: int) -> "Fit":
        return cls(
            np.full((len(women), parameters), np.nan),
            np.full(parameters, np.nan),
            np.full(women.shape[1:], np.nan),
            {why: True},
        )


def log_likelihood(women: Array, probabilities: Array) -> Array:
    """Σ women · ln p over the last axis, without the multinomial coefficient."""
    return (women * np.log(np.maximum(probabilities, LEAST_CHANCE))).sum(axis=-1)
