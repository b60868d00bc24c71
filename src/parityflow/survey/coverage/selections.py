"""The marks that choosing some women leaves in a file.

Each test asks whether a kind of woman is missing whom any population has. The shares expected are
set below those of any country, so that a state, a town or a small sample is not taken for a
selection. The words that they yield are the keys of `description.SELECTIONS`.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.coverage.chance import is_absent, upper_edge
from parityflow.survey.description import SurveyDescription

NEVER, CURRENTLY, FORMERLY = 0, 1, 2
NEARLY_ALL = 0.95

# The least share of women of each kind, from each age on.
SINGLE = {0: 0.4, 18: 0.2, 20: 0.04, 25: 0.005}
_MARRIED = {0: 0.0, 25: 0.2}
_WIDOWED_OR_DIVORCED = {0: 0.0, 25: 0.01, 35: 0.03}
_CHILDLESS = {0: 0.4, 20: 0.08, 25: 0.02, 35: 0.01}
_ONE_CHILD_OR_NONE = {0: 0.6, 20: 0.2, 25: 0.05, 35: 0.025}
_MOTHERS = {0: 0.0, 25: 0.2}
_GAVE_BIRTH_LAST_HALF_YEAR = {0: 0.0, 20: 0.015, 35: 0.0}
_LEAST_PROGRESSION = 0.1
_LEAST_USING = 0.01
_LEAST_DYING = 0.004


def expected(shares: dict[int, float], age: Array) -> float:
    """The fewest women of a kind that these ages should hold."""
    women = np.bincount(age)
    share = np.array(list(shares.values()))[
        np.searchsorted(list(shares), range(len(women)), "right") - 1
    ]
    return float(women @ share)


def by_marriage(
    status: Array, women: pd.DataFrame, description: SurveyDescription
) -> Iterator[str]:
    age = women["age"].to_numpy()
    known = age[np.isfinite(status)]
    if is_absent((status == CURRENTLY).sum(), expected(_MARRIED, known)):
        yield "not_married"
    elif is_absent((status == FORMERLY).sum(), expected(_WIDOWED_OR_DIVORCED, known)):
        yield "married" if description.ever_married else "no_widows"
    at_union = (women["union"] - women["born"]).dropna().to_numpy(int)
    edge = upper_edge(at_union) if description.ever_married else None
    if edge is not None and edge < 22 * 12 and (age >= 30).sum() >= 100:
        yield "married_young"


def by_births(women: pd.DataFrame, description: SurveyDescription) -> Iterator[str]:
    age, parity = women["age"].to_numpy(), women["parity"].to_numpy()
    open_interval = women["open_interval"].dropna().to_numpy(int)
    is_childless = women["ever_born"].to_numpy() == 0
    edge = upper_edge(open_interval)
    old_enough = edge is not None and (12 * age[parity > 0] - edge > 22 * 12).sum() >= 20
    if old_enough and (description.history_months is None or parity.all()):
        yield "recent_mothers"
    elif is_absent(is_childless.sum(), expected(_CHILDLESS, age)) or _lacks_small_families(women):
        yield "mothers"
    elif _lacks_some_childless(women, is_childless, description):
        yield "few_childless"
    if not parity.any():
        if is_absent(0, expected(_MOTHERS, age)):
            yield "few_children"
    elif _lacks_recent_births(open_interval, age):
        yield "no_recent_birth"
    elif description.history_months is None and _stops_at_a_parity(women):
        yield "few_children"


def _lacks_small_families(women: pd.DataFrame) -> bool:
    """Mothers of two or more are too old for the childless alone to be missed in a small file."""
    fewest = expected(_ONE_CHILD_OR_NONE, women["age"].to_numpy())
    return is_absent((women["ever_born"] <= 1).sum(), fewest)


def _lacks_some_childless(
    women: pd.DataFrame, is_childless: Array, description: SurveyDescription
) -> bool:
    """As after `keep if v502 > 0 | v201 > 0`, or when only teenagers may be childless."""
    age, single = women["age"].to_numpy(), women["ever_married"].to_numpy() == 0
    if is_absent((is_childless & (age >= 20)).sum(), expected(_CHILDLESS, age[age >= 20])):
        return True
    young_and_single = single & (age < 20)
    return not description.ever_married and is_absent(
        is_childless[young_and_single].sum(), young_and_single.sum() / 2
    )


def _lacks_recent_births(open_interval: Array, age: Array) -> bool:
    shortest = open_interval.min(initial=12 * 50)
    begins_abruptly = shortest > 9 and (open_interval < shortest + 12).sum() >= 30
    fewest = expected(_GAVE_BIRTH_LAST_HALF_YEAR, age)
    return bool(begins_abruptly or is_absent((open_interval <= 6).sum(), fewest))


def _stops_at_a_parity(women: pd.DataFrame) -> bool:
    """Whether many women have the highest parity, and not one of them went on."""
    parity = women["parity"].to_numpy()
    had_time = (women["open_interval"].to_numpy()[parity == parity.max()] >= 36).sum()
    return bool(
        parity.max() <= 12
        and is_absent(0, _LEAST_PROGRESSION * had_time)
        and women["weight"].nunique() > 1
    )


def by_children(births: pd.DataFrame, description: SurveyDescription) -> Iterator[str]:
    """As after keeping the women who have a son, or those who have lost no child."""
    mother, sex, alive = (births[name].to_numpy() for name in ("woman", "sex", "alive"))
    size = int(mother.max(initial=0)) + 1
    boys, girls = (np.bincount(mother[sex == each], minlength=size) for each in (1, 2))
    children = np.bincount(boys + girls, minlength=2)
    fewest = 1 + int(np.argmax(children[1:] > 0))
    smallest = boys + girls == fewest
    by_chance = 0.4**fewest * smallest.sum()
    without = min((boys[smallest] == 0).sum(), (girls[smallest] == 0).sum())
    if boys.any() and girls.any() and is_absent(without, by_chance):
        yield "by_sex"
    none_died = description.history_months is None and not (alive == 0).any()
    if none_died and is_absent(0, _LEAST_DYING * (alive == 1).sum()):
        yield "no_child_died"


def by_contraception(method: Array) -> Iterator[str]:
    answers = (method < 99).sum()
    not_using = (method == 0).sum()
    if answers < NEARLY_ALL * len(method):
        return
    if is_absent(not_using, 0.1 * answers):
        yield "users"
    elif is_absent(answers - not_using, _LEAST_USING * answers) and answers == not_using:
        yield "non_users"
