"""Who is in a file, judged from its records: all women, the ever married, or a selection.

Each test asks whether a kind of woman is missing whom any population has. The shares expected are
set below those of any country, so that a state, a town or a small sample is not taken for a
selection.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.ages import LEAST_OLDEST_AGE, USUAL_AGES, age_range
from parityflow.survey.chance import can_be_judged, is_absent, upper_edge
from parityflow.survey.facts import Facts
from parityflow.survey.histories import stated_births
from parityflow.survey.recode import Recode
from parityflow.survey.variables import FACTORS

NEVER, CURRENTLY, FORMERLY = 0, 1, 2
SUBSET_REMEDY = "Use the whole women's file, or set `sample: subset` to study these women alone."

# The least share of women of each kind, from each age on.
_SINGLE = {0: 0.4, 18: 0.2, 20: 0.04, 25: 0.005}
_MARRIED = {0: 0.0, 25: 0.2}
_WIDOWED_OR_DIVORCED = {0: 0.0, 25: 0.01, 35: 0.03}
_CHILDLESS = {0: 0.4, 20: 0.08, 25: 0.02, 35: 0.01}
_MOTHERS = {0: 0.0, 25: 0.2}
_GAVE_BIRTH_LAST_HALF_YEAR = {0: 0.0, 20: 0.015, 35: 0.0}
_LEAST_PROGRESSION = 0.1
_NEARLY_ALL = 0.95
_LEAST_USING = 0.01
_TOO_MANY_TO_ALL_BE_MARRIED = 500


def marital_status(recode: Recode) -> Array:
    """NEVER, CURRENTLY or FORMERLY in union."""
    detailed, summary = recode.numbers("v501"), recode.numbers("v502")
    from_detailed = np.select([detailed == 0, detailed <= 2, detailed <= 5], [0, 1, 2], np.nan)
    return np.where(summary <= 2, summary, from_detailed)


def _expected(shares: dict[int, float], age: Array) -> float:
    women = np.bincount(age)
    share = np.array(list(shares.values()))[
        np.searchsorted(list(shares), range(len(women)), "right") - 1
    ]
    return float(women @ share)


def lacks_single_women(women: pd.DataFrame) -> bool:
    """Whether the never married are missing from these women, or are only a few strays."""
    single = women["ever_married"].to_numpy() == 0
    expected = _expected(_SINGLE, women["age"].to_numpy())
    return bool(single.sum() <= max(expected / 2, 0.01 * len(women)) and single.mean() < 0.05)


def judge_coverage(recode: Recode, women: pd.DataFrame, sample: str, facts: Facts) -> None:
    """Set who the women are. `women.ever_married` is still each one's own answer."""
    rows, age = women["row"].to_numpy() - 1, women["age"].to_numpy()
    judged = can_be_judged(women["born"].to_numpy())
    found = _is_ever_married(recode, women, judged, facts)
    facts.ever_married = sample == "ever_married" or (found and sample != "all_women")
    if judged:
        facts.selections += _by_marriage(marital_status(recode)[rows], women, facts)
        facts.selections += _by_births(women, stated_births(recode)[rows], facts)
        facts.selections += _by_contraception(recode.numbers("v312", rows))
        has_teenagers = not facts.ever_married and not facts.selections
        facts.youngest_age, facts.oldest_age = age_range(age, all_women=has_teenagers)

    if facts.subset:
        facts.flags.append("subset")
        facts.notes.append(
            f"`sample: subset` is set, so every figure describes the {len(women):,} {facts.who} "
            "in this file and no wider population. No all-women factors are used."
        )
        return
    if facts.selections:
        facts.flags.append("selected_women")
        facts.notes.append(f"The file holds only {facts.who}. {_loss(facts)} {SUBSET_REMEDY}")
    elif facts.has_limited_ages:
        facts.notes.append(f"The file holds only {facts.who}. {_loss_of_ages(facts)}")
    if sample == "all_women" and found and judged and women["ever_married"].min() == 1:
        facts.notes.append(
            "`sample: all_women` is set, but no woman in the file is single. If the never married "
            "were left out, P0 and every TFR are too high."
        )


def _loss(facts: Facts) -> str:
    if facts.is_chosen_by_outcome:
        return "That choice decides their ratios and rates, so none is given."
    if facts.lacks_childless_share:
        first = max(facts.lowest_parity, 1)
        return f"Ratios are given from parity {first}, flagged, and nothing that counts all women."
    if not facts.counts_all_women:
        return "Their ratios are given, flagged, and nothing that counts all women."
    return "The figures are theirs and not those of all women, and are flagged."


def _loss_of_ages(facts: Facts) -> str:
    if facts.youngest_age <= USUAL_AGES[0] and facts.oldest_age >= LEAST_OLDEST_AGE:
        return "Its TFRs leave out the few births at older ages, and are flagged."
    return f"What needs the missing ages is withheld, and the rest is flagged. {SUBSET_REMEDY}"


