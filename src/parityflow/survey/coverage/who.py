"""Who is in a file, judged from its records: all women, the ever married, or a selection."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.coverage import selections
from parityflow.survey.coverage.ages import LEAST_OLDEST_AGE, USUAL_AGES, age_range, missing_ages
from parityflow.survey.coverage.chance import can_be_judged, is_absent
from parityflow.survey.coverage.histories import stated_births
from parityflow.survey.coverage.in_part import selections_in_part
from parityflow.survey.coverage.selections import (
    CURRENTLY,
    FORMERLY,
    NEARLY_ALL,
    NEVER,
    SINGLE,
    expected,
)
from parityflow.survey.description import SurveyDescription
from parityflow.survey.layouts.variables import FACTORS
from parityflow.survey.records.recode import Recode

SUBSET_REMEDY = "Use the whole women's file, or set `sample: subset` to study these women alone."
_TOO_MANY_TO_ALL_BE_MARRIED = 500
_TOO_MANY_YOUNG_TO_ALL_BE_MARRIED = 20
_JUDGED_BY = ["row", "weight", "born", "age", "union", "ever_married", "parity", "open_interval"]


def marital_status(recode: Recode) -> Array:
    """NEVER, CURRENTLY or FORMERLY in union."""
    detailed, summary = recode.numbers("v501"), recode.numbers("v502")
    from_detailed = np.select(
        [detailed == 0, detailed <= 2, detailed <= 5], [NEVER, CURRENTLY, FORMERLY], np.nan
    )
    status = np.where(summary <= FORMERLY, summary, from_detailed)
    if not (status == FORMERLY).any():
        # Recoded into married or not, which leaves only her date of union to tell a widow.
        status[(status == NEVER) & (recode.numbers("v509") > recode.numbers("v011"))] = FORMERLY
    return status


def lacks_single_women(women: pd.DataFrame) -> bool:
    """Whether the never married are missing from these women, or are only a few strays."""
    single = women["ever_married"].to_numpy() == 0
    fewest = expected(SINGLE, women["age"].to_numpy())
    return bool(single.sum() <= max(fewest / 2, 0.01 * len(women)) and single.mean() < 0.05)


def judge_coverage(
    recode: Recode,
    everyone: pd.DataFrame,
    births: pd.DataFrame,
    sample: str,
    description: SurveyDescription,
) -> pd.Categorical | None:
    """Set who the women are, and give each one's selection if only some areas have one.

    `everyone.ever_married` is still each one's own answer.
    """
    counts = everyone["weight"].to_numpy() > 0  # a weight of zero drops a woman as surely
    women = everyone[_JUDGED_BY] if counts.all() else everyone.loc[counts, _JUDGED_BY]
    judged = can_be_judged(women["born"].to_numpy())
    found = _is_ever_married(recode, women, judged, description)
    description.ever_married = sample == "ever_married" or (found and sample != "all_women")
    women = women.assign(ever_born=_ever_born(recode, women, description))
    if judged:
        _find_selections(recode, women, births, description)
    _tell(len(everyone), description)
    if sample == "all_women" and found and judged and women["ever_married"].min() == 1:
        description.notes.append(
            "`sample: all_women` is set, but no woman in the file is single. If the never married "
            "were left out, P0 and every TFR are too high."
        )
    if not judged or description.subset or description.is_chosen_by_outcome:
        return None
    expects_single = (
        sample == "auto" and not description.ever_married and not description.selections
    )
    in_part = selections_in_part(recode, women, description, expects_single=expects_single)
    if in_part is None:
        return None
    return pd.Categorical(pd.Series(in_part, women.index).reindex(everyone.index, fill_value=""))


def _ever_born(recode: Recode, women: pd.DataFrame, description: SurveyDescription) -> Array:
    """In short histories a mother with no recent birth looks childless, so v201 has to tell."""
    if description.history_months is not None:
        stated = stated_births(recode)[women["row"].to_numpy() - 1]
        if np.isfinite(stated).any():
            return stated
    return women["parity"].to_numpy()


def _find_selections(
    recode: Recode, women: pd.DataFrame, births: pd.DataFrame, description: SurveyDescription
) -> None:
    rows, age = women["row"].to_numpy() - 1, women["age"].to_numpy()
    description.selections += selections.by_marriage(
        marital_status(recode)[rows], women, description
    )
    description.selections += selections.by_births(women, description)
    description.selections += selections.by_children(births, description)
    description.selections += selections.by_contraception(recode.numbers("v312", rows))
    if "mothers" in description.selections:
        description.lowest_parity = max(int(women["ever_born"].min()), 1)
    has_teenagers = not description.ever_married and not description.selections
    description.youngest_age, description.oldest_age = age_range(age, all_women=has_teenagers)
    description.missing_ages = missing_ages(age)


def _tell(women: int, description: SurveyDescription) -> None:
    if description.subset:
        description.flags.append("subset")
        description.notes.append(
            f"`sample: subset` is set, so every figure describes the {women:,} {description.who} "
            "in this file and no wider population. No all-women factors are used."
        )
    elif description.selections:
        description.flags.append("selected_women")
        description.notes.append(
            f"The file holds only {description.who}. {_loss(description)} {SUBSET_REMEDY}"
        )
    elif description.has_limited_ages:
        description.notes.append(
            f"The file holds only {description.who}. {_loss_of_ages(description)}"
        )


def _loss(description: SurveyDescription) -> str:
    if description.is_chosen_by_outcome:
        return "That choice decides their ratios and rates, so none is given."
    if description.lacks_childless_share:
        first = max(description.lowest_parity, 1)
        return f"Ratios are given from parity {first}, flagged, and nothing that counts all women."
    if not description.counts_all_women:
        return "Their ratios are given, flagged, and nothing that counts all women."
    return "The figures are theirs and not those of all women, and are flagged."


def _loss_of_ages(description: SurveyDescription) -> str:
    only_stops_early = description.youngest_age <= USUAL_AGES[0] and not description.missing_ages
    if only_stops_early and description.oldest_age >= LEAST_OLDEST_AGE:
        return "Its TFRs leave out the few births at older ages, and are flagged."
    return f"What needs the missing ages is withheld, and the rest is flagged. {SUBSET_REMEDY}"


def _is_ever_married(
    recode: Recode, women: pd.DataFrame, judged: bool, description: SurveyDescription
) -> bool:
    rows, nfhs = women["row"].to_numpy() - 1, description.nfhs
    known = women["ever_married"].notna().to_numpy()
    declared = (recode.numbers("v020", rows) == 1).any()
    factors = [name for name in FACTORS.values() if name in recode]
    has_factor = np.any([recode.numbers(name, rows) > 100 for name in factors], axis=0)
    if known.any() and not lacks_single_women(women):
        if np.any(has_factor) and judged and lacks_single_women(women[has_factor]):
            return True  # a survey of all women in some regions, and of wives in the others
        if np.any(has_factor):
            description.notes.append(
                "The all-women factors were not used, since the file holds never-married women. "
                "Set `sample: ever_married` to use them."
            )
        elif declared:
            description.notes.append(
                "v020 marks an ever-married sample, but the file holds never-married women, so "
                "it is taken as a sample of all women."
            )
        return False
    if declared or np.any(has_factor) or (nfhs and nfhs.ever_married):
        return True
    single, age = (women["ever_married"] == 0).sum(), women["age"].to_numpy()
    has_status = "v501" in recode or "v502" in recode
    # Where the answer is often blank, as after `mvdecode`, the blanks may be the single women.
    all_answered = known.mean() > NEARLY_ALL
    too_many = known.sum() > _TOO_MANY_TO_ALL_BE_MARRIED
    too_young = judged and (age[known] < 25).sum() >= _TOO_MANY_YOUNG_TO_ALL_BE_MARRIED
    if has_status and all_answered and not single and (too_many or too_young):
        return True
    if judged and all_answered:
        return is_absent(single, expected(SINGLE, age[known]))
    return judged and _teenagers_are_wives(women)


def _teenagers_are_wives(women: pd.DataFrame) -> bool:
    """With nothing on marriage in the file: girls of 15-17 are scarce, and many are mothers."""
    age, is_mother = women["age"].to_numpy(), women["parity"].to_numpy() > 0
    girls, teenagers = age <= 17, age <= 19
    # A population has about as many women of each age at 15-17 as at 25-34, or more.
    usual = 0.3 * ((age >= 25) & (age <= 34)).sum()
    scarce = usual >= 30 and 0 < girls.sum() < 0.65 * usual
    return bool(scarce and is_mother[teenagers].mean() > 0.4 and is_mother.mean() < 1)
