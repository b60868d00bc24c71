"""Answers that describe a woman and have no effect on her births."""

import numpy as np
from numpy.typing import NDArray

from parityflow.simulation.histories import Histories
from parityflow.simulation.sample import Integers, Women, draw, draw_by

Columns = dict[str, NDArray]

# The share of women in each wealth quintile, poorest first. The rows are urban and rural.
_WEALTH = np.array([[0.03, 0.07, 0.14, 0.28, 0.48], [0.28, 0.26, 0.23, 0.16, 0.07]])
_METHODS = np.array([0, 1, 2, 5, 6, 7, 8])
_METHOD_SHARES = np.array(
    [
        [1.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00],  # not in a union
        [0.72, 0.06, 0.03, 0.10, 0.00, 0.00, 0.09],  # will have another birth, or parity is under 2
        [0.26, 0.02, 0.02, 0.04, 0.60, 0.02, 0.04],  # has stopped, with two or more children
    ]
)
_NON_NUMERIC = 96  # DHS's code for an answer such as "up to God"
# Ideal boys, girls and either sex, with their shares among those without and with a preference.
_IDEALS = np.array([[1, 1, 0], [0, 0, 2], [2, 2, 0], [1, 2, 0], [2, 1, 0], [1, 0, 1], [96, 96, 96]])
_IDEAL_SHARES = np.array(
    [[0.62, 0.22, 0.10, 0.03, 0.00, 0.00, 0.03], [0.00, 0.00, 0.00, 0.00, 0.80, 0.17, 0.03]]
)


def wealth(rng: np.random.Generator, residence: Integers) -> Integers:
    return 1 + draw_by(rng, _WEALTH, residence)


def religion(rng: np.random.Generator, size: int) -> Integers:
    return np.array([1, 2, 3, 4, 96])[draw(rng, np.array([0.8, 0.14, 0.025, 0.02, 0.015]), size)]


def caste(rng: np.random.Generator, size: int) -> Integers:
    return 1 + draw(rng, np.array([0.19, 0.09, 0.4, 0.32]), size)


def union_and_contraception(
    rng: np.random.Generator, women: Women, histories: Histories
) -> Columns:
    """Draw each woman's marital status and contraceptive method.

    Only a woman who will have no more births can be widowed, divorced or sterilised.
    """
    size, married = len(women.age), women.marriage_age <= women.age
    years_married = (women.age - women.marriage_age) / 12
    formerly = histories.stopped & (rng.random(size) < 0.004 * years_married)
    in_union = married & ~formerly
    remarried = rng.random(size) < 0.001 * years_married
    finished = histories.stopped & (histories.parity >= 2)
    need = np.select([~in_union, finished], [0, 2], default=1)
    return {
        "v312": _METHODS[draw_by(rng, _METHOD_SHARES, need)],
        "v501": np.where(formerly, 3 + (rng.random(size) < 0.25), married),
        "v502": np.where(formerly, 2, married),
        "v503": np.where(married, 1 + remarried, np.nan),
    }


def ideal_children(rng: np.random.Generator, histories: Histories) -> Columns:
    ideals = _IDEALS[draw_by(rng, _IDEAL_SHARES, histories.prefers_sons.astype(int))]
    by_sex = dict(zip(("v627", "v628", "v629"), ideals.T, strict=True))
    return {"v613": np.minimum(ideals.sum(axis=1), _NON_NUMERIC), **by_sex}
