"""The array type, and division that is safe at zero."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """Divide, giving NaN where the denominator is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        result = np.asarray(np.divide(numerator, denominator, dtype=float))
    if not np.all(denominator):
        np.copyto(result, np.nan, where=np.equal(denominator, 0))
    return result
