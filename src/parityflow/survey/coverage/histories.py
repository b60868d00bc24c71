"""How far back the birth histories are complete."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.chance import ENOUGH_EXPECTED, can_be_judged, cutoff, hardly_any, is_outlying
from parityflow.survey.coverage.regions import in_regions
from parityflow.survey.description import Findings
from parityflow.survey.layouts.variables import slot_columns
from parityflow.survey.records.births import is_first_birth_first, stated_births
from parityflow.survey.records.recode import Recode

MOST_MISMATCHED = 0.05  # of women; beyond it, births that are missing bias the estimates
_DHS_SLOTS = 18  # no full DHS file has fewer
_WORTH_A_NOTE = 0.01
_MOST_OVERFLOWING = 0.001
_SURELY_OF_CHILDBEARING_AGE = 22 * 12
_LONGEST_WINDOW = 10 * 12


@dataclass(frozen=True, kw_only=True)
class Histories(Findings):
    history_months: int | None = None


def judge_histories(
    recode: Recode, women: pd.DataFrame, slots: pd.DataFrame, regions: pd.Categorical
) -> Histories:
    """Compare the births listed with v201 and bord, and find how far back they are all there.

    `slots` holds the filled birth slots, with each woman's oldest first.
    """
    mother, date = slots["woman"].to_numpy(), slots["b3"].to_numpy(int)
    rows = women["row"].to_numpy() - 1
    listed = np.bincount(mother, minlength=len(women))
    stated = stated_births(recode)[rows]
    is_oldest = np.diff(mother, prepend=-1) != 0
    is_latest = np.roll(is_oldest, -1)
    oldest_ago, first_order, last_order = np.full((3, len(women)), np.nan)
    oldest_ago[mother[is_oldest]] = (women["interview"].to_numpy()[mother] - date)[is_oldest]
    first_order[mother[is_oldest]] = slots["bord"].to_numpy()[is_oldest]
    last_order[mother[is_latest]] = slots["bord"].to_numpy()[is_latest]
    ever_born = np.fmax(stated, last_order)
    is_short = ever_born > listed
    judged = can_be_judged(women["born"].to_numpy())

    notes = []
    months, affected = months_covered(recode, women, mother, date, is_short)
    if months is not None:
        notes.append(
            f"The birth histories{in_regions(regions, rows[affected])} reach back only {months} "
            "months, as in a malaria survey"
            + (f": {is_short.sum():,} women had earlier births." if is_short.any() else ".")
        )
    width = len(slot_columns(recode.data, "b3"))
    is_counted = "v201" in recode or "bord" in recode
    overflows = (listed == width) & (
        is_short if is_counted else judged and _is_last_slot_crowded(listed, width)
    )
    if width < _DHS_SLOTS and overflows.mean() > _MOST_OVERFLOWING and not hardly_any(overflows):
        lacks_latest = is_first_birth_first(slots) or (last_order < stated)[overflows].mean() > 0.5
        complete_for = 0 if lacks_latest else max(int(oldest_ago[overflows].min()) - 1, 0)
        months = complete_for if months is None else min(months, complete_for)
        extent = f"whole only for the last {months} months" if months else "incomplete"
        notes.append(
            f"The birth slots stop at b3_{width:02}, too few for {overflows.sum():,} women, so "
            f"histories are {extent}. Make the extract again with every b3 column."
        )
    if months is not None:
        return Histories(history_months=months, notes=notes)

    if judged and (last_order > listed).mean() > MOST_MISMATCHED:
        # bord comes from the history itself, so here births are missing and v201 is not at fault.
        lacks_only_earliest = (first_order + listed - 1 == ever_born)[is_short & (listed > 0)]
        has_recent_births = lacks_only_earliest.mean() > 1 - MOST_MISMATCHED
        months = int(np.nanquantile(oldest_ago[is_short], 0.01)) if has_recent_births else 0
        note = (
            f"By bord and v201, {(ever_born - listed)[is_short].sum():,.0f} births of "
            f"{is_short.sum():,} women are missing from the histories, as when dead children are "
            "dropped. Use the whole women's file."
        )
        return Histories(history_months=months, notes=[note])
    if judged and "v201" not in recode and _has_too_many_childless(women):
        note = (
            "Far more of the older women have no birth listed than are childless anywhere, so "
            "many histories seem not to have been asked. Keep v201 in the file, to tell whose."
        )
        return Histories(history_months=0, notes=[note])
    if judged and "v201" not in recode and _are_of_one_sex(slots["b4"].to_numpy()):
        note = (
            "By b4, the children are all of one sex, so the other births seem to be missing. Use "
            "every birth, or set `b4` to `null` in `columns` if it is not the child's sex."
        )
        return Histories(history_months=0, notes=[note])
    differs = np.isfinite(stated) & (stated != listed)
    if differs.mean() <= _WORTH_A_NOTE:
        return Histories()
    note = (
        f"v201 differs from the birth history for {differs.sum():,} of {len(women):,} women. "
        "Parity is counted from the history, so births missing there lower every estimate."
    )
    flags = ["history_mismatch"] if differs.mean() > MOST_MISMATCHED else []
    return Histories(notes=[note], flags=flags)


def _has_too_many_childless(women: pd.DataFrame) -> bool:
    older = women[(women["age"] >= 35) & (women["ever_married"] != 0)]
    # If marital status is unknown they may be single, as two in five graduates are in some places.
    most = 0.25 if hardly_any(older["ever_married"].isna().to_numpy()) else 0.45
    return bool(len(older) >= 100 and most < (older["parity"] == 0).mean() < 1)


def _are_of_one_sex(sex: Array) -> bool:
    return len(sex) >= 100 and (hardly_any(sex != 1) or hardly_any(sex != 2))


def _is_last_slot_crowded(listed: Array, width: int) -> bool:
    """Whether so many women use the last slot that some of them must have had more children."""
    return bool((listed == width).sum() >= max(30, 0.005 * len(listed)))


def months_covered(
    recode: Recode, women: pd.DataFrame, mother: Array, date: Array, is_short: Array
) -> tuple[int | None, Array]:
    """The months that the histories cover if they stop short, in the whole file or in a region.

    `mother` and `date` describe each birth, and `is_short` says whether each woman has had more
    births than are listed. The second result marks the women whose histories stop.
    """
    interview = women["interview"].to_numpy()
    age, ago = interview - women["born"].to_numpy(), interview[mother] - date
    is_mother = np.bincount(mother, minlength=len(women)) > 0
    # A stray woman with a whole history, or a mistyped interview, would hide where the rest stop.
    longest = np.zeros(len(women), ago.dtype)
    np.maximum.at(longest, mother, ago)
    is_stray = is_outlying(longest) | is_outlying(interview) | is_outlying(-interview)
    if is_stray.any():
        mother, ago = mother[~is_stray[mother]], ago[~is_stray[mother]]

    months = _window(ago, interview[mother], age, is_short[is_mother])
    # Where v201 agrees with the histories, no region can have lost births.
    if months is not None or "v024" not in recode or ("v201" in recode and hardly_any(is_short)):
        return months, np.ones(len(women), bool)
    region = recode.categories("v024")[women["row"].to_numpy() - 1]
    found = {}  # the months covered in each region whose histories stop
    for code, births in pd.Series(mother).groupby(region[mother]).indices.items():
        there = region == code
        births = births[
            ~np.isin(mother[births], np.flatnonzero(there)[is_outlying(longest[there])])
        ]
        own = _window(
            ago[births], interview[mother[births]], age[there], is_short[there & is_mother]
        )
        if own is not None:
            found[code] = own
    return min(found.values(), default=None), np.isin(region, list(found))


def _window(ago: Array, interview: Array, age_in_months: Array, is_short: Array) -> int | None:
    """The months that every history covers, or None if the births go back as far as they should.

    `ago` and `interview` describe each birth, `age_in_months` each woman, and `is_short` each
    woman who has a birth listed.
    """
    if not len(ago):
        return None
    cutoffs = []
    if can_be_judged(age_in_months):
        since_last_interview = ago + (interview.max() - interview)
        cutoffs = [each for each in map(cutoff, (ago, since_last_interview)) if each is not None]
    # Young women's births stop some years back only because they were children before then.
    if cutoffs and (age_in_months - cutoffs[0] > _SURELY_OF_CHILDBEARING_AGE).sum() < 20:
        cutoffs = []
    # A small sample shows no sharp cutoff, but its v201 still shows that births are missing.
    if not cutoffs and is_short.sum() >= max(5, len(is_short) / 4) and ago.max() <= _LONGEST_WINDOW:
        cutoffs = [int(ago.max())]
    if not cutoffs:
        return None
    by_month = pd.Series(ago).groupby(interview).agg(["max", "size"])
    by_chance = ENOUGH_EXPECTED * cutoffs[0] / by_month["size"]
    if (by_month["max"] + by_chance < cutoffs[0]).any():
        # A cutoff at a fixed date gives the women interviewed first the shortest histories.
        return max(cutoffs[-1] - int(np.ptp(interview)), 0)
    return cutoffs[0]
