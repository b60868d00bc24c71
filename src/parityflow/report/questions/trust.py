"""What is this file, and can I trust it?"""

from dataclasses import replace
from math import isinf

from parityflow.methods import METHODS
from parityflow.methods.base.estimates import VERY_SMALL_SAMPLE
from parityflow.report import caveats
from parityflow.report.cell import Cell
from parityflow.report.listings import inputs
from parityflow.report.questions.subject import ChosenGroup
from parityflow.report.results.survey import TOTAL, Results
from parityflow.report.wording import provenance, words
from parityflow.report.wording.cells import Answer, Figure, Folds, Line, Remarks, Row, Table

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
            _ages(results),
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
    if titles := [METHODS[name].title for name in inputs.methods_run(results)]:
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


def _ages(results: Results) -> Figure | None:
    women = results.read("2_tidy/women.parquet", ["age", "weight"])
    if women is None:
        return None
    ages = women.groupby("age")["weight"].agg(["sum", "size"])
    shown = ages[ages["size"] >= VERY_SMALL_SAMPLE]
    percent = 100 * shown["sum"] / ages["sum"].sum()
    round_ages = percent[percent.index % 5 == 0]
    others = percent.drop(round_ages.index)
    lines = [
        Line("", others.index.tolist(), others.tolist(), 5, "bars"),
        Line("", round_ages.index.tolist(), round_ages.tolist(), 0, "bars"),
    ]
    note = "Dark bars, for ages that end in 0 or 5, stand out if ages were guessed."
    if len(shown) < len(ages):
        note += f" Ages with fewer than {VERY_SMALL_SAMPLE} women are left out."
    ticks = {float(age): str(age) for age in ages.index if age % 5 == 0}
    return Figure("ages", "The women’s ages", "Age", "Percent of women", lines, ticks, note=note)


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
