"""A table's notes speak only of the cells that it shows."""

from math import nan

import pytest
from report.sample_results import ask, chain, row, survey

from parityflow.glossary import flag
from parityflow.report.questions import children
from parityflow.report.results.choices import Series
from parityflow.report.results.survey import TOTAL
from parityflow.report.tables import fertility
from parityflow.report.tables.footnotes import Footnotes
from parityflow.report.tables.table import Table
from parityflow.report.wording.cells import cell_text


def notes(table):
    return " ".join([table.note, *Footnotes(table).lines])


def table_of(*rows):
    results = survey([*rows])
    cells = [results.cell(TOTAL, Series(r["method"], r["case"]), r["measure"]) for r in rows]
    return Table("a", "", ["", *"x" * len(cells)], [["", *cells]])


@pytest.mark.parametrize(
    ("method", "measure", "bracketed", "starred"),
    [
        ("direct", "tfr", "125-249 woman-years in the least", "under 125 woman-years in the least"),
        ("direct", "asfr", "125-249 woman-years.", "under 125 woman-years."),
        ("schedule_wald", "tfr", "125-249 woman-years", "under 125 woman-years"),
        ("period", "tfr", "25-49 women at risk for P0 or P1", "under 25 women at risk for P0"),
        ("period", "ppr", "25-49 women at risk.", "under 25 women at risk."),
        ("sex_ratio", "sex_ratio_at_birth", "25-49 births", "under 25 births"),
        ("kaplan_meier", "median", "25-49 closed birth intervals", "under 25 closed"),
    ],
)
def test_brackets_and_stars_name_the_sample_that_was_counted(method, measure, bracketed, starred):
    for flags, expected in (
        ("", ""),
        ("small_sample", bracketed),
        ("small_sample;very_small_sample", starred),
    ):
        text = notes(table_of(row(TOTAL, method, "all", measure, 2.0, n=701, flag=flags))).strip()
        assert expected in text and bool(text) == bool(expected) and ";" not in text


def test_a_borrowed_p0_is_marked_on_the_case_that_borrows_it():
    table = table_of(
        row(TOTAL, "singh", "age45", "tfr", 3.0),
        row(TOTAL, "singh", "obi60", "tfr", 2.0, flag="borrowed_p0"),
    )
    assert [*map(Footnotes(table).marks, table.cells())] == ["", "a"]
    assert flag("borrowed_p0").meaning in notes(table)


def test_the_bias_of_the_period_total_is_not_put_on_the_tfr():
    tfr = row(TOTAL, "direct", "all", "tfr", 2.6)
    both = survey([tfr, *chain(TOTAL, "period", "all", [0.9, 0.9], 2.7)])
    note = ask(children, both).shown[1].note
    assert "the TFR from period PPRs averaged" in note and "the TFR averaged" not in note
    alone = fertility.totals_by_background(survey([tfr])).note
    assert "simulated" not in alone and "Period PPRs" not in alone


def test_a_figure_that_the_file_cannot_give_is_not_blamed_on_a_small_sample():
    rows = [
        row(TOTAL, "life_table", "all", "ppr", nan, i, n=0, flag="nobody_at_risk") for i in (0, 9)
    ]
    cells = [survey(rows).cell(TOTAL, Series("life_table", "all"), "ppr", i) for i in (0, 9)]
    assert [*map(cell_text, cells)] == ["–", "*"]


def test_a_sample_that_stops_at_44_is_not_called_too_small_for_older_womens_figures():
    rows = [
        row(TOTAL, "singh", case, "ppr", nan, parity, n=0, flag="no_p0;nobody_at_risk")
        for case, parity in [("age45", 1), ("age45", 9), ("obi60", 0), ("obi60", 9)]
    ]
    results = survey(rows, oldest_age=44)
    cells = [results.cell(TOTAL, Series("singh", r["case"]), "ppr", r["parity"]) for r in rows]
    assert [*map(cell_text, cells)] == ["–", "–", "–", "*"]
    text = notes(Table("a", "", ["", *"xxx"], [["", *cells[:3]]]))
    assert flag("no_p0").meaning in text and flag("nobody_at_risk").meaning not in text
