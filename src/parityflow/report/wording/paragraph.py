"""A paragraph for a paper's methods section, from what the run did."""

from collections.abc import Iterator
from importlib.metadata import version

from parityflow.methods import METHODS
from parityflow.methods.base.estimates import SMALL_SAMPLE, VERY_SMALL_SAMPLE, WOMAN_YEARS_PER_WOMAN
from parityflow.report.results.choices import (
    BY_AGE,
    COMPLETED,
    DIRECT,
    HAZARDS,
    PAPERS_CHOICE,
    PERIOD,
    SMOOTHING,
)
from parityflow.report.results.selection import growth_constants, methods_run, reported_ratios
from parityflow.report.results.survey import Results
from parityflow.report.wording import caveats, provenance, words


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
    settings, series = results.settings, results.series(results.main_group)
    description = provenance.description(results)
    if description.startswith(results.name) and not (results.simulated or results.survey.nfhs):
        description = f"the survey “{results.name}”{description.removeprefix(results.name)}"
    yield f"The data are {'' if results.simulated else 'from '}{description}"
    if settings.get("weights") == "equal":
        yield "Estimates are unweighted."
    else:
        yield "Estimates use the women’s sample weights."
    if results.survey.factors:
        yield "Never-married women, who were not interviewed, enter through the all-women factors."
    if DIRECT in series:
        yield (
            "The total fertility rate (TFR) is computed from the age-specific fertility rates of "
            f"the {settings['direct_months']} months before the interview, as in DHS reports "
            "(Croft, Marshall and Allen 2018)."
        )
        if results.cell(results.main_group, DIRECT, "tfr").has_flag("tfr_15_44"):
            yield "It is the TFR for ages 15-44, since older women were not interviewed."
    if PERIOD in series:
        yield (
            "Period parity progression ratios (PPRs; Feeney and Yu 1987; Ní Bhrolcháin 1987) are "
            f"from life tables of the {settings['period_months']} months before the interview, by "
            "age for first births and by the time since the last birth for later ones; an interval "
            f"still open after {settings['horizon']} months is taken never to close."
        )
    if BY_AGE in series:
        yield (
            "Period family sizes and cumulated fertility are from a life table by age and parity "
            "(Rallu and Toulemon 1994)."
        )
    if COMPLETED in reported_ratios(results, results.main_group):
        yield (
            "Completed fertility and its PPRs are from the birth histories of women "
            f"{words.older(results)}."
        )
    yield _growth(results, ran)
    yield (
        "In parities, twins count as "
        f"{'two births' if settings['twins'] == 'births' else 'one birth'}."
    )
    yield caveats.design(results)
    yield from _comparisons(results, ran)
    yield (
        f"Ratios based on {VERY_SMALL_SAMPLE}-{SMALL_SAMPLE - 1} unweighted women are in brackets, "
        "and those based on fewer are not shown."
    )
    if DIRECT in series:
        least, small = (WOMAN_YEARS_PER_WOMAN * size for size in (VERY_SMALL_SAMPLE, SMALL_SAMPLE))
        yield (
            f"A TFR is in brackets if an age group below 45 has under {small} woman-years, and is "
            f"not shown if one has under {least}."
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
        yield "Differences between groups have standard errors from the same replicates."
        keys = (key for group in results.groups for key in results.contrast_rows.rows(group))
        if any(measure == "tfr_part" for _, _, measure, _ in keys):
            yield (
                "A difference in a total made from PPRs is split by birth with the decomposition "
                "of Horiuchi, Wilmoth and Pletcher (2008)."
            )
    if HAZARDS.method in ran:
        yield caveats.HAZARD_ERRORS
    if SMOOTHING in ran:
        yield "District estimates are smoothed toward their region’s (Fay and Herriot 1979)."
        yield caveats.SMOOTHED_ERRORS
