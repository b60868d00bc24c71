"""What was read, how sound it looks, and how it was analysed."""

from parityflow.analysis.file_warnings import file_warnings
from parityflow.analysis.self_check import Comparison, against_reports, verdict
from parityflow.report.results.survey import Results
from parityflow.survey.coverage.fieldwork import fieldwork_dates
from parityflow.survey.layouts import wording as layout_wording

_KINDS = {"MICS": "a MICS survey", "IPUMS-DHS": "an IPUMS-DHS extract"}


def description(results: Results) -> str:
    """What the file is, in one sentence that can follow 'The data are'."""
    if not results.is_survey:
        kind = results.about["kind"].replace("_", " ")
        return f"A published table of {kind}, with no standard errors."
    survey = results.survey
    what = _title(results)
    if survey.simulated:
        what = f"SIMULATED data shaped like {what}"
    women = f"{survey.women:,} {survey.who}"
    if survey.subset:
        women = f"a subset of {women}"
    if survey.clusters:
        comma = "," if " who " in women else ""
        women += f"{comma} in {survey.clusters:,} clusters"
    if survey.only or len(survey.regions) == 1:
        women += f" ({survey.area})"
    dates = fieldwork_dates(survey)
    return f"{what}: {women}, interviewed {'from' if ' to ' in dates else 'in'} {dates}."


def _title(results: Results) -> str:
    """The round, or else the survey's name in the config with what is known of its kind."""
    survey, layout = results.survey, results.about["source"].get("layout", "")
    if survey.nfhs:
        return survey.nfhs.title
    kind = _KINDS.get(layout) or (f"survey code {survey.code}" if survey.code else "")
    if survey.simulated:
        return kind or "a survey"
    return f"{results.name} ({kind})" if kind else results.name


def in_own_names(results: Results, text: str) -> str:
    """With the file's own names for variables in place of DHS's."""
    return layout_wording.in_own_names(text, results.about["source"].get("names", {}))


def against_published(results: Results) -> str:
    """For an NFHS round: how the file compares with the round's published figures."""
    survey = results.survey
    if survey.nfhs is None:
        return ""
    nfhs = survey.nfhs
    text = f"Women read: {survey.women_read:,} (published for {nfhs.title}: {nfhs.women:,})."
    if survey.simulated:
        return f"{text} Simulated data is not meant to match."
    compared = _comparisons(results)
    for india in (each for each in compared if each.place == "India"):
        doubt = "" if nfhs.tfr_confirmed else ", unconfirmed"
        text += f" TFR: {india.estimate:.2f} (published: {nfhs.tfr:.2f}{doubt})."
    return " ".join([text, *verdict(compared)])


def _comparisons(results: Results) -> list[Comparison]:
    months = results.settings["direct_months"]
    return against_reports(results.estimates, results.survey, months)


def warnings(results: Results) -> list[str]:
    """Each reason to doubt the file: its coverage, its published figures and its checks."""
    if not results.is_survey:
        return []
    quality = results.read("2_tidy/data_quality.csv")
    found = file_warnings(results.survey, quality, _comparisons(results))
    return [in_own_names(results, warning) for warning in found]
