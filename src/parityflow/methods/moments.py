"""Progression from the moments of closed (T), open (U) and last (V) birth intervals."""

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.core.chain import (
    by_parity,
    chain_workings,
    outside_unit_range,
    total_fertility,
)
from parityflow.core.estimates import Findings, Workings
from parityflow.core.totals import Totals
from parityflow.methods.marital import marital_totals


def truncated_ratios(
    mean_t: Array, mean_t2: Array, mean_u: Array, horizon: float
) -> tuple[Array, Array]:
    """IPPR and PPR of Yadava, Pandey & Saxena, from intervals shorter than the horizon C."""
    c = horizon
    ippr = ratio(c / 2 - mean_u, c / 2 - ratio(mean_t2, 2 * mean_t))
    ppr = ratio(c**2 - 2 * c * mean_u, c**2 - mean_t2 - 2 * mean_u * (c - mean_t))
    return ippr, np.where(np.isnan(ippr), np.nan, ppr)


def srinivasan_ratios(
    mean_t: Array, mean_t2: Array, mean_u: Array, mean_v: Array, mean_v2: Array
) -> tuple[Array, Array]:
    """Srinivasan's IPPR, and the PPR that it implies."""
    a, b = ratio(mean_t2, 2 * mean_t), ratio(mean_v2, 2 * mean_v)
    ippr = ratio(b - mean_u, b - a)
    return ippr, ppr_from_ippr(ippr, mean_t, mean_v)


def ppr_from_ippr(ippr: Array, mean_t: Array, mean_stay: Array | float) -> Array:
    """`mean_stay` is how long a woman who stops is seen at her parity: E[V], or the horizon."""
    return ratio(ippr * mean_stay, ippr * mean_stay + (1 - ippr) * mean_t)


def ippr_from_ppr(ppr: Array, mean_t: Array, mean_stay: Array | float) -> Array:
    """The inverse of `ppr_from_ippr`."""
    return ratio(ppr * mean_t, ppr * mean_t + (1 - ppr) * mean_stay)


def truncated(
    totals: Totals, *, horizon: int, ever_married_share: float | None, open_order: bool = False
) -> Findings:
    moments = _moments(totals, "closed", "open")
    ippr, ppr = truncated_ratios(
        moments["mean_closed"], moments["mean_square_closed"], moments["mean_open"], horizon
    )
    return _results("truncated", totals, moments, ippr, ppr, ever_married_share, open_order)


def srinivasan(
    totals: Totals, *, ever_married_share: float | None, open_order: bool = False
) -> Findings:
    moments = _moments(totals, "closed", "open", "last")
    ippr, ppr = srinivasan_ratios(
        moments["mean_closed"],
        moments["mean_square_closed"],
        moments["mean_open"],
        moments["mean_last"],
        moments["mean_square_last"],
    )
    return _results("srinivasan", totals, moments, ippr, ppr, ever_married_share, open_order)


def _moments(totals: Totals, *kinds: str) -> dict[str, Array]:
    return {
        f"{moment}_{kind}": ratio(totals[f"{kind}_{total}"], totals[kind])
        for kind in kinds
        for moment, total in (("mean", "months"), ("mean_square", "months_squared"))
    }


def _results(
    method: str,
    totals: Totals,
    moments: dict[str, Array],
    ippr: Array,
    ppr: Array,
    ever_married_share: float | None,
    open_order: bool,
) -> Findings:
    counts = [totals.count(kind) for kind in ("closed", "open", "last") if kind in totals.weighted]
    n = np.sum(counts, axis=0)
    clipped = np.clip(ppr, 0, 1)
    tmfr = _endless_chain(clipped) if open_order else total_fertility(clipped)
    parities = np.arange(ppr.shape[1])
    flags = {
        "no_intervals": np.isnan(ppr[0]),
        "few_intervals": (np.min(counts, axis=0) < 25) & np.isfinite(ppr[0]),
        # Past 1 or below 0 the conversion passes through a pole, and can land in range again.
        "ippr_outside_range": (ippr[0] < 0) | (ippr[0] > 1),
        "pooled_parities": (parities == parities[-1]) & open_order,
    }
    table = {"parity": parities} | {name: value[0] for name, value in moments.items()}
    return [
        by_parity("ppr", ppr, n, **flags),
        by_parity("ippr", ippr, n, **flags),
        *marital_totals(
            tmfr, totals, n, ever_married_share, clipped_in_chain=outside_unit_range(ppr)
        ),
        chain_workings(clipped),
        Workings(f"{method}_moments", table | {"ippr": ippr[0], "ppr": ppr[0]}),
    ]


def _endless_chain(ppr: Array) -> Array:
    """The chain when the last ratio holds for all higher parities: a geometric tail."""
    shares = np.cumprod(ppr, axis=-1)
    return shares[:, :-1].sum(axis=-1) + ratio(shares[:, -1], 1 - ppr[:, -1])
