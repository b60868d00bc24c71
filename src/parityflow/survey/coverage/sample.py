"""Who is in a file, judged from its records: all women, the ever married, or a selection."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.chance import can_be_judged, hardly_any
from parityflow.survey.coverage.ages import age_range, missing_ages
from parityflow.survey.coverage.regions import areas_of
from parityflow.survey.coverage.selections import (
    SINGLE,
    evidence,
    expected,
    find_selections,
    lacks_single_women,
    lowest_number_of_children,
)
from parityflow.survey.coverage.subgroups import selections_by_area
from parityflow.survey.description import USUAL_AGES, Findings, SurveyDescription
from parityflow.survey.india import Round
from parityflow.survey.records.marriage import teenagers_are_wives
from parityflow.survey.records.recode import Recode

_TOO_MANY_TO_ALL_BE_MARRIED = 500
_TOO_MANY_YOUNG_TO_ALL_BE_MARRIED = 20


@dataclass(frozen=True, kw_only=True)
class Sample(Findings):
    ever_married: bool
    subset: bool
    declared: bool
    selections: tuple[str, ...] = ()
    lowest_parity: int = 0
    youngest_age: int = USUAL_AGES[0]
    oldest_age: int = USUAL_AGES[1]
    missing_ages: tuple[int, ...] = ()
    selected_in_part: dict[str, str] = field(default_factory=dict)


def judge_sample(
    recode: Recode,
    everyone: pd.DataFrame,
    births: pd.DataFrame,
    regions: pd.Categorical,
    *,
    setting: str,
    nfhs: Round | None,
    has_whole_histories: bool,
    lacks_some_mothers: bool,
) -> tuple[Sample, pd.Categorical | None]:
    """Who the women are, and the selection in each woman's area if only some areas have one.

    `everyone` is the table of women, with each one's stated all-women factor as `factor`, and
    `setting` is the value of `sample`.
    """
    women = evidence(recode, everyone, births, has_whole_histories=has_whole_histories)
    judged = can_be_judged(women["born"].to_numpy())
    seems_ever_married = _is_ever_married(recode, women, nfhs, judged=judged)
    conflicts = _conflicts(
        recode, women, setting, seems_ever_married=seems_ever_married, judged=judged
    )
    sample = Sample(
        ever_married=setting == "ever_married" or (seems_ever_married and setting != "all_women"),
        subset=setting == "subset",
        declared=setting in ("all_women", "ever_married"),
        selections=("some_mothers",) if lacks_some_mothers else (),
        notes=conflicts.notes,
        flags=conflicts.flags,
    )
    if not judged:
        return sample, None

    is_of_wives = sample.ever_married or seems_ever_married
    selections = sample.selections + tuple(
        find_selections(women, ever_married=is_of_wives, has_whole_histories=has_whole_histories)
    )
    youngest, oldest = age_range(women, has_single_women=not is_of_wives and not selections)
    ever_born = women["ever_born"].to_numpy()
    sample = replace(
        sample,
        selections=selections,
        lowest_parity=lowest_number_of_children(ever_born) if "mothers" in selections else 0,
        youngest_age=youngest,
        oldest_age=oldest,
        missing_ages=missing_ages(women["age"].to_numpy()),
    )
    whole = replace(
        SurveyDescription.from_findings(sample),
        ever_married=is_of_wives,
        history_months=None if has_whole_histories else 0,
    )
    if sample.subset or whole.is_chosen_by_outcome:
        return sample, None
    areas = areas_of(recode, regions, women["row"].to_numpy() - 1)
    by_name, by_woman = selections_by_area(women, areas, whole)
    if not by_name:
        return sample, None
    in_area = pd.Series(by_woman, women.index).reindex(everyone.index, fill_value="")
    return replace(sample, selected_in_part=by_name), pd.Categorical(in_area)


def _has_single_women(women: pd.DataFrame) -> bool:
    """Whether the never married are more than a few miscoded records."""
    known = women[["ever_married", "age"]].dropna()
    single = known["ever_married"].to_numpy() == 0
    fewest = expected(SINGLE, known["age"].to_numpy())
    return bool(single.any()) and bool(
        single.sum() > max(fewest / 2, 0.01 * len(known)) or single.mean() >= 0.05
    )


def is_marked_ever_married(recode: Recode, factor: Array, nfhs: Round | None) -> bool:
    """Whether v020, the all-women factors or the NFHS round point to an ever-married sample."""
    by_round = nfhs is not None and nfhs.ever_married
    return by_round or not hardly_any(factor > 1) or not hardly_any(recode.numbers("v020") == 1)


def _is_ever_married(
    recode: Recode, women: pd.DataFrame, nfhs: Round | None, *, judged: bool
) -> bool:
    has_factor = women["factor"].to_numpy() > 1
    has_factors = not hardly_any(has_factor)
    if _has_single_women(women):
        # A survey may take all women in some regions, and ever-married women in the others.
        return has_factors and judged and not _has_single_women(women[has_factor])
    if is_marked_ever_married(recode, women["factor"].to_numpy(), nfhs):
        return True
    married, age = women["ever_married"].to_numpy(), women["age"].to_numpy()
    known = np.isfinite(married)
    too_many = known.sum() > _TOO_MANY_TO_ALL_BE_MARRIED
    too_young = judged and (age[known] < 25).sum() >= _TOO_MANY_YOUNG_TO_ALL_BE_MARRIED
    has_status = "v501" in recode or "v502" in recode
    if has_status and (too_many or too_young) and (married == 0).sum() <= 1:
        return True
    if not judged:
        return False
    if known.mean() > 0.5:
        return lacks_single_women(women)
    return teenagers_are_wives(age, women["parity"].to_numpy() > 0)


def _conflicts(
    recode: Recode, women: pd.DataFrame, setting: str, *, seems_ever_married: bool, judged: bool
) -> Findings:
    """Notes where the setting, v020 or the factors disagree with the women's marital status."""
    has_single_women = _has_single_women(women)
    has_factors = not hardly_any(women["factor"].to_numpy() > 1)
    if setting == "all_women" and seems_ever_married and judged:
        note = (
            "`sample: all_women` is set, but the file seems to lack never-married women. If they "
            "were left out, P0 and every TFR are too high: remove the setting."
        )
        return Findings(notes=[note], flags=["selected_women"])
    if not has_single_women or seems_ever_married or setting == "subset":
        return Findings()
    if setting == "ever_married":
        note = (
            "`sample: ever_married` is set, but the file holds never-married women. All-women "
            "factors would count them twice, and make every TFR too low. If they are truly "
            "single, remove the setting."
        )
        return Findings(notes=[note], flags=["selected_women"])
    if setting == "auto" and has_factors:
        note = "The all-women factors were not used, since the file holds never-married women."
        return Findings(notes=[note])
    if setting == "auto" and not hardly_any(recode.numbers("v020") == 1):
        note = (
            "v020 marks an ever-married sample, but the file holds never-married women, so it is "
            "taken as a sample of all women."
        )
        return Findings(notes=[note])
    return Findings()
