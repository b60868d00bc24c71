"""A paragraph for a paper's methods section, from what the run did."""

from collections.abc import Iterator
from importlib.metadata import version

from parityflow.methods import METHODS
from parityflow.methods.base.estimates import SMALL_SAMPLE, VERY_SMALL_SAMPLE
from parityflow.report.results.choices import (
    BY_AGE,
    COMPLETED,
    DIRECT,
    PAPERS_CHOICE,
    PERIOD,
    SMOOTHING,
)
from parityflow.report.results.selection import growth_constants, methods_run
from parityflow.report.results.survey import Results
from parityflow.report.wording import caveats, provenance, words
from parityflow.survey.description import SurveyDescription


def methods_paragraph(results: Results) -> str:
    ran = methods_run(results)
    body = _survey(results, ran) if results.is_survey else _table(results, ran)
    return words.sentences(*body, f"The analysis used parityflow {version('parityflow')}.")


def _table(results: Results, ran: list[str]) -> Iterator[str]:
    kind = results.about["kind"].replace("_", " ")
    yield f"The data are a published table of {kind} ({results.about['source']['file']})."
    for method in (METHODS[name] for name in ran):
        yield f"{method.title}: {words.uncapitalised(method.summary)}"
    yield _growth(results, ran)
    yield caveats.design(results)


def _survey(results: Results, ran: list[str]) -> Iterator[str]:
    settings, cases = results.settings, results.series(results.main_group)
    yield f"The data are from {provenance.description(results)}"
    yield "Estimates use the women’s sample weights."
    if SurveyDescription(**results.description).factors:
        yield "Never-married women, who were not interviewed, enter through the all-women factors."
    if DIRECT in cases:
        yield (
            "The total fertility rate (TFR) is the sum of age-specific rates in the "
            f"{settings['direct_months']} months before the interview."
        )
    if PERIOD in cases:
        yield (
            "Current parity progression ratios are from period life tables of the "
            f"{settings['period_months']} months before the interview, by age for first births and "
            "by the time since the last birth for later ones; an interval still open after "
            f"{settings['horizon']} months is taken never to close."
        )
    if BY_AGE in cases:
        yield "Family sizes and births by a given age are from a life table by age and parity."
    if COMPLETED in cases:
        older = f"women {words.older(results)}"
        yield f"Completed ratios are from the birth histories of {older}."
    yield _growth(results, ran)
    yield f"Twins count as {'two births' if settings['twins'] == 'births' else 'one birth'}."
    yield caveats.design(results)
    yield from _comparisons(results, ran)
    yield (
        f"Figures that rest on {VERY_SMALL_SAMPLE}-{SMALL_SAMPLE - 1} women are in brackets, and "
        "those that rest on fewer are not shown."
    )


def _growth(results: Results, ran: list[str]) -> str:
    if PAPERS_CHOICE.method not in ran:
        return ""
    correction = f"Ratios by the method of {METHODS[PAPERS_CHOICE.method].title} are corrected for"
    for name, rate, source in growth_constants(results):
        if name == "growth_rate" and rate.shown:
            origin = ", derived from the survey" if source == "derived" else ""
            if isinstance(results.settings["growth_rate"], dict):
                origin += ", with rates of their own for some regions"
            return f"{correction} population growth of {rate.value:.2%} a year{origin}."
    return f"{correction} population growth."


def _comparisons(results: Results, ran: list[str]) -> Iterator[str]:
    if results.contrast_rows:
        yield (
            "Differences between groups have standard errors from the same replicates, and are "
            "split by birth with Horiuchi’s decomposition."
        )
    if SMOOTHING in ran:
        yield "District estimates are smoothed toward their region’s with a Fay-Herriot model."
