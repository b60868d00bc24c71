"""The constants of the growth corrections, derived from a survey when they are not set."""

import numpy as np

from parityflow.arrays import ratio
from parityflow.core.totals import Totals
from parityflow.methods.direct import GROUP_STARTS, GROUP_WIDTH, age_specific_rates

SHARE_GIRLS = 0.488


def gross_reproduction_rate(totals: Totals) -> float:
    return float(SHARE_GIRLS * GROUP_WIDTH * age_specific_rates(totals)[0].sum())


def infant_survival(totals: Totals) -> float:
    return float(ratio(totals["survived_infancy"], totals["children"])[0, 0])


def mean_age_of_childbearing(totals: Totals) -> float:
    rates = age_specific_rates(totals)[0]
    return float(ratio(rates @ (GROUP_STARTS + GROUP_WIDTH / 2), rates.sum()))


def growth_rate(grr: float, infant_survival: float, mean_age: float) -> float:
    net_reproduction = grr * infant_survival
    return float(np.log(net_reproduction) / mean_age) if net_reproduction > 0 else np.nan
