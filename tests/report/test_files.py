import csv
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from support import HOSTILE_LABELS, pick, read_estimates

from parityflow.csvfile import read_csv, write_csv
from parityflow.report.choices import Series
from parityflow.report.evidence import verdict


@pytest.fixture(scope="module")
def workbook(finished):
    return openpyxl.load_workbook(finished / "tables.xlsx")


def test_the_workbook_lists_its_sheets_and_holds_true_numbers(workbook, finished):
    listed = {cell.value for cell in workbook["Contents"]["A"]}
    assert set(workbook.sheetnames[1:]) < listed
    sheet = workbook["headline"]
    assert "SIMULATED" in sheet["A1"].value
    first = pick(read_estimates(finished / "my survey"), "period", "ppr").loc[0]
    assert [sheet["B3"].value, sheet["C3"].value] == pytest.approx([first["estimate"], first["se"]])


def test_labels_are_never_formulas(workbook, finished):
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"n", "s"}
    assert set(HOSTILE_LABELS) < {cell.value for cell in cells}
    for path in finished.rglob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row), path


def test_text_and_numbers_come_back_from_csv_whole(tmp_path):
    labels = [*HOSTILE_LABELS, "'quoted", "NA", "007", "-x", "@y", "two\nlines", "", "उत्तर"]
    table = pd.DataFrame({"group": labels, "estimate": [i / 7 for i in range(len(labels))]})
    write_csv(table, tmp_path / "a.csv")
    pd.testing.assert_frame_equal(read_csv(tmp_path / "a.csv"), table, check_exact=True)


def test_figures_are_saved_both_ways_with_labels_as_text(finished):
    folder = finished / "figures/my survey"
    assert {path.stem for path in folder.glob("*.png")} == {
        path.stem for path in folder.glob("*.svg")
    }
    texts = {each.text for each in ElementTree.parse(folder / "regions.svg").iter()}
    assert {*HOSTILE_LABELS, "my survey (SIMULATED)"} < texts


def test_every_method_with_a_tfr_has_a_line_from_the_study(finished):
    table = pd.read_csv(finished / "my survey/6_compare/methods_tfr.csv")
    assert table["In simulations"].str.contains("in a decline").all()
    assert verdict(Series("cohort", "mine")) == "Not studied."
