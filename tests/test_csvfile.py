"""Our CSV writer against Arrow's."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import csv
from support import HOSTILE_LABELS

from parityflow.csvfile import read_csv, write_csv


def columns(rng, rows, labels):
    """Of every kind that the writer treats apart, with and without gaps."""
    few, number = (
        rng.integers(0, 5, rows),
        rng.normal(size=rows) * 10.0 ** rng.integers(-9, 15, rows),
    )
    gap, text = rng.random(rows) < 0.2, rng.choice(labels, rows).astype(object)
    return [
        few,
        few - 2,
        few.astype(np.int8),
        few.astype(float),
        few / 4,
        few + 1e-9,
        np.ones(rows, np.float32),
        np.sort(np.where(gap, np.nan, few / 3)),
        np.where(gap, np.inf, few),
        number,
        number.astype(np.float32),
        rng.integers(0, 2**62, rows),
        pd.Series(few, dtype="Int8").mask(gap),
        pd.Series(number, dtype=pd.ArrowDtype(pa.float64())).mask(gap),
        text,
        np.where(gap, None, text),
        pd.Series(text, dtype="string[pyarrow]").mask(gap),
        pd.Series(text, dtype="category").mask(gap),
        pd.Categorical(few),
        np.full(rows, None),
    ]


@pytest.mark.parametrize("rows", [0, 1, 7, 300, 20_000])
@pytest.mark.parametrize(
    ("labels", "quoting"), [(["urban", "उत्तर", "007"], "none"), (['a, "b"', "c\nd"], "needed")]
)
def test_the_bytes_are_arrows(tmp_path, rows, labels, quoting):
    rng = np.random.default_rng(rows)
    every = columns(rng, rows, labels)
    table = pd.DataFrame({f"c{i}": every[i] for i in rng.permutation(len(every))})
    expected = io.BytesIO()
    options = csv.WriteOptions(include_header=False, quoting_style=quoting)
    csv.write_csv(pa.Table.from_pandas(table), expected, options)
    write_csv(table, tmp_path / "a.csv")
    header = ",".join(table.columns).encode() + b"\n"
    assert (tmp_path / "a.csv").read_bytes() == header + expected.getvalue()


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
