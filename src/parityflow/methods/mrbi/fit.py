"""The result of a fit, and the bounds that the fits by moments and by likelihood share."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from parityflow.arrays import Array

# These are mean waits of a century and of 18 days. A rate on either bound is not reported.
LOWEST_RATE, HIGHEST_RATE = 0.01, 20.0
# Far from the maximum, a cell's probability can round to zero or just below.
LEAST_PROBABILITY = 1e-60


@dataclass(frozen=True)
class Fit:
    """Parameters run along the last axis, the αs before the λs.

    A flag is one value for the whole fit, or one for each parameter.
    """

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
    return (women * np.log(np.maximum(probabilities, LEAST_PROBABILITY))).sum(axis=-1)
