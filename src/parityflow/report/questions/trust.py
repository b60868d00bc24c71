"""What is this file, and can I trust it?"""

from parityflow.report.charts.sample import ages_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions.answer import Answer, Folds, Remarks
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.tables.listings import inputs
from parityflow.report.tables.sample import (
    every_check,
    files_read,
    main_checks,
    published_table_contents,
)
from parityflow.report.wording import caveats, provenance, words

_FEW_NOTES = 3


def answer(subject: ChosenGroup) -> Answer:
    results = subject.results
    if not results.is_survey:
        title = results.about["source"].get("title")
        return Answer(
            provenance.description(results),
            f"Its heading is “{title}”." if title else "",
            [published_table_contents(results), Remarks("note", results.about["notes"])],
            lambda: _settings(results),
        )
    warnings, notes = provenance.warnings(results), results.about["notes"]
    # Of many notes, only those on the file itself are shown at once.
    shown = notes if len(notes) <= _FEW_NOTES else results.survey.notes
    folded = [note for note in notes if note not in shown]
    return Answer(
        f"{provenance.description(results)} {_verdict(results, len(warnings))}",
        words.sentences(provenance.against_published(results), caveats.all_errors(results)),
        [
            ages_chart(results),
            main_checks(results),
            Remarks("warning", warnings),
            Remarks("note", shown),
        ],
        lambda: {
            f"Further notes on this run ({len(folded)})": [Remarks("note", folded)],
            "Every check on the data": [every_check(results)],
            "What each filter kept and dropped": [inputs.selection(results)],
            **_settings(results),
        },
    )


def _settings(results: Results) -> Folds:
    files = files_read(results) if results.is_survey else None
    return {
        "Every setting of the run": [files, inputs.settings(results), inputs.constants(results)]
    }


def _verdict(results: Results, warnings: int) -> str:
    if results.is_too_small(TOTAL):
        return "That is too few for any figure to be shown."
    if warnings == 0:
        return "None of the checks on the data gave a warning."
    if warnings == 1:
        return "There is one warning."
    return f"There are {words.number(warnings)} warnings."
