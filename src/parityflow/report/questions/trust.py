"""What is this file, and can I trust it?"""

from dataclasses import replace
from math import isinf

from parityflow.methods import METHODS
from parityflow.report.charts.sample import ages_chart
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions.answer import Answer, Folds, Remarks
from parityflow.report.results.cell import Cell
from parityflow.report.results.selection import methods_run
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.tables.listings import inputs
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import caveats, provenance, words

_FEW_NOTES = 3


def answer(subject: ChosenGroup) -> Answer:
    results = subject.results
    if not results.is_survey:
        title = results.about["source"].get("title")
        return Answer(
            provenance.description(results),
            f"Its heading is “{title}”." if title else "",
            [_what_was_read(results), Remarks("note", results.about["notes"])],
            lambda: _settings(results),
        )
    warnings, notes = provenance.warnings(results), results.about["notes"]
    # Notes on the file bear on trust. The rest say what was not estimated, and can wait.
    shown = notes if len(notes) <= _FEW_NOTES else results.description["notes"]
    folded = [note for note in notes if note not in shown]
    return Answer(
        f"{provenance.description(results)} {_verdict(results, len(warnings))}",
        words.sentences(provenance.against_published(results), caveats.design(results)),
        [
            ages_chart(results),
            _main_checks(results),
            Remarks("warning", warnings),
            Remarks("note", shown),
        ],
        lambda: {
            f"What was left out, and why ({len(folded)} notes)": [Remarks("note", folded)],
            "Every check on the data": [inputs.checks(results)],
            "What each filter kept and dropped": [inputs.selection(results)],
            **_settings(results),
        },
    )


def _settings(results: Results) -> Folds:
    return {"Every setting of the run": [inputs.settings(results), inputs.constants(results)]}


def _what_was_read(results: Results) -> Table:
    rows: list[Row] = [["File", results.about["source"]["file"]]]
    labels: dict[str, list[str]] = {}
    for group in (group for group in results.groups if group != TOTAL):
        for by, label in group.parts.items():
            labels.setdefault(by, []).append(label)
    for by, found in labels.items():
        text = f"{min(found)} to {max(found)}" if by == "year" else f"{len(set(found))} in all"
        rows.append([words.capitalised(by), text])
    if titles := [METHODS[name].title for name in methods_run(results)]:
        rows.append(["Methods", "; ".join(titles)])
    return Table("read", "What was read", ["", ""], rows)


def _verdict(results: Results, warnings: int) -> str:
    if results.is_too_small(TOTAL):
        return "That is too few for any figure to be shown."
    if warnings == 0:
        return "It passes every check."
    if warnings == 1:
        return "There is one reason for doubt."
    return f"There are {words.number(warnings)} reasons for doubt."


def _main_checks(results: Results) -> Table | None:
    """The indices that demographers look at first, and whatever else gave a warning."""
    quality = results.read("2_tidy/data_quality.csv")
    if quality is None:
        return None
    checks = inputs.checks(results)
    rows: list[Row] = []
    for check, (_, value, *_) in zip(quality.itertuples(), checks.rows, strict=True):
        if isinstance(value, Cell) and value.shown and (check.unit == "index" or check.warning):
            name = f"{check.check}, %" if check.unit == "%" else check.check
            rows.append([name, value, _usual(check.lowest, check.highest)])
    return replace(checks, header=["Check", "Here", "Usual"], rows=rows)


def _usual(lowest: float, highest: float) -> str:
    if isinf(highest):
        return f"{lowest:.0f} or more"
    if lowest > 0:
        return f"{lowest:.0f} to {highest:.0f}"
    return f"up to {highest:g}" if highest else "0"
