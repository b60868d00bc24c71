"""Each woman's sample weight."""

import numpy as np

from parityflow.arrays import Array
from parityflow.survey.chance import hardly_any_by_group
from parityflow.survey.layouts.layout import DHS_WEIGHT_SCALE
from parityflow.survey.records.recode import Recode


def sample_weights(recode: Recode) -> Array:
    """v005 ÷ 10⁶. A weight made for some regions alone is blank in the others, and is 0 there."""
    weight = recode.numbers("v005") / DHS_WEIGHT_SCALE
    if "v024" in recode and np.isnan(weight).any():
        region = recode.categories("v024")
        has_no_weights = hardly_any_by_group(region, np.isfinite(weight))
        weight[has_no_weights[region] & (region > 0)] = 0
    return weight
