"""Tables as people save them give the clean file's result, or name the cell in doubt."""

import csv
import datetime
import io
import re
import zipfile

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from parityflow.errors import ParityflowError
from parityflow.published.read import is_table, read_table

BIRTHS = [["order", "births"], [1, 500], ["2+", 300]]


def joined(rows, delimiter=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, **options).writerows(rows)
    return out.getvalue()


def each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def grouped(cell, separator, indian=False):
    whole, point, decimals = cell.partition(".")
    if not whole.isdigit():
        return cell
    pattern = r"(?<=\d)(?=(\d\d)*\d{3}$)" if indian else r"(?<=\d)(?=(\d{3})+$)"
    return (
        re.sub(pattern, separator, whole)
        + ("," if separator == "." and point else point)
        + decimals
    )


def as_number(cell):
    return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None


FORMS = {
    "semicolons": lambda rows: joined(each(rows, lambda cell: cell.replace(".", ",")), ";"),
    "sep line": lambda rows: "sep=;\n" + joined(rows, ";"),
    "tabs": lambda rows: joined(rows, "\t"),
    "quoted": lambda rows: joined(rows, quoting=csv.QUOTE_ALL),
    "old Mac": lambda rows: joined(rows, lineterminator="\r"),
    "thousands": lambda rows: joined(each(rows, lambda cell: grouped(cell, ","))),
    "lakhs": lambda rows: joined(each(rows, lambda cell: grouped(cell, ",", indian=True))),
    "points": lambda rows: joined(each(rows, lambda cell: grouped(cell, ".")), ";"),
    "thin spaces": lambda rows: joined(each(rows, lambda cell: grouped(cell, "\u202f"))),
    "capitals": lambda rows: joined(rows).upper(),
    "padded": lambda rows: joined(each(rows, lambda cell: f" {cell}\xa0")),
    "blank rows": lambda rows: joined(rows).replace("\n", "\n\n,,\n"),
    "margins": lambda rows: joined(["", *row, "", ""] for row in rows),
    "titles": lambda rows: "Table 3, 2011\nWomen, by age; all\n\n" + joined(rows) + "\nNote: a, b",
    "workbook": lambda rows: [["Table 3"], [], *each(rows, as_number)],
    "workbook of text": lambda rows: rows,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "name", ["births_by_order", "women_by_parity", "interval_moments", "recent_intervals"]
)
def test_forms_give_the_clean_result(examples, read, name, form):
    path = examples / f"{name}.csv"
    rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()[1:]))
    table = read(FORMS[form](rows))
    assert table.kind == name
    assert_frame_equal(table.data.drop(columns="row"), read_table(path).data.drop(columns="row"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(read, encoding):
    data = read("region;order;births\nThiès;1;500\nThiès;2+;300\n", encoding).data
    assert data[["group", "births"]].to_numpy().tolist() == [["Thiès", 500], ["Thiès", 300]]


def births(cells, delimiter):
    return joined([["order", "births"], *enumerate(cells, 1)], delimiter)


@pytest.mark.parametrize(
    ("cells", "delimiter", "decimal", "expected"),
    [
        (["42,85,507", "1,234"], ",", None, [4285507, 1234]),
        (["12,345", "1,234"], ",", None, [12345, 1234]),
        (["1.230", "987"], ";", None, [1230, 987]),
        (["1.234", "98,5"], ";", None, [1234, 98.5]),
        (["1.234", "98.5"], ",", None, [1.234, 98.5]),
        (["1'234", "1 234"], ";", None, [1234, 1234]),
        (["12.345", "1.234"], ";", ",", [12345, 1234]),
        (["85.123", "50"], ",", ".", [85.123, 50]),
    ],
)
def test_separators_settled_by_the_file_or_the_setting(read, cells, delimiter, decimal, expected):
    assert read(births(cells, delimiter), decimal=decimal).data["births"].tolist() == expected


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [
        (["12.345", "1.234"], ";"),
        (["12,345", "1,234"], "\t"),
        (["1,234", "2500"], ";"),
        # Weighted counts, one of which happens to be whole.
        (["85.123", "50"], ","),
        (["85,123", "50"], ";"),
    ],
)
def test_ambiguous_separators_ask_for_the_setting(refusal, cells, delimiter):
    message = refusal(births(cells, delimiter))
    assert "row 2, column 2 ('births')" in message
    assert "`decimal`" in message


def test_mixed_decimal_marks_name_both_cells(refusal):
    assert re.search("row 3, column 2.*row 2, column 2", refusal(births(["12.5", "9,5"], ";")))


@given(
    counts=st.lists(st.integers(1, 10**8), min_size=2, max_size=5),
    separator=st.sampled_from(",. "),
    delimiter=st.sampled_from(",;\t"),
    indian=st.booleans(),
)
def test_grouped_counts_are_never_misread(read, counts, separator, delimiter, indian):
    text = births([grouped(str(count), separator, indian) for count in counts], delimiter)
    try:
        table = read(text)
    except ParityflowError as error:
        assert "`decimal`" in str(error)
        table = read(text, decimal="," if separator == "." else ".")
    assert table.data["births"].tolist() == counts


def test_sheets(read, refusal):
    other = [["order", "births"], [1, 70], ["2+", 20]]
    assert read({"Notes": [["Read me"]], "Goa": BIRTHS}).data["births"].tolist() == [500, 300]
    book = {"Goa": BIRTHS, "Assam": other}
    assert read(book, sheet="assam").data["births"].tolist() == [70, 20]
    assert "Set `sheet` to one of: Goa, Assam" in refusal(book)
    assert "no sheet 'Asam'" in refusal(book, sheet="Asam")


@pytest.mark.parametrize(
    ("row", "place", "cause"),
    [
        ([datetime.date(2020, 2, 3), 300], "row 3, column 1", "date"),
        ([2, "=100*3"], "row 3, column 2", "without its value"),
        ([2, "#REF!"], "row 3, column 2", "not a number"),
        ([2, 1.234], "row 3, column 2", "may be 1234"),
    ],
)
def test_workbook_cells_in_doubt(refusal, row, place, cause):
    message = refusal([*BIRTHS[:2], row])
    assert place in message
    assert cause in message


def test_formulas_give_their_saved_values(tmp_path):
    path = tmp_path / "sums.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(BIRTHS):
            sheet.write_row(number, 0, row)
        sheet.write_formula("B3", "=100*3", None, 300)
    assert read_table(path).data["births"].tolist() == [500, 300]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(40), "save it as .xlsx"),
        (b"PK\x03\x04broken", "damaged"),
        (bytes(range(1, 200)), "not text"),
        (b"name,height\nA,1\n", "row 1 has 'name', 'height'"),
        (b'order,births\n1,"500\n2,300\n3,100\n', "row 2: a quotation mark"),
        (b"order,births,live births\n1,500,490\n", "Delete one of the two"),
    ],
)
def test_unreadable_files(tmp_path, content, cause):
    path = tmp_path / "table.csv"
    path.write_bytes(content)
    with pytest.raises(ParityflowError, match=cause):
        read_table(path)


def test_tables_are_told_from_survey_records(examples, read, tmp_path):
    read(BIRTHS)
    assert is_table(tmp_path / "table.xlsx")
    assert is_table(examples / "births_by_order.csv")
    (tmp_path / "women.csv").write_bytes(b"caseid,v005,v008\n1,1000000,1400\n")
    (tmp_path / "women.dta").write_bytes(b"<stata_dta><header>")
    with zipfile.ZipFile(tmp_path / "women.zip", "w") as archive:
        archive.writestr("women.dta", "")
    for name in ("women.csv", "women.dta", "women.zip", "absent.csv"):
        assert not is_table(tmp_path / name)
