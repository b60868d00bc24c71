"""Total fertility from a chain of ratios that starts at first union."""

import numpy as np
from numpy.typing import ArrayLike

from parityflow.arrays import Array, ratio
from parityflow.core.chain import chain_total
from parityflow.core.estimates import Estimate
from parityflow.core.totals import Totals


def marital_totals(
    tmfr: Array, totals: Totals, n: Array, ever_married_share: float | None, **flags: ArrayLike
) -> list[Estimate]:
    """The chain itself, and TFR = TMFR × the share of women who ever marry."""
    if ever_married_share is None:
        share = ratio(totals["ever_married"], totals["all_women"])[:, 0]
    else:
        share = np.full(len(tmfr), ever_married_share)
    unknown = {"no_ever_married_share": np.isnan(share[0]), "chain_incomplete": np.isnan(tmfr[0])}
    return [
        chain_total("tmfr", tmfr, n, **flags),
        chain_total("tfr", tmfr * share, n, **flags, **unknown),
    ]
