"""Joining a table of births to its women, and laying each woman's births out in DHS's slots."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.errors import ParityflowError
from parityflow.read.tables import Table
from parityflow.survey.layouts.layout import Columns, as_numbers
from parityflow.survey.layouts.values import combined, compact, texts_of
from parityflow.survey.layouts.variables import MOST_BIRTHS

_REMEDY = "Set `join` to all the columns that together identify the mother."
# Births with no mother are normal beside a trimmed women's file, but then the women who remain
# still have their own. If the keys are wrong, too many of the older women seem to be childless.
_OLDER_AGE = 35
_ENOUGH_WOMEN = 50
_MANY_UNMATCHED = 0.05
_USUAL_CHILDLESS, _MOST_CHILDLESS = 0.2, 0.4  # from age 35; few countries pass 0.3
_MOST_YOUNG_CHILDLESS = 0.95  # in a file with too few older women to judge by
_MOST_KEYS_SHARED = 0.01
_MOST_LATER_TWINS = 0.15  # of births; the highest twinning rates give about 0.03
_ENOUGH_BIRTHS = 100
_SHORTEST_INTERVAL = 7  # months
_MOST_IMPOSSIBLE = 0.02  # of the pairs of a woman's successive births
_FEWEST_IMPOSSIBLE = 10


class Link(NamedTuple):
    """The outcome of a join."""

    mother: Array  # for each birth, a position among the kept women, or -1
    unmatched: int  # births whose mother is nowhere in the women's table
    identifier: pd.Series  # each kept woman's key, as text


def link_births(
    women: Table,
    births: Table,
    keys: Mapping[str, str],
    values: tuple[Columns, Columns],
    kept: tuple[Array, Array],
) -> Link:
    """Find each birth's mother.

    Parameters
    ----------
    women, births
        The two tables.
    keys
        The women's key columns, each with its match among the births'.
    values, kept
        The columns that were read from each table, and which of its rows are kept.
    """
    women_values, birth_values = values
    kept_women, kept_births = kept
    hers = [women_values.data[name] for name in keys]
    woman, birth = _key_numbers(hers, [birth_values.data[name] for name in keys.values()])
    # A text file's keys lose their leading zeros when they are read as numbers. The audit shows
    # them as written, and they may even be all that tells two women apart.
    has_numbers = any(map(pd.api.types.is_numeric_dtype, hers))
    if has_numbers and (written := women.read_as_written(keys)) is not None:
        hers = [written[name].mask(women_values.data[name].isna()) for name in keys]
        if _first_repeat(woman, kept_women) is not None:
            theirs = births.read_as_written(list(keys.values()))
            columns = birth_values.data if theirs is None else theirs
            woman, birth = _key_numbers(hers, [columns[name] for name in keys.values()])
    identifier = combined(hers, as_text=True)
    _check_women(women, f"`join` ({', '.join(keys)})", woman, kept_women, identifier)

    # A blank key has the number -1, so the array gets a last element for it.
    position = np.full(max(woman.max(), birth.max(initial=0)) + 2, -1)
    position[woman[kept_women]] = np.arange(kept_women.sum())
    is_known = np.zeros(len(position), bool)
    is_known[woman[woman >= 0]] = True
    birth = birth[kept_births]
    return Link(
        position[birth], int((~is_known[birth]).sum()), pd.Series(identifier.array[kept_women])
    )


def check_link(
    link: Link, women: Columns, births: Columns, tables: tuple[Table, Table], keys: str
) -> tuple[list[str], list[str]]:
    """Refuse a join that cannot be right, and give the notes and the flag for one in doubt."""
    women_table, births_table = tables
    names = f"{births_table.name} and {women_table.name}"
    joined = link.mother >= 0
    children = np.bincount(link.mother[joined], minlength=len(link.identifier))
    notes = _check_unmatched(link, children, women, names, keys)
    if children.max() > MOST_BIRTHS:
        raise ParityflowError(
            f"Joining {names} gives {children.max():,} births to one woman, whose {keys} is "
            f"'{link.identifier[children.argmax()]}'. Check that the table has one row for each "
            f"birth. {_REMEDY}"
        )
    dated = pd.DataFrame({"mother": link.mother, "date": births.numbers("b3")})[joined].dropna()
    repeats = int(dated.duplicated().sum())
    if len(dated) >= _ENOUGH_BIRTHS and repeats > _MOST_LATER_TWINS * len(dated):
        raise ParityflowError(
            f"In {births_table.name}, {repeats:,} of {len(dated):,} births have the mother and the "
            "date of another, which is far too many to be twins. Drop the repeated rows. If the "
            "dates have codes for no answer, list them in `blanks`."
        )
    is_undated = joined & np.isnan(births.numbers("b3"))
    undated = np.bincount(link.mother[is_undated], minlength=len(children))
    # A childless woman has one blank row after a merge that keeps every woman.
    blank = ((children == 1) & (undated == 1)).sum()
    if (children > 0).all() and blank >= _ENOUGH_WOMEN:
        raise ParityflowError(
            f"In {births_table.name}, every woman has a row, and {blank:,} have only one, with no "
            "date. If those rows stand for childless women, leave them out with `keep`, as in "
            "`keep: {COLUMN: {min: 1}}`, naming a column that only the births have."
        )
    # A stated parity shows whose history is not whole, and is compared with the histories later.
    if "v201" in women.data and np.isfinite(women.numbers("v201")).mean() > 0.5:
        return notes, []
    mixed = _note_on_mixed_histories(dated, births_table)
    if lacks_many := link.unmatched > _MANY_UNMATCHED * len(link.mother):
        notes[-1] += (
            " The estimates are flagged until those births are dropped or joined, or "
            "`columns.v201` names the number of children ever born."
        )
    return notes + mixed, ["doubtful_join"] if lacks_many or mixed else []


def _note_on_mixed_histories(dated: pd.DataFrame, table: Table) -> list[str]:
    """A note, if many women were given births that cannot all be one woman's."""
    steps = dated.sort_values(["mother", "date"]).diff()
    pairs = steps[(steps["mother"] == 0) & (steps["date"] > 0)]
    impossible = int((pairs["date"] < _SHORTEST_INTERVAL).sum())
    if impossible < max(_FEWEST_IMPOSSIBLE, _MOST_IMPOSSIBLE * len(pairs)):
        return []
    return [
        f"In {table.name}, {impossible:,} of {len(pairs):,} birth intervals are shorter than "
        f"{_SHORTEST_INTERVAL} months, so some women may have been given another's births. If the "
        "table pools several rounds, drop the rows of the other rounds."
    ]


