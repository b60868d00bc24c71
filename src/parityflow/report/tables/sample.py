"""Tables of what was read, and of the checks on it."""

from dataclasses import replace
from math import isinf

from parityflow.methods import METHODS
from parityflow.report.results.cell import Cell
from parityflow.report.results.selection import methods_run
from parityflow.report.results.survey import TOTAL, Group, Results
from parityflow.report.tables import background
from parityflow.report.tables.background import by_background
from parityflow.report.tables.listings import inputs
from parityflow.report.tables.table import Row, Table
from parityflow.report.wording import provenance, words


def women_by_background(results: Results) -> Table | None:
    if not results.is_survey:
        return None

    def cells(group: Group) -> list[Cell]:
        women = background.women(results, group)
        return [women, women.scaled(100 / results.survey.women, digits=1)]

    table = by_background(
        results, "The sample", [("Women interviewed", ["Number", "Percent"])], cells
    )
    return table.noted("The numbers are unweighted.")


def published_table_contents(results: Results) -> Table:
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


def files_read(results: Results) -> Table:
    source = results.about["source"]
    rows: list[Row] = [["Women", source["file"]]]
    if births := source.get("births"):
        rows.append(["Births", ": ".join(filter(None, (births["file"], births["member"])))])
    return Table("read", "What was read", ["", ""], rows)


def every_check(results: Results) -> Table:
    checks = inputs.checks(results)
    rows: list[Row] = [
        [provenance.in_own_names(results, str(name)), *rest] for name, *rest in checks.rows
    ]
    return replace(checks, rows=rows)


def main_checks(results: Results) -> Table | None:
    """The indices that demographers look at first, and any other check that gave a warning."""
    quality = results.read("2_tidy/data_quality.csv")
    if quality is None:
        return None
    checks = inputs.checks(results)
    rows: list[Row] = []
    for check, (_, value, *_) in zip(quality.itertuples(), checks.rows, strict=True):
        if isinstance(value, Cell) and value.shown and (check.unit == "index" or check.warning):
            name = f"{check.check}, %" if check.unit == "%" else check.check
            rows.append(
                [
                    provenance.in_own_names(results, name),
                    value,
                    _usual_range(check.lowest, check.highest),
                ]
            )
    return replace(checks, header=["Check", "Here", "Usual"], rows=rows)


def _usual_range(lowest: float, highest: float) -> str:
    if isinf(highest):
        return f"{lowest:.0f} or more"
    if lowest > 0:
        return f"{lowest:.0f} to {highest:.0f}"
    return f"up to {highest:g}" if highest else "0"
