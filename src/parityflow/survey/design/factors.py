"""Each ever-married woman's all-women factors, and whether she has usable ones."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.coverage.chance import SURELY_SOME, can_be_judged
from parityflow.survey.coverage.regions import in_regions
from parityflow.survey.description import SurveyDescription
from parityflow.survey.layouts.variables import FACTORS
from parityflow.survey.records.recode import Recode

# The variable within whose categories each factor depends on age alone.
_MADE_FOR = {"awfactu": "v025", "awfactr": "v024", "awfacte": "v106", "awfactw": "v190"}
_NEGLIGIBLE = 0.002  # never-married women lost through blanks, for each woman in the file


def check_scale(recode: Recode) -> None:
    """Divided factors would hide that a sample is of ever-married women."""
    for factor in (name for name in FACTORS.values() if name in recode):
        percent = recode.numbers(factor)
        if (divided := (percent > 1) & (percent < 100)).any():
            raise ParityflowError(
                f"{factor} is {percent[divided][0]:g} in row {divided.argmax() + 1}, but DHS "
                "stores all-women factors × 100, so none is below 100. If you divided them, "
                "multiply them back."
            )


def all_women_factors(
    recode: Recode, women: pd.DataFrame, description: SurveyDescription
) -> dict[str, Array]:
    """Each usable factor ÷ 100, with NaN for the women whose never-married peers are unknown.

    `women.ever_married` is still each one's own answer.
    """
    rows, age = women["row"].to_numpy() - 1, women["age"].to_numpy()
    judged = can_be_judged(women["born"].to_numpy())
    counts = women["weight"].to_numpy() > 0
    factors = {}
    for name in description.factors:
        percent = recode.numbers(name, rows)
        blank, factor = ~(percent >= 100), np.where(percent >= 100, percent / 100, 1.0)
        if judged and not (factor > 1).any() and (age < 25).sum() >= SURELY_SOME:
            description.unusable_factors.append(name)
            continue
        if judged:
            unknown = _blank_by_area(recode, women, factor, blank)
            if blank.any():
                unknown |= _blank_among_peers(recode, women, name, factor, blank)
            factor[unknown & counts] = np.nan
        factors[name] = factor
    _tell(recode, women, factors, description)
    return factors


def _part(recode: Recode, variable: str, women: pd.DataFrame) -> Array:
    return recode.categories(variable)[women["row"].to_numpy() - 1]


def _blank_by_area(recode: Recode, women: pd.DataFrame, factor: Array, blank: Array) -> Array:
    """Women of an area with neither single women nor factors, where other areas show some."""
    age, single = women["age"].to_numpy(), women["ever_married"].to_numpy() == 0
    peers = np.bincount(age, factor - 1) / np.maximum(np.bincount(age), 1)
    unknown = np.zeros(len(women), bool)
    for variable in ("v024", "v025"):
        area = _part(recode, variable, women)
        has_neither = np.bincount(area, (factor > 1) | single) == 0
        all_blank = np.bincount(area, ~blank) == 0
        expected = np.bincount(area, np.minimum(peers, 1)[age])
        unknown |= (has_neither & (expected >= np.where(all_blank, 0.5, 2 * SURELY_SOME)))[area]
    return unknown


def _blank_among_peers(
    recode: Recode, women: pd.DataFrame, name: str, factor: Array, blank: Array
) -> Array:
    """DHS's blank means 100, but not where other women of her age and group have more."""
    variable = _MADE_FOR.get(name, "")
    if variable and variable not in recode:
        return np.zeros(len(women), bool)
    age, region = women["age"].to_numpy(), _part(recode, "v024", women)
    cell = _part(recode, variable, women) * (age.max() + 1) + age
    peers = np.bincount(cell, factor - 1) / np.maximum(np.bincount(cell, ~blank), 1)
    has_single_women = np.bincount(region, women["ever_married"].to_numpy() == 0) > 0
    lost = peers[cell] * (blank & ~has_single_women[region])
    return (lost > 0) & (lost.mean() > _NEGLIGIBLE)


def _tell(
    recode: Recode, women: pd.DataFrame, factors: dict[str, Array], description: SurveyDescription
) -> None:
    if description.lacks_factors and not description.selections:
        description.notes.append(
            "The file holds only ever-married women, and has no all-women factors (awfactt) that "
            "exceed 100, so nothing that counts all women can be estimated. Use a file with the "
            "factors, or set `sample: subset` to study these women alone. If single women are in "
            "it too, set `sample: all_women`."
        )
    unknown = np.all([np.isnan(factor) for factor in factors.values()], axis=0)
    if factors and unknown.any():
        where = in_regions(recode, women["row"].to_numpy()[unknown] - 1, description)
        description.notes.append(
            f"The all-women factors are blank for {unknown.sum():,} ever-married women{where}. "
            "Groups that hold any of them get nothing that counts all women. Restore the "
            "factors, or drop those areas from the file."
        )
