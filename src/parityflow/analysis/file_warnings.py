"""The reasons to doubt a survey's file. The report, the command and Python all give these."""

from collections.abc import Iterator, Sequence

import pandas as pd

from parityflow.analysis.self_check import Comparison, is_whole_round
from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.survey.description import SurveyDescription
from parityflow.survey.flags import FLAGS


def file_warnings(
    description: SurveyDescription, quality: pd.DataFrame | None, compared: Sequence[Comparison]
) -> list[str]:
    """Warnings on who is in the file, on the published figures, and on data quality.

    `quality` is the table of `data_quality.csv`, and `compared` the result of `against_reports`.
    """
    return [
        *_about_the_sample(description),
        *_about_published_figures(description, compared),
        *(() if quality is None else _failed_checks(quality)),
    ]


def _about_the_sample(description: SurveyDescription) -> Iterator[str]:
    """These are brief, since a note gives the numbers and the remedy for each."""
    if not description.subset and (description.selections or description.has_limited_ages):
        yield f"This is not a sample of all women aged 15-49: it holds only {description.who}."
    elif description.selected_in_part:
        yield f"The file holds {description.sample}."
    elif description.lacks_factors:
        yield "The file holds only ever-married women, and does not say how many never married."
    if description.history_months is not None:
        yield f"The birth histories are {description.histories}."
    if description.odd_year:
        yield "The year of the interviews is in doubt."
    for flag in ("history_not_asked", "doubtful_join", "repeated_records", "long_fieldwork"):
        if flag in description.flags:
            yield FLAGS[flag]


def _about_published_figures(
    description: SurveyDescription, compared: Sequence[Comparison]
) -> Iterator[str]:
    nfhs = description.nfhs
    if nfhs is None or description.simulated:
        return
    other_count = is_whole_round(description) and description.women_read != nfhs.women
    if other_count or not all(each.agrees for each in compared):
        yield (
            f"The file does not reproduce the published figures of {nfhs.title}. "
            "Check that it is the whole, unedited round."
        )


def _failed_checks(quality: pd.DataFrame) -> Iterator[str]:
    for row in quality[quality["warning"] != ""].to_dict("records"):
        # The value of a check on very few records could describe an identifiable woman.
        value = f": {row['value']:.3g}{'%' if row['unit'] == '%' else ''}"
        yield f"{row['check']}{value if row['n'] >= VERY_SMALL_SAMPLE else ''}. {row['warning']}"
