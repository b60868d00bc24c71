"""True sex ratios, and true progression with and without a son.

Each function takes expected births by preference state and by order.
"""

import numpy as np

from parityflow.simulation.expected import INDIFFERENT, JUST_HAD_SON, WANTS_SON, share_of_boys
from parityflow.simulation.process import SHARE_BOYS, Floats
from parityflow.simulation.settings import MOST_BIRTHS, Simulation

Row = tuple[str, str, int | None, float]  # measure, case, parity and value

# The birth orders that each row covers, keyed by the parity before the birth. None covers all
# orders, and 3 covers the fourth and later births.
_ORDERS = {None: slice(None), 0: slice(0, 1), 1: slice(1, 2), 2: slice(2, 3), 3: slice(3, None)}
_PARITIES = range(1, 5)


def sex_ratios_at_birth(settings: Simulation, births: Floats) -> list[Row]:
    boys, sonless = share_of_boys(settings), _to_sonless_mothers(births)
    rows: list[Row] = []
    for case, own in {"all": births, "sons0": sonless, "has_son": births - sonless}.items():
        for parity, orders in _ORDERS.items():
            ratio = _per_100_girls((own * boys)[:, orders].sum(), own[:, orders].sum())
            rows.append(("sex_ratio_at_birth", case, parity, ratio))
    return rows


def sex_ratio_of_last_birth(settings: Simulation, births: Floats) -> Row:
    """The true sex ratio of last births.

    The number of last-born boys is that of all boys, less those who have a younger sibling.
    """
    after_a_boy = np.full(len(births), SHARE_BOYS)
    after_a_boy[[WANTS_SON, JUST_HAD_SON]] = 0, 1
    boys = (births * share_of_boys(settings)).sum() - after_a_boy @ births[:, 1:].sum(axis=1)
    return "sex_ratio_of_last_birth", "all", None, _per_100_girls(boys, births[:, 0].sum())


def progression_by_sons(settings: Simulation, births: Floats) -> list[Row]:
    sonless = _to_sonless_mothers(births)
    still_sonless = (sonless * (1 - share_of_boys(settings))).sum(axis=0)
    cases = {
        "sons0": (sonless.sum(axis=0), still_sonless),
        "has_son": ((births - sonless).sum(axis=0), births.sum(axis=0) - still_sonless),
    }
    return [
        ("ppr", case, i, progressed[i] / reached[i - 1] if reached[i - 1] > 0 else np.nan)
        for case, (progressed, reached) in cases.items()
        for i in _PARITIES
    ]


def _to_sonless_mothers(births: Floats) -> Floats:
    sonless = np.zeros_like(births)
    sonless[INDIFFERENT] = births[INDIFFERENT] * (1 - SHARE_BOYS) ** np.arange(MOST_BIRTHS)
    sonless[WANTS_SON] = births[WANTS_SON]
    return sonless


def _per_100_girls(boys: float, births: float) -> float:
    return 100 * boys / (births - boys) if births > boys else np.nan
