"""Whose birth histories were asked, and how far back they are whole."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.coverage.ages import USUAL_AGES
from parityflow.survey.coverage.chance import SURELY_SOME, can_be_judged, upper_edge
from parityflow.survey.coverage.regions import in_regions
from parityflow.survey.description import SurveyDescription
from parityflow.survey.layouts.variables import slot_columns
from parityflow.survey.records.recode import Recode

DHS_SLOTS = 18  # no full DHS file has fewer
MOST_MISMATCHED = 0.05
_WORTH_A_NOTE = 0.01
_NO_ANSWER = 90
_MOST_CUT_SHORT = 0.001
_SURELY_OF_CHILDBEARING_AGE = 22 * 12
_LONGEST_WINDOW = 10 * 12


def stated_births(recode: Recode) -> Array:
    """v201, with NaN for no answer."""
    stated = recode.numbers("v201")
    return np.where(stated < _NO_ANSWER, stated, np.nan)


def not_asked(recode: Recode, slots: pd.DataFrame, cluster: Array, among: Array) -> Array:
    """The women `among` these who have no births listed, and are not known to be childless."""
    woman = slots["woman"].to_numpy()
    listed, stated = np.bincount(woman, minlength=len(among)), stated_births(recode)
    age = (recode.numbers("v008") - recode.numbers("v011")) / 12
    has_none = among & (listed == 0)
    unasked = has_none & (stated > 0)
    surely_mother = np.where(stated > 0, 3.0, 0.5 * (age >= 25))
    parts = [(age >= USUAL_AGES[1] + 1).astype(int)]
    if "v024" in recode:
        parts.append(recode.categories("v024"))
    born = recode.numbers("v011")[among].astype(int)
    if unasked.any() or ("v201" not in recode and can_be_judged(born)):
        if _lacks_early_births(recode, slots, stated > listed, among):
            # Many a mother has no recent birth, and her exposure counts.
            unasked, surely_mother = np.zeros(len(among), bool), 0.2 * ((age >= 20) & (age < 35))
        else:
            parts += [cluster, np.where(among, age // 5, 0).astype(int)]
    # After a merge from the births file, a blank v201 is all that marks the childless.
    if (stated[among] == 0).any():
        unasked |= has_none & np.isnan(stated)

    # Where a whole part of the sample has no births, its childless women were not asked either.
    for part in parts if listed[among].any() else ():
        expected, found = (np.bincount(part, each * among) for each in (surely_mother, listed))
        if ((found == 0) & (expected >= SURELY_SOME)).any():
            # Beside such a part, a smaller one with no births is no accident either.
            unasked |= among & ((found == 0) & (expected >= 2))[part]
    return unasked


def _lacks_early_births(recode: Recode, slots: pd.DataFrame, is_short: Array, among: Array) -> bool:
    """Whether histories stop some years back, or a good many of them are short of v201."""
    slots = slots[among[slots["woman"]]]
    woman = slots["woman"].to_numpy()
    listed = np.bincount(woman, minlength=len(among))
    of_short = listed[is_short & (listed > 0)]
    # Too few slots would leave them all with the same number of births.
    if len(of_short) > MOST_MISMATCHED * (listed > 0).sum() and np.ptp(of_short) > 0:
        return True
    women = pd.DataFrame(
        {
            "row": np.arange(1, len(among) + 1),
            "interview": recode.numbers("v008"),
            "born": recode.numbers("v011"),
        }
    )
    position = (np.cumsum(among) - 1)[woman]
    months, _ = _shortest_reach(
        recode, women[among].astype(int), position, slots["b3"].to_numpy(int), is_short[among]
    )
    return months is not None


def _shortest_reach(
    recode: Recode, women: pd.DataFrame, woman: Array, date: Array, is_short: Array
) -> tuple[int | None, Array]:
    """How far back the histories go, in the whole file or else in the region where they stop.

    It also says which women that is true of.
    """
    interview = women["interview"].to_numpy()
    age, asked_in = interview - women["born"].to_numpy(), interview[woman]
    ago, has_births = asked_in - date, np.bincount(woman, minlength=len(women)) > 0
    months = reach(ago, asked_in, age, is_short[has_births])
    # Where v201 agrees with every history, no region can have lost births.
    if months is not None or "v024" not in recode or ("v201" in recode and not is_short.any()):
        return months, np.ones(len(women), bool)
    region = recode.categories("v024")[women["row"].to_numpy() - 1]
    found = {}
    for code, births in pd.Series(woman).groupby(region[woman]).indices.items():
        there = region == code
        own = reach(ago[births], asked_in[births], age[there], is_short[there & has_births])
        if own is not None:
            found[code] = own
    return min(found.values(), default=None), np.isin(region, list(found))


def judge_histories(
    recode: Recode, women: pd.DataFrame, births: pd.DataFrame, description: SurveyDescription
) -> None:
    """Hold the births against v201 and bord, and set how far back they are all there.

    `births` holds the file's filled slots, each woman's oldest first.
    """
    woman, date = births["woman"].to_numpy(), births["b3"].to_numpy(int)
    interview, born = women["interview"].to_numpy(), women["born"].to_numpy()
    listed = np.bincount(woman, minlength=len(women))
    stated = stated_births(recode)[women["row"].to_numpy() - 1]
    ago = interview[woman] - date
    is_oldest = np.diff(woman, prepend=-1) != 0
    oldest_ago, first_order, last_order = np.full((3, len(women)), np.nan)
    oldest_ago[woman[is_oldest]] = ago[is_oldest]
    first_order[woman[is_oldest]] = births["bord"].to_numpy()[is_oldest]
    is_latest = np.roll(is_oldest, -1)
    last_order[woman[is_latest]] = births["bord"].to_numpy()[is_latest]
    is_short = np.fmax(stated, last_order) > listed
    judged = can_be_judged(born)

    slots = len(slot_columns(recode.data, "b3"))
    is_counted = "v201" in recode or "bord" in recode
    cut = (listed == slots) & (is_short if is_counted else judged and _fills_up(listed, slots))
    months, cut_short = _shortest_reach(recode, women, woman, date, is_short)
    if months is not None:
        description.history_months = months
        where = in_regions(recode, women["row"].to_numpy()[cut_short] - 1, description)
        description.notes.append(
            f"The birth histories{where} reach back only {months} months, as in a malaria survey"
            + (f": {is_short.sum():,} women had earlier births." if is_short.any() else ".")
        )
    if slots < DHS_SLOTS and cut.mean() > _MOST_CUT_SHORT:
        lacks_latest = is_first_birth_first(births) or (last_order < stated)[cut].mean() > 0.5
        months = 0 if lacks_latest else max(int(oldest_ago[cut].min()) - 1, 0)
        description.history_months = min(months, description.history_months or months)
        description.notes.append(
            f"The birth slots stop at b3_{slots:02}, too few for {cut.sum():,} women, so histories "
            f"are {description.histories}. Make the extract again with every b3 column."
        )
    if description.history_months is not None:
        return

    unlisted = np.nansum(np.fmax(stated, last_order)[is_short] - listed[is_short])
    if judged and (last_order > listed).mean() > MOST_MISMATCHED:
        # bord is the history's own count, so here it is not v201 that is wrong.
        lacks_only_earliest = first_order + listed - 1 == np.fmax(stated, last_order)
        is_recent_whole = lacks_only_earliest[is_short & (listed > 0)].mean() > 1 - MOST_MISMATCHED
        whole_for = np.nanquantile(oldest_ago[is_short], 0.01) if is_recent_whole else 0
        description.history_months = int(whole_for)
        description.notes.append(
            f"By bord and v201, {unlisted:,.0f} births of {is_short.sum():,} women are missing "
            "from the histories, as when dead children are dropped. Use the whole women's file."
        )
    elif judged and "v201" not in recode and _has_too_many_childless(women):
        description.history_months = 0
        description.notes.append(
            "Far more of the older women have no birth listed than are childless anywhere, so "
            "many histories seem not to have been asked. Keep v201 in the file, to tell whose."
        )
    elif (differs := np.isfinite(stated) & (stated != listed)).mean() > _WORTH_A_NOTE:
        if differs.mean() > MOST_MISMATCHED:
            description.flags.append("history_mismatch")
        description.notes.append(
            f"v201 differs from the birth history for {differs.sum():,} of {len(women):,} women. "
            "Parity is counted from the history, so births missing there lower every estimate."
        )


def _has_too_many_childless(women: pd.DataFrame) -> bool:
    older = women[(women["age"] >= 35) & (women["ever_married"] != 0)]
    # With no word on marriage these may be single, as two in five graduates are in some countries.
    most = 0.25 if older["ever_married"].notna().all() else 0.45
    return bool(len(older) >= 100 and most < (older["parity"] == 0).mean() < 1)


def _fills_up(listed: Array, slots: int) -> bool:
    """Whether so many women use the last slot that some of them must have had more children."""
    return bool((listed == slots).sum() >= max(30, 0.005 * len(listed)))


def is_first_birth_first(slots: pd.DataFrame) -> bool:
    """Whether slot 01 holds the first birth, as after a reshape by bord, and not the latest."""
    woman, slot, date = (slots[name].to_numpy() for name in ("woman", "slot", "b3"))
    in_first = np.full(woman.max(initial=0) + 1, np.nan)
    in_first[woman[slot == 0]] = date[slot == 0]
    later = date[slot == 1] - in_first[woman[slot == 1]]
    return bool((later > 0).sum() > (later < 0).sum())


def reach(ago: Array, interview: Array, age_in_months: Array, is_short: Array) -> int | None:
    """The months that every history covers, if births stop short of where they should.

    `ago` and `interview` are of each birth, `age_in_months` of each woman, and `is_short` says of
    each woman with a birth listed whether v201 gives her more.
    """
    edges = []
    if can_be_judged(age_in_months):
        since_last_interview = ago + (interview.max(initial=0) - interview)
        edges = [edge for edge in map(upper_edge, (ago, since_last_interview)) if edge is not None]
    if edges and (age_in_months - edges[0] > _SURELY_OF_CHILDBEARING_AGE).sum() < 20:
        edges = []
    # A small sample shows no edge, but its v201 still tells.
    if not edges and is_short.sum() >= max(5, len(is_short) / 4) and ago.max() <= _LONGEST_WINDOW:
        edges = [int(ago.max())]
    if not edges:
        return None
    by_month = pd.Series(ago).groupby(interview).agg(["max", "size"])
    by_chance = SURELY_SOME * edges[0] / by_month["size"]
    if (by_month["max"] + by_chance < edges[0]).any():
        # A cut-off in January gives those interviewed first the shortest histories.
        return max(edges[-1] - int(np.ptp(interview)), 0)
    return edges[0]
