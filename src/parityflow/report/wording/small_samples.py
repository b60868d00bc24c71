"""The notes on brackets and stars, which name the sample that was counted for the cells shown."""

from collections.abc import Iterable

from parityflow.methods.base.estimates import SMALL_SAMPLE, VERY_SMALL_SAMPLE, WOMAN_YEARS_PER_WOMAN
from parityflow.report.results.cell import Cell, SampleBasis

_BY_AGE_GROUP = "{years} woman-years in the least observed five-year age group below 45"
# For each basis: the kind of figure, and the sample that is counted for it.
_RULES = {
    SampleBasis.THINNEST_AGE_GROUP: ("a sum of age-specific rates, such as the TFR", _BY_AGE_GROUP),
    SampleBasis.WOMAN_YEARS: ("a rate", "{years} woman-years"),
    SampleBasis.WOMEN: ("a ratio, share, average or parameter", "{women} women at risk"),
    SampleBasis.FIRST_TWO_RATIOS: (
        "a total made from ratios",
        "{women} women at risk for P0 or P1",
    ),
    SampleBasis.BIRTHS_AND_AGES: (
        "a figure of one birth order",
        f"{{women}} births, or {_BY_AGE_GROUP}",
    ),
    SampleBasis.BIRTHS: ("a sex ratio", "{women} births"),
    SampleBasis.CLOSED_INTERVALS: ("a figure on intervals", "{women} closed birth intervals"),
    SampleBasis.INTERVALS: ("the moments of intervals", "{women} closed or {women} open intervals"),
    SampleBasis.COVARIATE_LEVEL: ("a level of a covariate", "{women} women at risk"),
    SampleBasis.RECORDS: ("a count or a check", "{women} records"),
    SampleBasis.WHOLE_GROUP: ("any figure", "a group of {women} women"),
    SampleBasis.DERIVED: (
        "a difference or other derived figure",
        "{women} women or births, or {years} woman-years, behind a figure that it is derived from",
    ),
}
_SUBTRACTION = (
    "A number of births is starred where subtracting it from the total would reveal the "
    "births of a hidden row or group."
)


def _rules(bases: set[SampleBasis], women: str, years: str) -> str:
    """The kind of figure is named only if the table has several kinds to tell apart."""
    rules = [rule for basis, rule in _RULES.items() if basis in bases]
    texts = (sample if len(rules) == 1 else f"for {kind}, {sample}" for kind, sample in rules)
    return "; ".join(texts).format(women=women, years=years)


def small_sample_note(cells: Iterable[Cell], mark: str = "Brackets mark") -> str:
    """Empty if none of the cells is shown in brackets."""
    bases = {cell.basis for cell in cells if cell.shown and cell.is_small}
    if not bases:
        return ""
    women, years = (
        f"{unit * VERY_SMALL_SAMPLE}-{unit * SMALL_SAMPLE - 1}"
        for unit in (1, WOMAN_YEARS_PER_WOMAN)
    )
    return f"{mark} a small unweighted sample: {_rules(bases, women, years)}."


def hidden_note(cells: Iterable[Cell]) -> str:
    """Empty if none of the cells is hidden."""
    bases = {cell.basis for cell in cells if cell.hidden}
    notes = []
    if bases - {SampleBasis.SUBTRACTION}:
        women, years = (f"under {unit * VERY_SMALL_SAMPLE}" for unit in (1, WOMAN_YEARS_PER_WOMAN))
        rules = _rules(bases, women, years)
        notes.append(f"A star replaces a figure whose unweighted sample is too small: {rules}.")
    if SampleBasis.SUBTRACTION in bases:
        notes.append(_SUBTRACTION)
    return " ".join(notes)
