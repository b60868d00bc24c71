"""Pearson's χ², with neighbouring cells pooled until enough women are expected in each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from parityflow.arrays import Array

LEAST_EXPECTED = 10.0  # gives the cells of the paper's test


@dataclass(frozen=True)
class ChiSquare:
    """The result of a χ² test. Its figures are NaN if pooling leaves no degree of freedom.

    `pooled_cell` gives the cell that each class was pooled into, numbered from 1.
    """

    statistic: float
    degrees_of_freedom: float
    p_value: float
    pooled_cell: Array


def chi_square(
    observed: ArrayLike,
    expected: ArrayLike,
    *,
    parameters: int = 3,
    least_expected: float = LEAST_EXPECTED,
    parity: ArrayLike = 0,
) -> ChiSquare:
    """Test the fit of classes in order, the childless last, after fitting `parameters`.

    `parity` labels the cells of a table by parity and class.
    """
    from scipy.special import chdtrc

    observed, expected = np.asarray(observed, float), np.asarray(expected, float)
    cell = _pool(expected[:-1], np.broadcast_to(parity, expected.shape)[:-1], least_expected)
    # The childless are never pooled: α₀ is fitted to them, and uses their degree of freedom.
    cell = np.append(cell, cell[-1] + 1)
    observed, expected = np.bincount(cell, observed), np.bincount(cell, expected)
    degrees_of_freedom = len(expected) - 1 - parameters
    if degrees_of_freedom < 1:
        return ChiSquare(np.nan, np.nan, np.nan, cell + 1)
    terms = np.where(observed > 0, np.inf, 0)  # where nobody is expected
    np.divide((observed - expected) ** 2, expected, out=terms, where=~(expected <= 0))
    return ChiSquare(
        float(terms.sum()),
        degrees_of_freedom,
        float(chdtrc(degrees_of_freedom, terms.sum())),
        cell + 1,
    )


def _pool(expected: Array, parity: Array, least: float) -> Array:
    """Each class's pooled cell. A cell is closed once it expects `least` women.

    The classes that remain at the end of a parity join that parity's last cell. A parity with too
    few women for a cell of its own joins the next parity, and the highest joins the last cell.
    """
    cell = np.zeros(len(expected), int)
    closed = start = 0
    for k in range(len(expected)):
        cell[k] = closed
        is_last = k + 1 == len(expected)
        ends_parity = is_last or parity[k + 1] != parity[k]
        if expected[start : k + 1].sum() >= least:
            closed, start = closed + 1, k + 1
        elif closed and ends_parity and (is_last or parity[start - 1] == parity[k]):
            cell[start : k + 1], start = closed - 1, k + 1
    return cell
