"""The signs that some women were selected by their marriages or their births.

Each test asks whether a kind of woman is missing whom every population has. The shares expected
are set below those of any country, so that a state, a town or a small sample is not taken for a
selection. The tests yield keys of `description.SELECTIONS`.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.chance import cutoff, hardly_any, is_absent, is_outlying, stray_limit
from parityflow.survey.records.births import stated_births
from parityflow.survey.records.marriage import CURRENTLY, FORMERLY, marital_status
from parityflow.survey.records.recode import Recode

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
_NEARLY_ALL = 0.95
_FROM_WOMEN = ["row", "weight", "born", "age", "union", "ever_married", "parity", "open_interval"]


def evidence(
    recode: Recode, women: pd.DataFrame, births: pd.DataFrame, *, has_whole_histories: bool
) -> pd.DataFrame:
    """What the tests need to know of each woman. A woman whose weight is zero counts as dropped.

    The index is her position in `women`.
    """
    rows, mother = women["row"].to_numpy() - 1, births["woman"].to_numpy()

    def children(column: str, value: int) -> Array:
        chosen = mother[births[column].to_numpy() == value]
        return np.bincount(chosen, minlength=len(women)).astype(np.int16)

    # In short histories a mother with no recent birth looks childless, so v201 is used instead.
    use_v201 = not has_whole_histories and "v201" in recode
    table = women.filter([*_FROM_WOMEN, "factor"]).assign(
        ever_born=stated_births(recode)[rows] if use_v201 else women["parity"],
        status=marital_status(recode)[rows],
        method=recode.numbers("v312", rows),
        sons=children("sex", 1),
        daughters=children("sex", 2),
        living=children("alive", 1),
        dead=children("alive", 0),
    )
    has_weight = table["weight"] > 0
    return table if has_weight.all() else table[has_weight]


def expected(shares: dict[int, float], age: Array) -> float:
    """The fewest women of a kind that there should be among women of these ages."""
    women = np.bincount(age)
    band = np.searchsorted(list(shares), range(len(women)), "right") - 1
    return float(women @ np.array(list(shares.values()))[band])


def lacks_single_women(women: pd.DataFrame) -> bool:
    """Whether never-married women are missing from those whose marital status is known."""
    married, age = women["ever_married"].to_numpy(), women["age"].to_numpy()
    return bool(is_absent((married == 0).sum(), expected(SINGLE, age[np.isfinite(married)])))


def find_selections(
    women: pd.DataFrame, *, ever_married: bool, has_whole_histories: bool
) -> list[str]:
    """Every selection that shows among these women, given as a table from `evidence`."""
    return [
        *_by_marriage(women, ever_married=ever_married),
        *by_births(women, ever_married=ever_married, has_whole_histories=has_whole_histories),
        *_by_children(women, has_whole_histories=has_whole_histories),
        *_by_contraception(women["method"].to_numpy()),
    ]


def lowest_number_of_children(children: Array) -> int:
    """The lowest number of children above 0 that more than a few strays have."""
    women = np.bincount(np.nan_to_num(children).astype(int), minlength=2)
    strays = np.minimum(stray_limit(len(children)), np.append(women[1:], 0) / 10)
    return 1 + int(np.argmax((women > strays)[1:]))


def _by_marriage(women: pd.DataFrame, *, ever_married: bool) -> Iterator[str]:
    age, status = women["age"].to_numpy(), women["status"].to_numpy()
    known = age[np.isfinite(status)]
    if is_absent((status == CURRENTLY).sum(), expected(_MARRIED, known)):
        yield "not_married"
    elif is_absent((status == FORMERLY).sum(), expected(_WIDOWED_OR_DIVORCED, known)):
        yield "married" if ever_married else "no_widows"
    if ever_married and (age >= 30).sum() >= 100:
        latest_union = cutoff((women["union"] - women["born"]).dropna().to_numpy(int))
        if latest_union is not None and latest_union < 22 * 12:
            yield "married_young"


def by_births(
    women: pd.DataFrame, *, ever_married: bool, has_whole_histories: bool
) -> Iterator[str]:
    """Selections by the number of a woman's births, or by the date of her latest."""
    age, is_listed = women["age"].to_numpy(), women["parity"].to_numpy() > 0
    open_interval = women["open_interval"].dropna().to_numpy(int)
    is_childless = women["ever_born"].to_numpy() == 0
    longest = cutoff(open_interval)
    # Young mothers' open intervals are all short without any selection.
    is_cut = longest is not None and (12 * age[is_listed] - longest > 22 * 12).sum() >= 20
    if is_cut and (has_whole_histories or hardly_any(~is_listed)):
        yield "recent_mothers"
    elif is_absent(is_childless.sum(), expected(_CHILDLESS, age)) or _lacks_small_families(women):
        yield "mothers"
    elif _lacks_some_childless(women, is_childless, ever_married=ever_married):
        yield "few_childless"
    if hardly_any(is_listed):
        if is_absent(is_listed.sum(), expected(_MOTHERS, age)):
            yield "few_children"
    elif _lacks_recent_births(open_interval, age):
        yield "no_recent_birth"
    elif has_whole_histories and _stops_at_a_parity(women):
        yield "few_children"


