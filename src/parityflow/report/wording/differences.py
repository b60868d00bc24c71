"""Sentences on a difference in total fertility, between two groups or two surveys."""

from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import Series
from parityflow.report.results.contrasts import Split
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.wording import caveats, words

UNIT = "births per woman"
_MINOR_PART = 1 / 3  # of the largest part; a second part that is smaller than this is not named


def later_births(parts: int) -> str:
    """Names what is left of a difference after the parts of this many births."""
    return f"all births after the {words.ordinal(parts)}"


def largest_parts(split: Split, of: str = "difference") -> str:
    """Names the births that add most to a significant difference. Otherwise empty."""
    parts = split.largest_parts()
    if len(parts) < 2 or not caveats.is_significant(split.total):
        return ""
    first, second = (
        f"{words.figure(part.value, 2, signed=True)} {UNIT} from "
        + (later_births(len(split.parts)) if parity is None else words.ppr_name(parity))
        for parity, part in parts[:2]
    )
    if abs(parts[1][1].value) < _MINOR_PART * abs(parts[0][1].value):
        return f"The largest part of that {of} is {first}."
    return f"The largest parts of that {of} are {first} and {second}."


def between_groups(
    results: Results, series: Series, groups: tuple[Group, Group], difference: Cell
) -> str:
    """ "The TFR is 2.10 for urban women and 2.90 for rural women, a difference of …" """
    own, other = (
        f"{words.figure(results.cell(group, series, 'tfr').value, 2)} for "
        + ("the whole survey" if group == TOTAL else words.women(results, group))
        for group in groups
    )
    what = words.capitalised(words.tfr_phrase(results, series))
    return f"{what} is {own} and {other}, a difference of {caveats.tested(difference, UNIT)}."