def note_on_shared_column(
    name: str, of_women: pd.Series, of_births: pd.Series, link: Link
) -> list[str]:
    """A note, if `keep` picks the women by a column in which some of their births differ.

    The births may be pooled from several rounds, or their column may only have the same name.
    """
    hers, theirs = _key_numbers([of_women], [of_births])
    joined = link.mother >= 0
    if not (differ := int((hers[link.mother[joined]] != theirs[joined]).sum())):
        return []
    return [
        f"`keep` picks the women by '{name}', but not their births, of which {differ:,} differ "
        f"from their mother in '{name}'. If those belong to another sample, add '{name}' to `join`."
    ]


def _check_unmatched(
    link: Link, children: Array, women: Columns, names: str, keys: str
) -> list[str]:
    """A note on the births that have no mother, or a refusal if the keys must be wrong."""
    if not link.unmatched:
        return []
    births = len(link.mother)
    counted = f"{link.unmatched:,} of {births:,} births have no mother in the women's table"
    is_older = women.numbers("v008") - women.numbers("v011") >= 12 * _OLDER_AGE
    if is_older.sum() >= _ENOUGH_WOMEN and link.unmatched > _MANY_UNMATCHED * births:
        childless = (children[is_older] == 0).mean()
        is_wrong, is_doubtful = childless > _MOST_CHILDLESS, childless > _USUAL_CHILDLESS
        evidence = f", and {childless:.0%} of the women aged {_OLDER_AGE} and over have no birth"
    else:
        is_wrong = 2 * link.unmatched > births and (children == 0).mean() > _MOST_YOUNG_CHILDLESS
        is_doubtful, evidence = False, ""
    if is_wrong:
        raise ParityflowError(
            f"{names} hardly join: only {births - link.unmatched:,} of {births:,} births have a "
            f"mother with the same {keys}{evidence}. Check `join`, and that both tables are of one "
            "survey and write the keys in the same way. If you chose these women on purpose, drop "
            "the other women's births too."
        )
    if is_doubtful:
        return [
            f"{counted}{evidence}. Some keys ({keys}) may be written differently in the two "
            "tables. Check them: those mothers count as childless, which lowers every estimate."
        ]
    return [
        f"{counted}, and are left out. That is expected if women were dropped from it; otherwise "
        "check `join`, since their mothers would count as childless."
    ]


