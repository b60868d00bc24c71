"""From progression ratios to total fertility. A *chain* is the sequence P0, P1, P2, …"""

from itertools import pairwise
from math import isfinite

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from parityflow.arrays import Array
from parityflow.methods.base.audit_reader import AuditReader, Lines, equals, first, summed, table
from parityflow.methods.base.estimates import Estimate, Workings
from parityflow.methods.base.method import AuditTable
from parityflow.totals.spec import REPORTED_PARITIES

NEGLIGIBLE_SHARE = 0.01
_MANY_FIGURES = 4000
CHAIN = {
    "chain": AuditTable(
        "Every ratio that enters a TFR, and their running product.",
        {"compounded": "The product of the ratios so far."},
    )
}


def compound(ppr: Array) -> Array:
    """P0, P0·P1, P0·P1·P2, …: the share of women who have each birth."""
    shares = np.array(ppr, float, order="F")
    if shares.size < _MANY_FIGURES:
        np.multiply.accumulate(shares, axis=-1, out=shares)
    else:  # with many replicates, a loop over the few parities is faster
        for previous, share in pairwise(shares.T):
            share *= previous
    if np.isnan(shares[..., -1:]).any():  # an undefined ratio makes the last share undefined
        # Once nobody is left, later ratios do not matter, even undefined ones.
        np.copyto(shares, 0, where=np.isnan(shares) & (shares == 0).any(axis=-1, keepdims=True))
    return shares


def total_fertility(ppr: Array) -> Array:
    """P0 + P0·P1 + …, up to the first undefined ratio; NaN if over 1% of women get that far."""
    shares = compound(ppr)
    if np.isfinite(shares[..., -1]).all():
        return np.where(np.abs(shares[..., -1]) <= NEGLIGIBLE_SHARE, shares.sum(axis=-1), np.nan)
    defined = np.isfinite(shares).sum(axis=-1)
    last_share = np.take_along_axis(shares, np.maximum(defined - 1, 0)[..., None], -1)[..., 0]
    complete = (defined > 0) & (np.abs(last_share) <= NEGLIGIBLE_SHARE)
    return np.where(complete, np.nansum(shares, axis=-1), np.nan)


def reported(by_parity: ArrayLike, fill: float = np.nan) -> Array:
    """Cut or pad the last axis to the parities that are reported."""
    values = np.asarray(by_parity)[..., :REPORTED_PARITIES]
    if values.shape[-1] == REPORTED_PARITIES:
        return values
    padding = np.full((*values.shape[:-1], REPORTED_PARITIES - values.shape[-1]), fill)
    return np.concatenate([values, padding], axis=-1)


def by_parity(measure: str, value: Array, n: Array, **flags: ArrayLike) -> Estimate:
    """An estimate for parities 0-9, from arrays over the parities observed."""
    unobserved = np.nan if np.isnan(n).all() else 0
    padded = {
        word: reported(where, False) if np.ndim(where) else where for word, where in flags.items()
    }
    return Estimate(measure, reported(value), reported(n, unobserved), padded)


def compounded(ppr: Array, ratios: Estimate, **flags: ArrayLike) -> Estimate:
    """The share of all women who have each birth. It is marked as a proportion if `ratios` is."""
    value = reported(compound(ppr))
    shares = Estimate("compounded_ppr", value, ratios.n, flags)
    if ratios.women_at_extreme is None:
        return shares
    women = np.asarray(ratios.women_at_extreme)
    women = np.where(value[0] > 0, np.minimum.accumulate(women), np.asarray(ratios.n)[0])
    return shares.as_share(
        np.full(REPORTED_PARITIES, np.asarray(ratios.degrees_of_freedom)[0]), women
    )


def chain_total(measure: str, value: Array, n: Array, **flags: ArrayLike) -> Estimate:
    """Make the estimate of a sum over the chain, such as a TFR.

    Its sample counts as small if that of P0 or P1 does.
    """
    return Estimate(
        measure,
        value,
        n=n[0] if np.isfinite(n[0]) or len(n) == 1 else n[1],
        sample_size=np.fmin.reduce(n[:2]),
        flags={"chain_incomplete": np.isnan(value[0]), **flags},
    )


def chain_workings(ppr: Array) -> Workings:
    """The whole group's chain, with the parities above 9 that only the TFR shows."""
    columns = {"parity": np.arange(ppr.shape[1]), "ppr": ppr[0], "compounded": compound(ppr[0])}
    return Workings("chain", columns)


def outside_unit_range(ppr: Array) -> bool:
    """Whether a ratio that enters the whole group's chain is not a probability."""
    share = 1.0
    for ratio in ppr[0].tolist():
        if share == 0 or not isfinite(ratio):
            break
        if not 0 <= ratio <= 1:
            return True
        share *= ratio
    return False


def explain_chain(audit: AuditReader) -> Lines:
    """The formula of a compounded ratio, or of the TFR, which is their sum."""
    chain = audit.workings("chain")
    yield show_chain(chain)
    if audit.parity is None:
        terms = chain["compounded"].dropna()
        yield summed("P0 + P0·P1 + P0·P1·P2 + …", terms, chain_sum(audit, terms))
    else:
        ratios = chain["ppr"].iloc[: audit.parity + 1]
        product = first(chain["compounded"].iloc[audit.parity :])
        yield equals(f"P0⋯P{audit.parity}", " × ".join("{}" for _ in ratios), ratios, product)


def show_chain(chain: pd.DataFrame) -> str:
    return f"Each ratio, and the running product P0·P1⋯Pi:\n{table(chain)}"


def chain_sum(audit: AuditReader, terms: pd.Series) -> float:
    return np.nan if "chain_incomplete" in audit.row["flag"] else terms.sum()
