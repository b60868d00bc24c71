"""Tables of birth intervals, and of the hazard of each birth."""

from dataclasses import replace

from parityflow.report.chosen_group import SHOWN_PARITIES, ChosenGroup
from parityflow.report.results.choices import SPACING
from parityflow.report.results.hazards import hazard_ratios_of
from parityflow.report.results.survey import Results
from parityflow.report.tables.background import by_background
from parityflow.report.tables.listings.intervals import recent_interval_parameters
from parityflow.report.tables.table import Row, Table, rows_of, without_trailing_rows
from parityflow.report.wording import caveats, words

_SPACING = {
    "quintum": "Next birth within five years",
    "ppr": "PPR",
    "median": "Median closed interval, months",
}


def _spacing_note(results: Results) -> str:
    return (
        "These are Kaplan-Meier estimates from all past birth intervals. The median is of those "
        f"that close within {results.settings['horizon']} months. The interval to a first birth "
        "starts at first union."
    )


def spacing_table(subject: ChosenGroup) -> Table:
    columns = [[subject.cell(SPACING, m, i) for i in SHOWN_PARITIES] for m in _SPACING]
    rows = without_trailing_rows(rows_of(map(words.step_name, SHOWN_PARITIES), columns))
    title = "Progression and spacing, from all past birth intervals"
    return Table("spacing", title, ["", *_SPACING.values()], rows, _spacing_note(subject.results))


def spacing_by_background(results: Results) -> Table:
    table = by_background(
        results,
        "Kaplan-Meier medians of all past birth intervals",
        [("Months", ["Union to first birth", *map(words.step_name, SHOWN_PARITIES[1:])])],
        lambda group: [results.cell(group, SPACING, "median", parity) for parity in SHOWN_PARITIES],
    )
    return table.noted(_spacing_note(results))


def recent_interval_table(subject: ChosenGroup) -> Table:
    table = recent_interval_parameters(subject.results, subject.group)
    fits = (words.capitalised(case.replace("_", " ")) for case in table.header[1:])
    return replace(table, header=["", *fits], spans=[("", 1), ("Fit", len(table.header) - 1)])


def hazard_ratio_table(subject: ChosenGroup) -> Table:
    found = hazard_ratios_of(subject.results, subject.group)
    references = found.references()
    rows: list[Row] = []
    for level, cells in found.by_level.items():
        if any(cell.shown for cell in cells):  # the name of a rare level could describe a woman
            name = words.capitalised(words.part_name(*level))
            rows.append([f"{name} (reference)" if level in references else name, *cells])
    note = (
        "There is one Cox model for each birth. A hazard ratio under 1 means that the birth comes "
        f"later, or less often, than at the reference level. {caveats.HAZARD_ERRORS}"
    )
    header = ["", *map(words.birth_name, found.parities)]
    return Table("hazard_ratios", "Hazard ratios", header, rows, note, "interval")
