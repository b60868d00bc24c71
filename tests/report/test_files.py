import csv
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from support import HOSTILE_LABELS, pick, read_estimates

from parityflow.report.evidence import verdict
from parityflow.report.results.choices import Series

# The CSV files that the first release wrote for this run.
LISTINGS = """surveys headline methods_tfr methods_ppr parities_by_cases compounded_by_cases
regions_by_parities residence son_preference progression_by_sons period_trend cohort_trend spacing
interval_moments hazard_ratios schedule_parameters family_size fit_by_region ppr_by_region
family_size_by_region mean_age_by_region fit_by_year ppr_by_year family_size_by_year
mean_age_by_year mrbi_fit mrbi_parameters data_quality selection methods constants
settings"""


@pytest.fixture(scope="module")
def workbook(finished):
    return openpyxl.load_workbook(finished / "tables.xlsx")


def sheet_titled(workbook, words):
    return next(sheet for sheet in workbook if words in sheet["A1"].value)


def row_named(sheet, label):
    return next(row for row in sheet.iter_rows(values_only=True) if row[0] == label)


def test_the_workbook_opens_with_contents_and_numbered_tables(workbook):
    contents, *names = workbook.sheetnames
    numbered = [name for name in names if name.startswith("Table ")]
    assert contents == "Contents" and len(numbered) >= 12
    assert names[: len(numbered)] == [f"Table {i + 1}" for i in range(len(numbered))]
    assert set(names) < {cell.value for cell in workbook["Contents"]["A"]}


def test_the_contents_say_where_the_audit_is(workbook, finished):
    remarks = [cell.value or "" for cell in workbook["Contents"]["A"]]
    assert any("women in each case" in text and "audit.xlsx" in text for text in remarks)
    assert list(finished.glob("*/audit.xlsx"))


def test_the_table_of_age_specific_rates_holds_true_numbers(workbook, finished):
    sheet, region = sheet_titled(workbook, "(ASFR), by background"), HOSTILE_LABELS[1]
    assert "SIMULATED" in sheet["A1"].value
    rows = read_estimates(finished / "my survey")
    cases = [f"age{start}-{start + 4}" for start in range(15, 50, 5)]
    rates = [pick(rows, "direct", "asfr", case, region)["estimate"] for case in cases]
    found = row_named(sheet, region)
    assert found[1:8] == pytest.approx([1000 * rate for rate in rates])
    assert found[8] == pytest.approx(5 * sum(rates))


def test_every_csv_file_of_the_first_release_is_written_and_holds_true_numbers(finished):
    first = pick(read_estimates(finished / "my survey"), "period", "ppr").loc[0]
    expected = pytest.approx([first["estimate"], first["se"]])
    written = {path.stem for path in finished.glob("*/6_compare/*.csv")} | {"surveys"}
    assert written >= set(LISTINGS.split()) and (finished / "tables/surveys.csv").is_file()
    table = pd.read_csv(finished / "my survey/6_compare/headline.csv")
    assert table.loc[0, ["by", "group", "Parity"]].tolist() == ["total", "total", "0 to 1"]
    assert table.loc[0, ["Current (period)", "Current (period) SE"]].tolist() == expected


def test_labels_are_never_formulas(workbook, finished):
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"n", "s"}
    assert set(HOSTILE_LABELS) < {cell.value for cell in cells}
    for path in finished.rglob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row), path


def test_figures_are_saved_both_ways_with_labels_as_text(finished):
    folder = finished / "figures/my survey"
    stems = {path.stem for path in folder.glob("*.png")}
    assert stems == {path.stem for path in folder.glob("*.svg")}
    assert {"headline", "regions", "sons", "methods", "family_size"} < stems
    texts = {each.text for each in ElementTree.parse(folder / "regions.svg").iter()}
    assert {*HOSTILE_LABELS, "my survey (SIMULATED)"} < texts


def test_every_method_with_a_tfr_has_a_line_from_the_study(finished):
    table = pd.read_csv(finished / "my survey/6_compare/methods_tfr.csv")
    assert table["In simulations"].tolist() == [
        verdict(Series(*series)) for series in table[["Method", "Case"]].to_numpy()
    ]
    assert verdict(Series("period", "all")) != verdict(Series("cohort", "mine")) == "Not studied."
