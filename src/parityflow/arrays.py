"""The array type, and division that is safe at zero."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """Divide, giving NaN where the denominator is zero."""
    bottom = np.asarray(denominator, float)
    return np.asarray(np.divide(numerator, np.where(bottom == 0, np.nan, bottom)))
