"""The women whose birth history was not asked, who must not be taken for childless."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.survey.chance import can_be_judged, hardly_any, is_absent
from parityflow.survey.coverage.histories import MOST_MISMATCHED, months_covered
from parityflow.survey.coverage.regions import in_regions
from parityflow.survey.description import USUAL_AGES, Findings
from parityflow.survey.records.births import stated_births
from parityflow.survey.records.recode import Recode

_ENOUGH_TO_DESCRIBE = 25  # notes go into the report, which must describe no single woman


class Unasked(NamedTuple):
    rows: Array  # whether each row of the file is to be set aside
    # They are many and nearly all mothers, so setting them aside leaves too many childless women.
    are_mothers: bool
    findings: Findings


def find_unasked(
    recode: Recode,
    slots: pd.DataFrame,
    cluster: Array,
    regions: pd.Categorical,
    is_single: Array,
    among: Array,
) -> Unasked:
    """The women `among` these rows who have no birth history and are not known to be childless.

    Many surveys ask only ever-married women about births, so a never-married woman who has no
    answer counts as childless.
    """
    listed, stated = np.bincount(slots["woman"], minlength=len(among)), stated_births(recode)
    age = (recode.numbers("v008") - recode.numbers("v011")) // 12
    no_answer = among & (listed == 0) & np.isnan(stated)
    for women in (among & is_single, among & ~is_single):
        if "v201" in recode and _is_blank_at_random(stated[women], listed[women]):
            no_answer &= ~women
    wives_lack_answers = "v201" in recode and not hardly_any((no_answer & ~is_single)[among])
    unasked = _without_history(recode, slots, cluster, listed, age, among, wives_lack_answers)
    no_answer &= ~unasked
    notes, flags = [], []
    # After a merge from the births file no woman has a v201 of 0, and a blank marks the childless.
    if not hardly_any(stated[among] == 0):
        # If many wives are set aside, keeping every single woman would over-represent the single.
        wives = among & ~unasked & ~is_single
        only_single = no_answer[wives].sum() <= MOST_MISMATCHED * wives.sum()
        childless = no_answer & is_single & only_single
        unasked |= no_answer & ~childless
        if single := int(childless.sum()):
            notes.append(
                f"{single:,} never-married women were not asked about births (v201 is blank), and "
                "count as childless. Any births that they have had are missed."
            )
    if not (among & ~unasked).any():
        raise ParityflowError(
            "No woman has a birth in b3, though v201 says that there are mothers. Use a file with "
            "the birth histories."
        )
    if unasked.any():
        who = ""
        if unasked.sum() >= _ENOUGH_TO_DESCRIBE:
            where = in_regions(regions, np.flatnonzero(unasked))
            who = f", aged {age[unasked].min():.0f}-{age[unasked].max():.0f}{where},"
        notes.append(
            f"{unasked.sum():,} of {among.sum():,} women{who} have no birth history and are not "
            "known to be childless, so they are left out of every estimate."
        )
    usual = among & (age <= USUAL_AGES[1])
    if (unasked & usual).sum() > MOST_MISMATCHED * usual.sum():
        flags.append("history_not_asked")
    are_mothers = bool(flags) and bool((stated > 0)[unasked & usual].mean() > 0.98)
    return Unasked(unasked, are_mothers, Findings(notes=notes, flags=flags))


def _is_blank_at_random(stated: Array, listed: Array) -> bool:
    """Whether v201 is blank about as often with births listed as without.

    A blank is then a gap in that one answer, and no sign that the history was not asked.
    """
    is_blank, has_births = np.isnan(stated), listed > 0
    if hardly_any(is_blank[has_births]):
        return False
    expected = is_blank[has_births].mean() * np.sum(~has_births)
    return bool(is_blank[~has_births].sum() <= expected + 3 * np.sqrt(expected))


def _without_history(
    recode: Recode,
    slots: pd.DataFrame,
    cluster: Array,
    listed: Array,
    age: Array,
    among: Array,
    wives_lack_answers: bool,
) -> Array:
    """Mothers with no birth listed, and every woman of a whole subsample that has none."""
    stated = stated_births(recode)
    unasked = among & (listed == 0) & (stated > 0)
    # A low estimate of the births that each woman would have listed if she had been asked.
    fewest_births = np.where(stated > 0, 3.0, 0.5 * (age >= 25))
    subsamples = [(age > USUAL_AGES[1]).astype(int), recode.categories("v024")]
    born = recode.numbers("v011")[among].astype(int)
    if unasked.any() or wives_lack_answers or ("v201" not in recode and can_be_judged(born)):
        if _lacks_early_births(recode, slots, stated > listed, among):
            # In short histories many mothers have no birth listed, and their exposure counts.
            unasked, fewest_births = np.zeros(len(among), bool), 0.2 * ((age >= 20) & (age < 35))
        else:
            subsamples += [cluster, np.where(among, age // 5, 0).astype(int)]
    if hardly_any(listed[among] > 0):
        return unasked
    for subsample in subsamples:
        expected = np.bincount(subsample, fewest_births * among)
        mothers = np.bincount(subsample, (listed > 0) & among)
        not_asked = is_absent(mothers, expected)
        if not_asked.any():
            # Once some subsamples were not asked, a small one with no births is no accident.
            unasked |= among & (not_asked | ((mothers == 0) & (expected >= 2)))[subsample]
    return unasked


def _lacks_early_births(recode: Recode, slots: pd.DataFrame, is_short: Array, among: Array) -> bool:
    """Whether the histories stop some years back, or many list fewer births than v201."""
    slots = slots[among[slots["woman"]]]
    mother = slots["woman"].to_numpy()
    listed = np.bincount(mother, minlength=len(among))
    of_short = listed[is_short & (listed > 0)]
    # Too few slots, by contrast, would leave them all with the same number of births.
    if len(of_short) > MOST_MISMATCHED * (listed > 0).sum() and np.ptp(of_short) > 0:
        return True
    women = pd.DataFrame(
        {
            "row": np.arange(1, len(among) + 1),
            "interview": recode.numbers("v008"),
            "born": recode.numbers("v011"),
        }
    )
    position, date = (np.cumsum(among) - 1)[mother], slots["b3"].to_numpy(int)
    months, _ = months_covered(recode, women[among].astype(int), position, date, is_short[among])
    return months is not None
