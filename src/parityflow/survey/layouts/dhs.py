"""DHS's own files, and files whose variables the user names under `columns`."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath

from parityflow.read.limits import MAX_ROWS
from parityflow.read.tables import FileTable, Table
from parityflow.survey.layouts.layout import Columns, Counterpart, Layout
from parityflow.survey.layouts.variables import PER_BIRTH, PER_WOMAN, present

_REMEDY = "You need the women's file, whose name has IR, as in IAIR52DT.ZIP."
_OF_MEN = ("mv001", "mv005", "mcaseid")
_CHILD_MONTHS = 72  # a children's file holds the births of the last five years
_SAME_NAMES = {name: Counterpart((name,)) for name in (*PER_WOMAN, *PER_BIRTH)}
# Surveys of DHS's first phase have region and residence only in v101 and v102.
_PHASE_ONE = {"v024": Counterpart(("v024", "v101")), "v025": Counterpart(("v025", "v102"))}


class Dhs(Layout):
    producer = "DHS"

    def variables(
        self, columns: Collection[str], values: Columns | None = None
    ) -> Mapping[str, Counterpart]:
        return _SAME_NAMES | _PHASE_ONE

    def wrong_kind(self, table: Table, found: Collection[str], has_births: bool) -> str | None:
        kind = _other_kind(table, found, has_births)
        if kind is None:
            return None
        is_births = kind.startswith("a births file")
        also = " This file can supply its births, through the setting `births`." * is_births
        return f"{table.name} is {kind}. {_REMEDY}{also}"

    def lacks(self, table: Table, variables: Mapping[str, str]) -> str:
        listed = ", ".join(f"{name} ({meaning})" for name, meaning in variables.items())
        remedies = [
            "Use DHS's whole women's file, or name your own variables under `columns` in the "
            "config."
        ]
        if "b3" in variables:
            remedies.append("If the births are in a second table, name it in `births`.")
        if "v005" in variables:
            remedies.append("If the survey has no weight, set `weights: equal`.")
        return " ".join([f"{table.name} lacks {listed}.", *remedies])

    def absent_name(self, variable: str, meaning: str) -> str:
        return variable


@dataclass(frozen=True)
class OwnNames(Dhs):
    """A survey that is not DHS's, as its dates of interview and of birth have other names.

    Attributes
    ----------
    names_clash
        The file uses DHS's names for other things, as the World Fertility Survey does. Nothing is
        then read by its name alone.
    """

    producer = "user's own"
    names_clash: bool

    def variables(
        self, columns: Collection[str], values: Columns | None = None
    ) -> Mapping[str, Counterpart]:
        return {"simulated": _SAME_NAMES["simulated"]} if self.names_clash else _SAME_NAMES

    def wrong_kind(self, table: Table, found: Collection[str], has_births: bool) -> str | None:
        return None if self.names_clash else super().wrong_kind(table, found, has_births)

    def finish(self, women: Columns, values: Columns, table: Table) -> list[str]:
        if not self.names_clash:
            return []
        return [
            "This file uses DHS's variable names for other things, so only the variables named "
            "under `columns` are read. To group by a column that has one of DHS's names, give it "
            "another there, as in `columns: {province: v001}`."
        ]

    def absent_name(self, variable: str, meaning: str) -> str:
        return f"{meaning} (`columns.{variable}`)"


def _other_kind(table: Table, found: Collection[str], has_births: bool) -> str | None:
    """Which of DHS's other files this is, if it is one. `found` are our variables in it."""
    columns = set(table.info.columns)
    if husband := next((name for name in _OF_MEN if name in columns), None):
        if "v005" not in found:
            return "a men's file"
        if isinstance(table, FileTable) and _all_have_husbands(table, husband):
            his = ", ".join(name for name in _OF_MEN if name in columns)
            return (
                "a couples' file, without single women (to study these wives alone, drop "
                f"{his} and set `sample: subset`)"
            )
    # With `bidx`, a woman is repeated for each birth even if her history was merged back in.
    row_for_each_birth = {"bidx", "b3"} <= columns
    if not row_for_each_birth and "b3" in present(found):
        return None
    if columns & {"hv001", "hv005", "hhid"} and "v005" not in columns and "v011" not in found:
        return "a household members' file" if "hvidx" in columns else "a household file"
    if has_births and not row_for_each_birth:
        return None
    # DHS-8's births files carry the pregnancy's variables too.
    if "p3" in columns and not row_for_each_birth:
        return "a pregnancies file: it has one row for each pregnancy"
    if "b3_" in columns:
        return "in long form, with one row for each birth: reshape it wide again"
    if "b3" in columns:
        kind = "children's" if _has_only_young_children(table) else "births"
        return f"a {kind} file: it has one row for each child, and no childless women"
    return None


def _all_have_husbands(table: Table, variable: str) -> bool:
    """Whether every woman has a husband, as in a couples' file and not in a merged one."""
    # The first rows usually settle it, unless the file was sorted by whether the merge matched.
    for rows in (2000, MAX_ROWS):
        husband = table.peek([variable], rows)[variable]
        if husband.isna().any() or husband.isin([0, -9, -99, 9999, 99999]).mean() > 0.1:
            return False
    return True


def _has_only_young_children(table: Table) -> bool:
    """Whether a file with a row for each child is DHS's KR file, and not its BR file."""
    name = PureWindowsPath(table.info.member or table.name).name  # some zips use backslashes
    if code := re.match(r"[a-z]{2}(kr|br)\d", name.lower()):
        return code[1] == "kr"
    dates = table.peek(["v008", "b3"], 2000).select_dtypes("number").dropna()
    return dates.shape[1] == 2 and bool((dates["v008"] - dates["b3"] < _CHILD_MONTHS).all())
