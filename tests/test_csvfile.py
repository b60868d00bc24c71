import pandas as pd
import pytest
from support import HOSTILE_LABELS

from parityflow.csvfile import read_csv, write_csv


@pytest.mark.parametrize("dtype", [object, "string[pyarrow]", "string[python]", "category"])
def test_text_never_becomes_a_formula(tmp_path, dtype):
    labels = pd.Series(["=1+1", "+a", "-b", "@c", "\td", "a=b", "", None], dtype=dtype)
    write_csv(pd.DataFrame({"group": labels, "n": -1}), tmp_path / "a.csv")
    cells = ["'=1+1", "'+a", "'-b", "'@c", "'\td", "a=b", "", ""]
    assert (tmp_path / "a.csv").read_text() == "group,n\n" + "".join(f"{c},-1\n" for c in cells)


def test_a_table_with_no_rows_has_its_header(tmp_path):
    write_csv(pd.DataFrame(columns=["group", "n"]).astype({"n": "category"}), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes() == b"group,n\n"


def test_zero_has_no_sign(tmp_path):
    write_csv(pd.DataFrame({"a": [-0.0, 0.0, -0.5]}), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes() == b"a\n0\n0\n-0.5\n"


def test_true_and_false_are_numbers_and_names_are_text(tmp_path):
    table = pd.DataFrame({"=a": [True, False], "b, c": pd.array([None, True], "boolean")})
    write_csv(table, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes() == b'"\'=a","b, c"\n1,\n0,1\n'


def test_text_and_numbers_come_back_from_csv_whole(tmp_path):
    labels = [*HOSTILE_LABELS, "'quoted", "NA", "007", "-x", "@y", "two\nlines", "", "उत्तर"]
    table = pd.DataFrame({"group": labels, "estimate": [i / 7 for i in range(len(labels))]})
    write_csv(table, tmp_path / "a.csv")
    pd.testing.assert_frame_equal(read_csv(tmp_path / "a.csv"), table, check_exact=True)