def in_slots(births: Columns, mother: Array, women: int) -> Columns:
    """Numeric columns with a row for each birth, as b3_01, b3_02 and so on, latest birth first."""
    values = {name: as_numbers(column)[mother >= 0] for name, column in births.data.items()}
    mother = mother[mother >= 0]
    # Twins are sorted by birth order and then by sex, so that the order of the rows never matters.
    ties = [values[name] for name in ("b7", "b5", "b4", "bord") if name in values]
    order = np.lexsort([-each for each in (*ties, values["b3"])] + [mother])
    children = np.bincount(mother, minlength=women)
    first = np.cumsum(children) - children
    if (undated := np.isnan(values["b3"])).any():
        # A slot with an order and no date is read as a birth with no date, and not as empty.
        known_order = values.get("bord", np.full(len(mother), np.nan))
        values["bord"] = np.where(undated & np.isnan(known_order), 1, known_order)

    slots = Columns({})
    for name, numbers in values.items():
        column = compact(numbers[order]).array
        # A last, empty slot tells later checks that no history was cut off for want of slots.
        for slot in range(children.max() + 1):
            taken = column.take(np.where(children > slot, first + slot, -1), allow_fill=True)
            slots.data[f"{name}_{slot + 1:02}"] = pd.Series(taken)
            slots.labels[f"{name}_{slot + 1:02}"] = births.labels.get(name, {})
    return slots


def _key_numbers(women: list[pd.Series], births: list[pd.Series]) -> tuple[Array, Array]:
    """A number for each key, the same in both tables, and -1 where part of the key is blank."""
    number = np.zeros(len(women[0]) + len(births[0]), np.int64)
    is_blank = np.zeros(len(number), bool)
    for pair in zip(women, births, strict=True):
        part, distinct = pd.factorize(pd.concat(_comparable(*pair), ignore_index=True))
        number = pd.factorize(number * (len(distinct) + 1) + part + 1)[0]
        is_blank |= part < 0
    number[is_blank] = -1
    return number[: len(women[0])], number[len(women[0]) :]


def _comparable(first: pd.Series, second: pd.Series) -> list[pd.Series]:
    """One key column of each table as text.

    Either table may have lost its leading zeros, so they are ignored unless they tell keys apart.
    """
    texts = [texts_of(first), texts_of(second)]
    bare = [text.str.replace(r"^0+([0-9]+)$", r"\1", regex=True) for text in texts]
    zeros_matter = any(a.nunique() != b.nunique() for a, b in zip(texts, bare, strict=True))
    has_numbers = any(map(pd.api.types.is_numeric_dtype, (first, second)))
    return texts if zeros_matter and not has_numbers else bare


def _first_repeat(key: Array, kept: Array) -> Array | None:
    """The rows of the first key that comes more than once among the kept rows."""
    rows = np.flatnonzero(kept & (key >= 0))
    repeats = pd.Series(key[rows]).duplicated().to_numpy()
    return rows[key[rows] == key[rows[repeats.argmax()]]] if repeats.any() else None


def _check_women(table: Table, join: str, key: Array, kept: Array, identifier: pd.Series) -> None:
    if (is_blank := kept & (key < 0)).any():
        raise ParityflowError(
            f"In {table.name}, {is_blank.sum():,} women have a blank in {join}, first in row "
            f"{is_blank.argmax() + 1}, so their births cannot be found. Fill in their keys, or "
            "drop rows that are not women."
        )
    if (rows := _first_repeat(key, kept)) is not None:
        raise ParityflowError(
            f"In {table.name}, {join} is not unique: rows {rows[0] + 1} and {rows[1] + 1} both "
            f"have '{identifier.iloc[rows[0]]}'. The women's table needs one row for each woman. "
            + _REMEDY
        )
    if (shared := np.isin(key[kept], key[~kept])).mean() > _MOST_KEYS_SHARED:
        raise ParityflowError(
            f"In {table.name}, {join} is not unique: {shared.sum():,} kept women share their key "
            "with a record that is left out, so they could be given its births. Add to `join` the "
            "column that tells them apart, or save the kept records in files of their own."
        )
