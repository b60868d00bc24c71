"""Brass & Juárez's paired comparison: the trend of the quintum over cohorts."""

import numpy as np

from parityflow.arrays import ratio
from parityflow.core.estimates import Estimate, Findings, Workings
from parityflow.core.totals import Totals
from parityflow.methods.direct import AGE_GROUPS
from parityflow.methods.life_tables import sparse_progression

FEWEST_AT_RISK = 25


def brass_juarez(totals: Totals) -> Findings:
    """Totals are indexed by parity, age group and months 0…60.

    The `cut_` tables hold each group's histories as they stood 60 months before the interview,
    when its women were as old as the next younger group is now.
    """
    own, cut = sparse_progression(totals), sparse_progression(totals, "cut_")
    at_risk, cut_at_risk = totals.count("at_risk"), totals.count("cut_at_risk")
    n = at_risk[..., 0]

    usable = (n >= FEWEST_AT_RISK) & (at_risk[..., -1] > 0)
    usable[:, :-1] &= cut_at_risk[:, 1:, -1] > 0
    factors = own.copy()  # the oldest group keeps its own value
    factors[..., :-1] = ratio(own[..., :-1], cut[..., 1:])
    adjusted = np.cumprod(np.where(usable, factors, np.nan)[..., ::-1], axis=-1)[..., ::-1]

    size = n.copy()
    size[:, :-1] = np.minimum(n[:, :-1], cut_at_risk[:, 1:, 0])
    parity, age_group = np.meshgrid(np.arange(len(n)), AGE_GROUPS, indexing="ij")
    table = {
        "parity": parity,
        "age_group": age_group,
        "own_quintum": own[0],
        "cut_quintum": cut[0],
        "adjusted_quintum": adjusted[0],
    }
    return [
        *(
            Estimate(
                "quintum",
                adjusted[..., a],
                n[:, a],
                flags={"comparison_stopped": np.isnan(adjusted[0, :, a])},
                case=f"age{ages}",
                sample_size=size[:, a],
            )
            for a, ages in enumerate(AGE_GROUPS)
        ),
        Workings("brass_juarez", {name: column.ravel() for name, column in table.items()}),
    ]
