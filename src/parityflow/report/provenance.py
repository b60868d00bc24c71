"""What was read, how sound it looks, and how it was analysed."""

from collections.abc import Iterator
from typing import Any

from parityflow.analysis.self_check import Comparison, against_reports, is_whole_round, verdict
from parityflow.core.estimates import VERY_SMALL_SAMPLE
from parityflow.report.results import Results
from parityflow.survey.facts import Facts
from parityflow.survey.fieldwork import fieldwork_dates
from parityflow.survey.flags import FLAGS


def description(results: Results) -> str:
    """What the file is, in one sentence that can follow 'The data are'."""
    if not results.is_survey:
        kind = results.about["kind"].replace("_", " ")
        return f"A published table of {kind}, with no standard errors."
    facts = Facts(**results.facts)
    what = facts.nfhs.title if facts.nfhs else facts.code or results.about["source"]["file"]
    if facts.simulated:
        what = f"SIMULATED data shaped like {what}"
    women = f"{facts.women:,} {facts.who}"
    if facts.subset:
        women = f"a subset of {women}"
    if facts.clusters:
        comma = "," if " who " in women else ""
        women += f"{comma} in {facts.clusters:,} clusters"
    if facts.only or len(facts.regions) == 1:
        women += f" ({facts.area})"
    dates = fieldwork_dates(facts)
    return f"{what}: {women}, interviewed {'from' if ' to ' in dates else 'in'} {dates}."


def against_published(results: Results) -> str:
    """For an NFHS round: whether the file was read as its report read it."""
    facts = Facts(**results.facts)
    if facts.nfhs is None:
        return ""
    nfhs = facts.nfhs
    text = f"Women read: {facts.women_read:,} (published for {nfhs.title}: {nfhs.women:,})."
    if facts.simulated:
        return f"{text} Simulated data is not meant to match."
    compared = _comparisons(results)
    for india in (each for each in compared if each.place == "India"):
        doubt = "" if nfhs.tfr_confirmed else ", unconfirmed"
        text += f" Direct TFR: {india.estimate:.2f} (published: {nfhs.tfr:.2f}{doubt})."
    return " ".join([text, *verdict(compared)])


def _comparisons(results: Results) -> list[Comparison]:
    months = results.about["settings"]["direct_months"]
    return against_reports(results.estimates, Facts(**results.facts), months)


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
    facts = Facts(**results.facts)
    if not facts.subset and (facts.selections or facts.has_limited_ages):
        yield f"This is no sample of all women aged 15-49: it holds only {facts.who}."
    elif facts.selected_in_part:
        yield f"The file holds {facts.sample}."
    elif facts.lacks_factors:
        yield "Only ever-married women are here, with nothing to say how many never married."
    if facts.history_months is not None:
        yield f"The birth histories are {facts.histories}."
    if facts.odd_year:
        yield "The year of the interviews is in doubt."
    for word in ("history_not_asked", "repeated_records", "long_fieldwork"):
        if word in facts.flags:
            yield FLAGS[word]
    if facts.nfhs and not facts.simulated:
        differs = not all(each.agrees for each in _comparisons(results))
        if differs or (is_whole_round(facts) and facts.women_read != facts.nfhs.women):
            yield (
                f"The file does not reproduce the published figures of {facts.nfhs.title}. Check "
                "that it is the whole, unedited round."
            )
