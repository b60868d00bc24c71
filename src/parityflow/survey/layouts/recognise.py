"""Telling a women's file from the files that get picked by mistake."""

import re
from collections.abc import Collection
from pathlib import Path, PureWindowsPath

from parityflow.errors import ParityflowError
from parityflow.read.limits import MAX_ROWS
from parityflow.read.recode import FileInfo, describe, peek
from parityflow.survey.layouts.variables import REQUIRED, present, slot_columns

_REMEDY = "You need the women's file, whose name has IR, as in IAIR52DT.ZIP."
_OF_MEN = ("mv001", "mv005", "mcaseid")
_CHILD_MONTHS = 72  # a children's file holds the births of the last five years


def check_womens_file(path: Path, info: FileInfo, chosen: Collection[str]) -> None:
    """Refuse, by name, a file that lacks one row for each woman with her birth history."""
    if kind := _wrong_kind(path, info, chosen):
        raise ParityflowError(f"{path.name} is {kind}. {_REMEDY}")
    check_required(path.name, chosen)


def check_required(name: str, columns: Collection[str]) -> None:
    missing = [f"{v} ({meaning})" for v, meaning in REQUIRED.items() if v not in present(columns)]
    if missing:
        raise ParityflowError(
            f"{name} lacks {', '.join(missing)}. Use DHS's whole women's file, or name your own "
            "variables under `columns:` in the config."
        )
    slots = [int(column[-2:]) for column in slot_columns(columns, "b3")]
    if skipped := sorted(set(range(1, slots[-1])) - set(slots)):
        raise ParityflowError(
            f"{name} has b3_{slots[-1]:02} but not b3_{skipped[0]:02}, so births are missing. "
            "Make the extract again with every b3 column."
        )


def _wrong_kind(path: Path, info: FileInfo, chosen: Collection[str]) -> str | None:
    columns = set(info.columns)
    if husband := next((name for name in _OF_MEN if name in columns), None):
        if "v005" not in chosen:
            return "a men's file"
        if _all_have_husbands(path, husband):
            his = ", ".join(name for name in _OF_MEN if name in columns)
            return (
                "a couples' file, without single women (to study these wives alone, drop "
                f"{his} and set `sample: subset`)"
            )
    # With `bidx`, a woman is repeated for each birth even if her history was merged back in.
    if "b3" in present(chosen) and not {"bidx", "b3"} <= columns:
        return None
    if columns & {"hv001", "hv005", "hhid"} and "v005" not in columns:
        return "a household members' file" if "hvidx" in columns else "a household file"
    # DHS-8's births files carry the pregnancy's variables too.
    if "p3" in columns and not {"bidx", "b3"} <= columns:
        return "a pregnancies file: it has one row for each pregnancy"
    if "b3_" in columns:
        return "in long form, with one row for each birth: reshape it wide again"
    if "b3" in columns:
        kind = "children's" if _only_young_children(path, info) else "births"
        return f"a {kind} file: it has one row for each child, and no childless women"
    return None


def _all_have_husbands(path: Path, variable: str) -> bool:
    """A women's file with the husbands merged in still has women who have none."""
    for rows in (2000, MAX_ROWS):  # the first rows settle it, unless they were sorted by the match
        husband = peek(path, variable.__eq__, rows).data[variable]
        if husband.isna().any() or husband.isin([0, -9, -99, 9999, 99999]).mean() > 0.1:
            return False
    return True


def _only_young_children(path: Path, info: FileInfo) -> bool:
    name = PureWindowsPath(info.member or path.name).name  # some zips use backslashes
    if code := re.match(r"[a-z]{2}(kr|br)\d", name.lower()):
        return code[1] == "kr"
    dates = peek(path, lambda name: name in ("v008", "b3")).data.select_dtypes("number").dropna()
    return dates.shape[1] == 2 and bool((dates["v008"] - dates["b3"] < _CHILD_MONTHS).all())


def survey_code(path: Path) -> str | None:
    """The v000 of a women's file, and None for any other file."""
    try:
        info = describe(path)
        check_womens_file(path, info, info.columns)
        codes = peek(path, lambda name: name in ("v000", "v005"), rows=1).data.get("v000")
    except ParityflowError:
        return None
    return None if codes is None or codes.empty else str(codes.iloc[0]).upper()
