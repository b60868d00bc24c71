"""The array type, and division that is safe at zero."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


@np.errstate(divide="ignore", invalid="ignore")
def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """Divide, giving NaN where the denominator is zero."""
    result = np.asarray(np.divide(numerator, denominator, dtype=float))
    if np.count_nonzero(is_zero := np.equal(denominator, 0)):
        np.copyto(result, np.nan, where=is_zero)
    return result