def _is_ever_married(recode: Recode, women: pd.DataFrame, judged: bool, facts: Facts) -> bool:
    rows, nfhs = women["row"].to_numpy() - 1, facts.nfhs
    known = women["ever_married"].notna().to_numpy()
    declared = (recode.numbers("v020", rows) == 1).any()
    factors = [name for name in FACTORS.values() if name in recode]
    has_factor = np.any([recode.numbers(name, rows) > 100 for name in factors], axis=0)
    if known.any() and not lacks_single_women(women):
        if np.any(has_factor) and judged and lacks_single_women(women[has_factor]):
            return True  # a survey of all women in some regions, and of wives in the others
        if np.any(has_factor):
            facts.notes.append(
                "The all-women factors were not used, since the file holds never-married women. "
                "Set `sample: ever_married` to use them."
            )
        elif declared:
            facts.notes.append(
                "v020 marks an ever-married sample, but the file holds never-married women, so "
                "it is taken as a sample of all women."
            )
        return False
    if declared or np.any(has_factor) or (nfhs and nfhs.ever_married):
        return True
    single, age = (women["ever_married"] == 0).sum(), women["age"].to_numpy()
    has_status = "v501" in recode or "v502" in recode
    # Where the answer is often blank, as after `mvdecode`, the blanks may be the single women.
    all_answered = known.mean() > _NEARLY_ALL
    if has_status and all_answered and not single and known.sum() > _TOO_MANY_TO_ALL_BE_MARRIED:
        return True
    if judged and all_answered:
        return is_absent(single, _expected(_SINGLE, age[known]))
    return judged and _teenagers_are_wives(women)


def _teenagers_are_wives(women: pd.DataFrame) -> bool:
    """With nothing on marriage in the file: girls of 15-17 are scarce, and many are mothers."""
    age, is_mother = women["age"].to_numpy(), women["parity"].to_numpy() > 0
    girls, teenagers = age <= 17, age <= 19
    # A population has about as many women of each age at 15-17 as at 25-34, or more.
    usual = 0.3 * ((age >= 25) & (age <= 34)).sum()
    scarce = usual >= 30 and 0 < girls.sum() < 0.65 * usual
    return bool(scarce and is_mother[teenagers].mean() > 0.4 and is_mother.mean() < 1)


def _by_marriage(status: Array, women: pd.DataFrame, facts: Facts) -> Iterator[str]:
    age = women["age"].to_numpy()
    known = age[np.isfinite(status)]
    if is_absent((status == CURRENTLY).sum(), _expected(_MARRIED, known)):
        yield "not_married"
    elif is_absent((status == FORMERLY).sum(), _expected(_WIDOWED_OR_DIVORCED, known)):
        yield "married" if facts.ever_married else "no_widows"
    at_union = (women["union"] - women["born"]).dropna().to_numpy(int)
    edge = upper_edge(at_union) if facts.ever_married else None
    if edge is not None and edge < 22 * 12 and (age >= 30).sum() >= 100:
        yield "married_young"


def _by_births(women: pd.DataFrame, ever_born: Array, facts: Facts) -> Iterator[str]:
    age, parity = women["age"].to_numpy(), women["parity"].to_numpy()
    open_interval = women["open_interval"].dropna().to_numpy(int)
    by_parity = np.bincount(parity, minlength=2)
    if facts.history_months is not None and np.isfinite(ever_born).any():
        # Mothers with no recent birth look childless here, so v201 has to tell.
        by_parity = np.bincount(ever_born[ever_born >= 0].astype(int), minlength=2)
    only_mothers = is_absent(by_parity[0], _expected(_CHILDLESS, age))
    edge = upper_edge(open_interval)
    old_enough = edge is not None and (12 * age[parity > 0] - edge > 22 * 12).sum() >= 20
    if old_enough and (facts.history_months is None or parity.all()):
        yield "recent_mothers"
    elif only_mothers:
        facts.lowest_parity = max(int(np.argmax(by_parity > 0)), 1)
        yield "mothers"
    if not parity.any():
        if is_absent(0, _expected(_MOTHERS, age)):
            yield "few_children"
    elif _lacks_recent_births(open_interval, age):
        yield "no_recent_birth"
    elif facts.history_months is None and _stops_at_a_parity(women, by_parity):
        yield "few_children"


def _lacks_recent_births(open_interval: Array, age: Array) -> bool:
    shortest = open_interval.min(initial=12 * 50)
    begins_abruptly = shortest > 9 and (open_interval < shortest + 12).sum() >= 30
    expected = _expected(_GAVE_BIRTH_LAST_HALF_YEAR, age)
    return bool(begins_abruptly or is_absent((open_interval <= 6).sum(), expected))


def _stops_at_a_parity(women: pd.DataFrame, by_parity: Array) -> bool:
    """Whether many women have the highest parity, and not one of them went on."""
    highest = len(by_parity) - 1
    at_the_top = women["open_interval"].to_numpy()[women["parity"].to_numpy() == highest]
    had_time = (at_the_top >= 36).sum()
    return (
        highest <= 12
        and women["weight"].nunique() > 1
        and is_absent(0, _LEAST_PROGRESSION * had_time)
    )


def _by_contraception(method: Array) -> Iterator[str]:
    answers = (method < 99).sum()
    not_using = (method == 0).sum()
    if answers < _NEARLY_ALL * len(method):
        return
    if is_absent(not_using, 0.1 * answers):
        yield "users"
    elif is_absent(answers - not_using, _LEAST_USING * answers) and answers == not_using:
        yield "non_users"
