"""What a reader must be told beside a figure: its uncertainty, its cautions and its source."""

import re
from collections.abc import Iterable, Sequence
from math import isnan

from parityflow.analysis.trends.changes import FLAGS_OF_CHANGE
from parityflow.methods.windows import is_year
from parityflow.report.evidence import shortfall
from parityflow.report.results.cell import Cell, Source
from parityflow.report.results.choices import (
    ADJUSTED,
    BIRTHS_BY_AGE,
    COMPLETED,
    DIRECT,
    HAZARDS,
    PERIOD,
    SMOOTHING,
    Series,
)
from parityflow.report.results.selection import methods_run
from parityflow.report.results.survey import NO_PARITY, Results
from parityflow.report.wording import words
from parityflow.report.wording.cells import cautions, is_doubtful, meaning
from parityflow.survey.flags import FLAGS as FILE_FLAGS

SEE_BELOW = "see the cautions below"
_NAMED_BIRTHS = re.compile(r"(?:figure|difference) for ([a-z, ]+) births")
NOT_SIGNIFICANT = ", which is not statistically significant"


def qualified(
    cell: Cell, *, digits: int | None = None, intervals: bool = True, in_full: bool = False
) -> str:
    """What follows a number in a sentence: " (95% CI 4.29 to 5.14; small sample)"."""
    digits = cell.digits if digits is None else digits
    remarks = []
    if intervals and cell.is_measured and not isnan(cell.lower):
        lower, upper = (words.figure(end, digits) for end in (cell.lower, cell.upper))
        remarks.append(f"95% {'confidence interval' if in_full else 'CI'} {lower} to {upper}")
    if cell.is_small:
        remarks.append("small sample")
    if is_doubtful(cell):
        remarks.append(SEE_BELOW)
    return f" ({'; '.join(remarks)})" if remarks else ""


def stated(cell: Cell, unit: str = "", *, intervals: bool = True, in_full: bool = False) -> str:
    """A cell's number for a sentence, signed if it is a difference, with what qualifies it."""
    number = words.sentences(words.figure(cell.value, cell.digits, cell.signed), unit)
    return number + qualified(cell, intervals=intervals, in_full=in_full)


def is_significant(difference: Cell) -> bool:
    """Whether its 95% confidence interval excludes zero."""
    return difference.lower > 0 or difference.upper < 0


def tested(difference: Cell, unit: str = "") -> str:
    """As `stated`, and says so if the difference was tested and is not significant."""
    is_doubted = difference.upper > difference.lower and not is_significant(difference)
    return stated(difference, unit) + (NOT_SIGNIFICANT if is_doubted else "")


def why_empty(cells: Sequence[Cell]) -> str:
    """The reason that a flag gives for an empty figure."""
    reasons = [word for cell in cells if not cell.shown for word in cautions(cell)]
    # What the file lacks is the cause, and other flags only follow from it.
    reasons.sort(
        key=lambda word: (word not in (*FILE_FLAGS, *FLAGS_OF_CHANGE), word == "chain_incomplete")
    )
    return meaning(reasons[0]) if reasons else ""


def why_missing(cells: Iterable[Cell], what: str) -> str:
    """The answer to a question whose figures are all hidden, withheld or not estimated."""
    cells = list(cells)
    if any(cell.hidden for cell in cells):
        return f"The sample is too small to give {what}."
    if reason := why_empty(cells):
        return f"This cannot be estimated. {reason}"
    return f"There are no {what}: the file does not allow them, or the settings leave them out."


def why_no_tfr(cells: Sequence[Cell]) -> str:
    """Said wherever another figure has to stand in for the TFR."""
    if any(cell.hidden for cell in cells):
        return "The sample is too small for a TFR."
    if reason := why_empty(cells):
        return f"There is no TFR. {reason}"
    return "The TFR (method “direct”) was not estimated."


def definitions(results: Results, cells: Iterable[Cell]) -> str:
    """The period that the TFR and the period PPRs describe, for those that are among the cells."""
    methods = {cell.source.method for cell in cells if cell.shown and cell.source}
    said = []
    if DIRECT.method in methods:
        span = words.span(results.settings["direct_months"])
        said.append(
            f"The TFR is from the age-specific fertility rates of the {span} before the survey."
        )
    if PERIOD.method in methods:
        span = words.span(results.settings["period_months"])
        said.append(f"Period PPRs are from life tables of the {span} before the survey.")
    return words.sentences(*said)


def study_notes(results: Results, cells: Iterable[Cell]) -> str:
    """What the simulation study found against the estimates in these cells, naming each one."""
    said: dict[tuple[str, str], str] = {}
    for cell in cells if results.is_survey else ():
        if not (cell.shown and (source := cell.source)):
            continue
        finding = shortfall(
            source.method, source.measure, source.is_contrast, results.survey.ever_married
        )
        if finding and (source.method, finding) not in said and _applies(finding, source, cell):
            series = Series(source.method, source.case)
            said[source.method, finding] = _naming_its_subject(
                results, series, source.measure, finding
            )
    return words.sentences(*said.values())


def _applies(finding: str, source: Source, cell: Cell) -> bool:
    """Whether a finding on this cell's method and measure is about this cell as it is printed."""
    if source.measure == BIRTHS_BY_AGE:  # the study judged single years
        return is_year(source.case)
    if source.parity == NO_PARITY:
        return True
    # Findings on ratios concern their confidence intervals, and some concern only certain births.
    births = _NAMED_BIRTHS.findall(finding)
    return not isnan(cell.lower) and (
        not births or words.ordinal(source.parity + 1) in " ".join(births)
    )


def _naming_its_subject(results: Results, series: Series, measure: str, finding: str) -> str:
    if series.method == SMOOTHING:
        return f"For the smoothed figures, {words.uncapitalised(finding)}"
    if measure == "tfr":
        return finding.replace("the TFR", words.tfr_phrase(results, series))
    if series.method == ADJUSTED:
        return f"For the gaps, {words.uncapitalised(finding)}"
    if series not in (PERIOD, COMPLETED):
        series = Series(series.method, "all")
    ratios = "period PPRs" if series == PERIOD else words.ppr_title(results, series)
    return f"For the {ratios}, {words.uncapitalised(finding)}"


def design(results: Results) -> str:
    """Says where the standard errors of ratios, rates and their differences come from."""
    if not results.is_survey:
        return "A published table gives no standard errors."
    return results.about.get("design") or "Standard errors are from the jackknife over clusters."


HAZARD_ERRORS = (
    "The confidence intervals of hazard ratios use the Cox model’s cluster-robust variance."
)
SMOOTHED_ERRORS = (
    "The confidence intervals of smoothed figures use the Fay-Herriot model’s mean squared error."
)


def all_errors(results: Results) -> str:
    """`design`, followed by the exceptions to it among the methods that ran."""
    ran = methods_run(results)
    return words.sentences(
        design(results),
        HAZARD_ERRORS if HAZARDS.method in ran else "",
        SMOOTHED_ERRORS if SMOOTHING in ran else "",
    )


def designs(run: Sequence[Results]) -> str:
    """For a table of several surveys, which names them if their designs differ."""
    surveys: dict[str, list[str]] = {}
    for results in run:
        surveys.setdefault(design(results), []).append(words.survey_name(results))
    if len(surveys) == 1:
        return next(iter(surveys))
    return " ".join(
        f"{words.listed(names)}: {words.uncapitalised(text)}" for text, names in surveys.items()
    )
