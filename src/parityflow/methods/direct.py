"""The observed TFR, from age-specific rates."""

import numpy as np

from parityflow.arrays import Array, ratio
from parityflow.core.estimates import WOMAN_YEARS_PER_WOMAN, Estimate, Findings
from parityflow.core.totals import Totals

GROUP_WIDTH = 5
GROUP_STARTS = np.arange(15, 50, GROUP_WIDTH)
AGE_GROUPS = [f"{start}-{start + GROUP_WIDTH - 1}" for start in GROUP_STARTS]


def age_specific_rates(totals: Totals) -> Array:
    return ratio(totals["births"], totals["woman_months"] / 12)


def direct(totals: Totals) -> Findings:
    """TFR = 5 · Σ rates. Its smallest age group below 45 decides the sample flags, since ages
    45-49 are always thinly observed and add little."""
    rates = age_specific_rates(totals)
    woman_years = totals.count("woman_months") / 12
    size = woman_years / WOMAN_YEARS_PER_WOMAN
    tfr = Estimate(
        "tfr",
        GROUP_WIDTH * rates.sum(axis=-1),
        n=totals.count("women").sum(),
        sample_size=size[:-1].min(),
        flags={"age_group_unobserved": (woman_years == 0).any()},
    )
    return [
        tfr,
        *(
            Estimate("asfr", rates[:, a], woman_years[a], case=f"age{ages}", sample_size=size[a])
            for a, ages in enumerate(AGE_GROUPS)
        ),
    ]
