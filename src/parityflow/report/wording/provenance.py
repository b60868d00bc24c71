"""What was read, how sound it looks, and how it was analysed."""

from collections.abc import Iterator
from typing import Any

from parityflow.analysis.self_check import Comparison, against_reports, is_whole_round, verdict
from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report.results.survey import Results
from parityflow.survey.coverage.fieldwork import fieldwork_dates
from parityflow.survey.description import SurveyDescription
from parityflow.survey.flags import FLAGS


def description(results: Results) -> str:
    """What the file is, in one sentence that can follow 'The data are'."""
    if not results.is_survey:
        kind = results.about["kind"].replace("_", " ")
        return f"A published table of {kind}, with no standard errors."
    description = SurveyDescription(**results.description)
    what = (
        description.nfhs.title
        if description.nfhs
        else description.code or results.about["source"]["file"]
    )
    if description.simulated:
        what = f"SIMULATED data shaped like {what}"
    women = f"{description.women:,} {description.who}"
    if description.subset:
        women = f"a subset of {women}"
    if description.clusters:
        comma = "," if " who " in women else ""
        women += f"{comma} in {description.clusters:,} clusters"
    if description.only or len(description.regions) == 1:
        women += f" ({description.area})"
    dates = fieldwork_dates(description)
    return f"{what}: {women}, interviewed {'from' if ' to ' in dates else 'in'} {dates}."


def against_published(results: Results) -> str:
    """For an NFHS round: whether the file was read as its report read it."""
    description = SurveyDescription(**results.description)
    if description.nfhs is None:
        return ""
    nfhs = description.nfhs
    text = f"Women read: {description.women_read:,} (published for {nfhs.title}: {nfhs.women:,})."
    if description.simulated:
        return f"{text} Simulated data is not meant to match."
    compared = _comparisons(results)
    for india in (each for each in compared if each.place == "India"):
        doubt = "" if nfhs.tfr_confirmed else ", unconfirmed"
        text += f" Direct TFR: {india.estimate:.2f} (published: {nfhs.tfr:.2f}{doubt})."
    return " ".join([text, *verdict(compared)])


def _comparisons(results: Results) -> list[Comparison]:
    months = results.about["settings"]["direct_months"]
    return against_reports(results.estimates, SurveyDescription(**results.description), months)


def warnings(results: Results) -> list[str]:
    """Each reason to doubt the file: what it is, how it meets the reports, and its checks."""
    if not results.is_survey:
        return []
    quality = results.read("2_tidy/data_quality.csv")
    flagged = [] if quality is None else quality[quality["warning"] != ""].itertuples()
    return [*_limits(results), *map(_failed_check, flagged)]


def _failed_check(row: Any) -> str:
    if row.n < VERY_SMALL_SAMPLE:  # its value would describe a handful of women
        return f"{row.check}. {row.warning}"
    return f"{row.check}: {row.value:.3g}{'%' if row.unit == '%' else ''}. {row.warning}"


def _limits(results: Results) -> Iterator[str]:
    """In brief, since the notes give each one's numbers and remedy."""
    description = SurveyDescription(**results.description)
    if not description.subset and (description.selections or description.has_limited_ages):
        yield f"This is no sample of all women aged 15-49: it holds only {description.who}."
    elif description.selected_in_part:
        yield f"The file holds {description.sample}."
    elif description.lacks_factors:
        yield "Only ever-married women are here, with nothing to say how many never married."
    if description.history_months is not None:
        yield f"The birth histories are {description.histories}."
    if description.odd_year:
        yield "The year of the interviews is in doubt."
    for word in ("history_not_asked", "repeated_records", "long_fieldwork"):
        if word in description.flags:
            yield FLAGS[word]
    if description.nfhs and not description.simulated:
        differs = not all(each.agrees for each in _comparisons(results))
        if differs or (
            is_whole_round(description) and description.women_read != description.nfhs.women
        ):
            yield (
                f"The file does not reproduce the published figures of {description.nfhs.title}. "
                "Check that it is the whole, unedited round."
            )
