"""The notes on brackets and stars, which name the sample that was counted for the cells shown."""

from collections.abc import Iterable

from parityflow.methods.base.estimates import SMALL_SAMPLE, VERY_SMALL_SAMPLE, WOMAN_YEARS_PER_WOMAN
from parityflow.report.results.cell import Cell, SampleBasis

_BY_AGE_GROUP = "{years} woman-years in the least observed five-year age group below 45"
_RULES = {
    SampleBasis.THINNEST_AGE_GROUP: (
        f"for a sum of age-specific rates, such as the TFR, {_BY_AGE_GROUP}"
    ),
    SampleBasis.WOMAN_YEARS: "for a rate, {years} woman-years",
    SampleBasis.WOMEN: "for a ratio, share, average or parameter, {women} women at risk",
    SampleBasis.FIRST_TWO_RATIOS: (
        "for a total made from ratios, {women} women at risk for P0 or P1"
    ),
    SampleBasis.BIRTHS_AND_AGES: (
        f"for a figure of one birth order, {{women}} births, or {_BY_AGE_GROUP}"
    ),
    SampleBasis.BIRTHS: "for a sex ratio, {women} births",
    SampleBasis.CLOSED_INTERVALS: "for a figure on intervals, {women} closed birth intervals",
    SampleBasis.COVARIATE_LEVEL: "for a level of a covariate, {women} women at risk",
    SampleBasis.RECORDS: "for a count or a check, {women} records",
    SampleBasis.WHOLE_GROUP: "for any figure, a group of {women} women",
    SampleBasis.DERIVED: (
        "for a difference or other derived figure, such a sample behind any of its terms"
    ),
}


def _rules(cells: Iterable[Cell], women: str, years: str) -> str:
    bases = {cell.basis for cell in cells}
    if bases == {SampleBasis.DERIVED}:
        return (
            f"{women} women or births, or {years} woman-years, behind a figure that this is "
            "derived from"
        )
    rules = (rule for basis, rule in _RULES.items() if basis in bases)
    return "; ".join(rules).format(women=women, years=years)


def small_sample_note(cells: Iterable[Cell], mark: str = "Brackets mark") -> str:
    """Empty if none of the cells is shown in brackets."""
    women = f"{VERY_SMALL_SAMPLE}-{SMALL_SAMPLE - 1}"
    years = (
        f"{WOMAN_YEARS_PER_WOMAN * VERY_SMALL_SAMPLE}-{WOMAN_YEARS_PER_WOMAN * SMALL_SAMPLE - 1}"
    )
    rules = _rules((cell for cell in cells if cell.shown and cell.is_small), women, years)
    return f"{mark} a small unweighted sample: {rules}." if rules else ""


def hidden_note(cells: Iterable[Cell]) -> str:
    """Empty if none of the cells is hidden."""
    women, years = (
        f"under {VERY_SMALL_SAMPLE}",
        f"under {WOMAN_YEARS_PER_WOMAN * VERY_SMALL_SAMPLE}",
    )
    rules = _rules((cell for cell in cells if cell.hidden), women, years)
    return (
        f"A star replaces a figure whose unweighted sample is too small: {rules}." if rules else ""
    )
