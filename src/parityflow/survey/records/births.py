"""From each woman's birth slots to a table with a row for each birth."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.layouts.variables import PER_BIRTH, slot_columns
from parityflow.survey.records.recode import Recode

_AGE_AT_DEATH_UNKNOWN = 997
_PARITY_UNKNOWN = 90
_DIED_AT_AGE_IN_YEARS = (300, 399)  # the first digit of b6 is its unit
_COPIED = {"b11": "preceding_interval", "b19": "months_ago"}


def stated_births(recode: Recode) -> Array:
    """v201 for each row, with NaN for no answer."""
    stated = recode.numbers("v201")
    return np.where(stated < _PARITY_UNKNOWN, stated, np.nan)


def filled_slots(recode: Recode) -> pd.DataFrame:
    """A row for each filled slot, with the mother's position in the file as `woman`.

    A slot that has a sex or an order but no date is kept, with NaN for its date.
    """
    always = ("b3", "bord", "b4", "b5", "b7")
    variables = [*always, *(each for each in PER_BIRTH if each not in always and each in recode)]
    slots = []
    for number, column in enumerate(slot_columns(recode.data, "b3")):
        names = {each: each + column[2:] for each in variables}
        marks = [names[each] for each in ("b3", "bord", "b4") if names[each] in recode.data]
        filled = np.flatnonzero(~np.all([recode.data[m].array.isna() for m in marks], axis=0))
        values = {each: recode.numbers(name, filled) for each, name in names.items()}
        slots.append({"woman": filled, "slot": np.full(len(filled), number)} | values)
    joined = {key: np.concatenate([slot[key] for slot in slots]) for key in slots[0]}
    return pd.DataFrame(joined, copy=False)


def is_first_birth_first(slots: pd.DataFrame) -> bool:
    """Whether slot 01 holds the first birth, as after a reshape by bord, and not the latest."""
    woman, slot, date = (slots[name].to_numpy() for name in ("woman", "slot", "b3"))
    in_first = np.full(woman.max(initial=0) + 1, np.nan)
    in_first[woman[slot == 0]] = date[slot == 0]
    later = date[slot == 1] - in_first[woman[slot == 1]]
    return bool((later > 0).sum() > (later < 0).sum())


def oldest_first(slots: pd.DataFrame, kept: Array) -> pd.DataFrame:
    """The slots of the kept rows in order of birth, with `woman` as a position among those rows."""
    if not kept.all():
        slots = slots[kept[slots["woman"]]]
        slots = slots.assign(woman=(np.cumsum(kept) - 1)[slots["woman"]])
    woman, date, slot = (slots[name].to_numpy(np.int64) for name in ("woman", "b3", "slot"))
    # Slot 01 is usually the latest birth, so among twins the higher slot came first.
    if not is_first_birth_first(slots):
        slot = -slot
    return slots.take(np.argsort((woman << 32) + (date << 8) + slot, kind="stable"))


def births_table(slots: pd.DataFrame, rows: Array, *, count_deliveries: bool) -> pd.DataFrame:
    """The table of births, from slots in order of birth. `rows` is each woman's row in the file."""
    woman, date = slots["woman"].to_numpy(np.int32), slots["b3"].to_numpy(np.int32)
    sex, alive, age_at_death = (slots[name].to_numpy() for name in ("b4", "b5", "b7"))

    is_first = np.diff(woman, prepend=-1) != 0
    row_of_first_birth = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]

    def cumulative_by_mother(values: Array) -> Array:
        running = np.cumsum(values)
        return running - (running - values)[row_of_first_birth]

    twin = ~is_first & (np.diff(date, prepend=0) == 0)
    counted = ~twin if count_deliveries else np.ones(len(woman), bool)
    # When twins count as one delivery, its number of sons must include the second twin.
    last_child = np.append(np.flatnonzero(counted)[1:], len(woman))[np.cumsum(counted) - 1] - 1
    has_sex = (sex == 1) | (sex == 2)
    sons = np.where(cumulative_by_mother(~has_sex) == 0, cumulative_by_mother(sex == 1), np.nan)
    has_age_at_death = (age_at_death < _AGE_AT_DEATH_UNKNOWN) & (alive != 1)
    columns = {
        "woman": woman,
        "row": rows[woman],
        "order": (cumulative_by_mother(counted) * counted).astype(np.int16),
        "date": date,
        "later_twin": twin,
        "sex": np.where(has_sex, sex, np.nan).astype(np.float32),
        "sons": sons[last_child].astype(np.float32),
        "alive": np.where(alive <= 1, alive, np.nan).astype(np.float32),
        "age_at_death": np.where(has_age_at_death, age_at_death, np.nan).astype(np.float32),
    }
    if "b6" in slots:
        in_years = slots["b6"].between(*_DIED_AT_AGE_IN_YEARS)
        columns["age_at_death_in_years"] = in_years.to_numpy(np.float32)
    columns |= {
        new: slots[old].to_numpy(np.float32) for old, new in _COPIED.items() if old in slots
    }
    return pd.DataFrame(columns, copy=False)