def _lacks_small_families(women: pd.DataFrame) -> bool:
    """Whether women with one child or none are missing.

    This finds a file of mothers of two or more that is too small for the test on the childless.
    """
    fewest = expected(_ONE_CHILD_OR_NONE, women["age"].to_numpy())
    return bool(is_absent((women["ever_born"] <= 1).sum(), fewest))


def _lacks_some_childless(women: pd.DataFrame, is_childless: Array, *, ever_married: bool) -> bool:
    """As after `keep if v502 > 0 | v201 > 0`, or when only teenagers may be childless."""
    age, single = women["age"].to_numpy(), women["ever_married"].to_numpy() == 0
    if is_absent((is_childless & (age >= 20)).sum(), expected(_CHILDLESS, age[age >= 20])):
        return True
    young_and_single = single & (age < 20)
    found, fewest = is_childless[young_and_single].sum(), young_and_single.sum() / 2
    return not ever_married and bool(is_absent(found, fewest))


def _lacks_recent_births(open_interval: Array, age: Array) -> bool:
    shortest = open_interval[~is_outlying(-open_interval)].min()
    begins_abruptly = shortest > 9 and (open_interval < shortest + 12).sum() >= 30
    fewest = expected(_GAVE_BIRTH_LAST_HALF_YEAR, age)
    return bool(begins_abruptly or is_absent((open_interval <= 6).sum(), fewest))


def _stops_at_a_parity(women: pd.DataFrame) -> bool:
    """Whether many women have long been at some parity, and none but strays went beyond it."""
    parity = women["parity"].to_numpy()
    had_time = np.bincount(parity, women["open_interval"].to_numpy() >= 36)
    went_on = len(parity) - np.cumsum(np.bincount(parity))
    stops = is_absent(went_on, _LEAST_PROGRESSION * had_time) & (
        went_on <= stray_limit(len(parity))
    )
    # An invented example, in which all women have the same weight, may stop at any parity.
    return bool(stops[:13].any() and np.ptp(women["weight"].to_numpy()) > 0)


def _by_children(women: pd.DataFrame, *, has_whole_histories: bool) -> Iterator[str]:
    """As after keeping the women who have a son, or those who have lost no child."""
    sons, daughters = women["sons"].to_numpy(), women["daughters"].to_numpy()
    fewest = lowest_number_of_children(sons + daughters)
    smallest = sons + daughters == fewest
    of_one_sex = min((sons[smallest] == 0).sum(), (daughters[smallest] == 0).sum())
    has_both = not hardly_any(sons > 0) and not hardly_any(daughters > 0)
    if has_both and is_absent(of_one_sex, 0.4**fewest * smallest.sum()):
        yield "by_sex"
    bereaved = women["dead"].to_numpy() > 0
    none_died = has_whole_histories and hardly_any(bereaved)
    if none_died and is_absent(bereaved.sum(), _LEAST_DYING * women["living"].sum()):
        yield "no_child_died"


def _by_contraception(method: Array) -> Iterator[str]:
    """`method` is v312, in which 0 is no method and 99 is no answer."""
    answers, using = (method < 99).sum(), (method > 0) & (method < 99)
    if answers < _NEARLY_ALL * len(method):
        return
    if is_absent(answers - using.sum(), 0.1 * answers):
        yield "users"
    elif hardly_any(using) and is_absent(using.sum(), _LEAST_USING * answers):
        yield "non_users"
