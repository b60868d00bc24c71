"""What a reader must be told beside a figure: its limits, its cautions, and where it comes from."""

from collections.abc import Iterable, Sequence
from math import isnan

from parityflow.glossary import flag
from parityflow.report.evidence import shortfall
from parityflow.report.results.cell import Cell
from parityflow.report.results.choices import Series
from parityflow.report.results.survey import Results
from parityflow.report.wording.cells import cautions, is_doubtful
from parityflow.report.wording.words import listed, sentences, span, uncapitalised
from parityflow.survey.flags import FLAGS as FILE_FLAGS

SEE_BELOW = "see the cautions below"


def qualified(
    cell: Cell, *, scale: float = 1, digits: int | None = None, intervals: bool = True
) -> str:
    """What follows a number in a sentence: " (95% limits 4.29 to 5.14; small sample)"."""
    digits = cell.digits if digits is None else digits
    remarks = []
    if intervals and not isnan(cell.lower):
        low, high = sorted((scale * cell.lower, scale * cell.upper))
        remarks.append(f"95% limits {low:z.{digits}f} to {high:z.{digits}f}".replace("-", "−"))
    if cell.is_small:
        remarks.append("small sample")
    if is_doubtful(cell):
        remarks.append(SEE_BELOW)
    return f" ({'; '.join(remarks)})" if remarks else ""


def is_clear(difference: Cell) -> bool:
    """Whether its 95% limits leave out zero."""
    return difference.lower > 0 or difference.upper < 0


def why_empty(cells: Sequence[Cell]) -> str:
    """The reason that a flag gives for an empty figure."""
    reasons = [word for cell in cells if not cell.shown for word in cautions(cell)]
    # What the file lacks is the cause, and other flags only follow from it.
    reasons.sort(key=lambda word: (word not in FILE_FLAGS, word == "chain_incomplete"))
    return flag(reasons[0]).meaning if reasons else ""


def periods(results: Results) -> str:
    """What "current" and "observed" mean in this run."""
    if not results.is_survey:
        return ""
    current, observed = (span(results.settings[key]) for key in ("period_months", "direct_months"))
    return (
        f"Current ratios are from the {current} before the survey. The observed TFR is DHS’s, from "
        f"rates by age in the last {observed}."
    )


def shortfalls(
    results: Results, figures: Iterable[tuple[Series, str]], *, contrast: bool = False
) -> str:
    """What the simulation study has to say against these series and measures."""
    if not results.is_survey:
        return ""
    ever_married = results.description["ever_married"]
    said = (shortfall(series.method, of, contrast, ever_married) for series, of in figures)
    return sentences(*dict.fromkeys(said))


def design(results: Results) -> str:
    """A sentence that says where the standard errors and limits come from."""
    if not results.is_survey:
        return "A published table gives no standard errors."
    return results.about.get("design") or "Standard errors are from the jackknife over clusters."


def designs(run: Sequence[Results]) -> str:
    """For a table of several surveys, which names them if their designs differ."""
    surveys: dict[str, list[str]] = {}
    for results in run:
        surveys.setdefault(design(results), []).append(results.name)
    if len(surveys) == 1:
        return next(iter(surveys))
    return " ".join(f"{listed(names)}: {uncapitalised(text)}" for text, names in surveys.items())
