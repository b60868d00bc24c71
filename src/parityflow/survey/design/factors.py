"""All-women factors: reading them, checking them, and choosing one for each group.

In an ever-married sample, a woman's factor is the number of women of her age, married or not,
for each ever-married one. Each factor is made for one grouping, such as residence.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.chance import (
    ENOUGH_EXPECTED,
    can_be_judged,
    hardly_any,
    hardly_any_by_group,
)
from parityflow.survey.coverage.regions import in_regions
from parityflow.survey.coverage.sample import Sample
from parityflow.survey.description import Findings, SurveyDescription
from parityflow.survey.layouts.variables import FACTORS
from parityflow.survey.records.recode import Recode
from parityflow.survey.records.respondents import Respondents
from parityflow.survey.records.rows import row_in_file

# Within each category of its variable, a factor depends on age alone.
_VARIABLE_OF = {"awfactu": "v025", "awfactr": "v024", "awfacte": "v106", "awfactw": "v190"}
_MADE_FOR = FACTORS | {variable: factor for factor, variable in _VARIABLE_OF.items()}
_NEAREST = _MADE_FOR | dict.fromkeys(("zone", "district", "merged_region"), "awfactr")
_NEGLIGIBLE = 0.002  # never-married women lost through blank factors, per woman in the file


@dataclass(frozen=True, kw_only=True)
class Factors(Findings):
    unusable_factors: tuple[str, ...] = ()


def check_scale(recode: Recode) -> None:
    """Refuse factors that were divided by 100, which would hide an ever-married sample."""
    for factor in (name for name in FACTORS.values() if name in recode):
        percent = recode.numbers(factor)
        if not hardly_any(divided := (percent > 1) & (percent < 100)):
            raise ParityflowError(
                f"{factor} is {percent[divided][0]:g} in row "
                f"{row_in_file(recode, int(divided.argmax()))}, but DHS "
                "stores all-women factors × 100, so none is below 100. If you divided them, "
                "multiply them back."
            )


def stated_factor(recode: Recode) -> Array:
    """Each row's first factor above 1, trying the region's first, and 1 if it has none.

    It serves as evidence of who is in the file, before the factors have been checked.
    """
    factor = np.ones(len(recode.data))
    for name in dict.fromkeys(["awfactr", *FACTORS.values()]):
        if name in recode:
            factor = np.where(factor > 1, factor, np.fmax(recode.numbers(name) / 100, 1))
    return factor


def read_factors(
    recode: Recode, women: pd.DataFrame, regions: pd.Categorical, sample: Sample
) -> tuple[dict[str, Array], Factors]:
    """Each usable factor ÷ 100, with NaN for a woman whose blank factor cannot mean 100."""
    if not sample.ever_married or sample.subset:
        return {}, Factors()
    rows, age = women["row"].to_numpy() - 1, women["age"].to_numpy()
    judged = can_be_judged(women["born"].to_numpy())
    has_weight = women["weight"].to_numpy() > 0
    factors, unusable, notes = {}, [], []
    for name in (name for name in FACTORS.values() if name in recode):
        percent = recode.numbers(name, rows)
        blank, factor = ~(percent >= 100), np.where(percent >= 100, percent / 100, 1.0)
        if judged and hardly_any(factor > 1) and (age < 25).sum() >= ENOUGH_EXPECTED:
            unusable.append(name)
            continue
        if judged:
            unknown = _missing_in_area(recode, women, factor, blank)
            if not hardly_any(blank):
                unknown |= _missing_among_peers(recode, women, name, factor, blank)
            factor[unknown & has_weight] = np.nan
        factors[name] = factor
    lacks_all = np.all([np.isnan(factor) for factor in factors.values()], axis=0)
    if factors and lacks_all.any():
        notes.append(
            f"The all-women factors are blank or 100 for {lacks_all.sum():,} ever-married women"
            f"{in_regions(regions, rows[lacks_all])}. Groups that hold any of them get nothing "
            "that counts all women. Restore the factors, or drop those areas from the file."
        )
    return factors, Factors(unusable_factors=tuple(unusable), notes=notes)


def _category(recode: Recode, variable: str, women: pd.DataFrame) -> Array:
    return recode.categories(variable)[women["row"].to_numpy() - 1]


def _missing_in_area(recode: Recode, women: pd.DataFrame, factor: Array, blank: Array) -> Array:
    """The women of each region or residence that has neither never-married women nor factors."""
    age, single = women["age"].to_numpy(), women["ever_married"].to_numpy() == 0
    single_per_wife = np.bincount(age, factor - 1) / np.maximum(np.bincount(age), 1)
    unknown = np.zeros(len(women), bool)
    for variable in ("v024", "v025"):
        area = _category(recode, variable, women)
        has_neither = hardly_any_by_group(area, (factor > 1) | single)
        all_blank = hardly_any_by_group(area, ~blank)
        expected = np.bincount(area, np.minimum(single_per_wife, 1)[age])
        is_missing = has_neither & (expected >= np.where(all_blank, 0.5, 2 * ENOUGH_EXPECTED))
        if not hardly_any(is_missing[area]):
            unknown |= is_missing[area]
    return unknown


def _missing_among_peers(
    recode: Recode, women: pd.DataFrame, name: str, factor: Array, blank: Array
) -> Array:
    """The women whose factor is blank, though others of their age and group have one above 100.

    Elsewhere a blank means 100.
    """
    variable = _VARIABLE_OF.get(name, "")
    if variable and variable not in recode:
        return np.zeros(len(women), bool)
    age, region = women["age"].to_numpy(), _category(recode, "v024", women)
    cell = _category(recode, variable, women) * (age.max() + 1) + age
    single_per_wife = np.bincount(cell, factor - 1) / np.maximum(np.bincount(cell, ~blank), 1)
    lacks_single_women = hardly_any_by_group(region, women["ever_married"].to_numpy() == 0)
    lost = single_per_wife[cell] * (blank & lacks_single_women[region])
    return (lost > 0) & (lost.mean() > _NEGLIGIBLE)


def factor_for(
    by: str,
    description: SurveyDescription,
    blank: Collection[str] = (),
    derived_from: Mapping[str, str] | None = None,
) -> tuple[str, bool]:
    """The all-women factor nearest to a grouping, and whether it was made for another grouping.

    `blank` names the factors that some of the group's women lack, and one of these is chosen only
    if there is no other. `derived_from` gives the variable behind a user's own category.
    """
    if not description.factors:
        return "", False
    derived_from = derived_from or {}
    if by == "total":
        # In a file cut down to one state or residence, the whole survey is that group.
        names = [*description.only, *(["region"] if len(description.regions) == 1 else [])]
    else:
        names = [derived_from.get(name, name) for name in by.split(":")]
    nearest = [_NEAREST[name] for name in names if name in _NEAREST]
    choices = [each for each in (*nearest, *description.factors) if each in description.factors]
    factor = min(choices, key=lambda factor: factor in blank)
    exact = [_MADE_FOR.get(by), *(nearest if by == "total" else ())]
    return factor, by in derived_from or factor not in exact


def all_women_factor(people: Respondents, name: str) -> Array:
    """How many women, married or not, each respondent stands for besides her sample weight.

    `name` is a factor, or "" in a sample that needs none. The result is NaN where the women that
    she stands for are unknown, as in a file or an area that holds only mothers.
    """
    women = people.women
    if not people.description.counts_all_women:
        return np.full(len(women), np.nan)
    factor = women[name].to_numpy() if name else np.ones(len(women))
    return np.where(women["chosen_as"] == "", factor, np.nan) if "chosen_as" in women else factor
