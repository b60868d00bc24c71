"""README.txt, against the files that are in the folder."""

import re

import pandas as pd
import pytest

from parityflow.audit.index import index_text

ENTRY = re.compile(r"^(\S+\.\w+)(?:  \(([\d,]+) rows?.*\))?\n    \S", re.MULTILINE)


@pytest.mark.parametrize("survey", ["my survey", "births_by_order"])
def test_every_file_is_listed_with_its_meaning_and_rows(finished, survey):
    folder = finished / survey
    listed = dict(ENTRY.findall((folder / "README.txt").read_text(encoding="utf-8")))
    present = {file.relative_to(folder).as_posix() for file in folder.rglob("[!.]*.*")}
    assert set(listed) == present
    assert listed["estimates.csv"] == f"{len(pd.read_csv(folder / 'estimates.csv')):,}"
    numbered = [name.partition("/")[0] for name in listed if name[0].isdigit()]
    assert numbered == sorted(numbered)


def test_only_a_csv_file_that_excel_would_cut_gets_a_warning():
    rows = {"fits.csv": 1_048_575, "long.csv": 1_048_576, "long.parquet": 2_000_000}
    files = {f"4_totals/{name}": {"holds": "Totals.", "rows": n} for name, n in rows.items()}
    text = index_text({"survey": "large", "simulated": False, "files": files}, [])
    assert re.findall(r"^(\S+) .*TOO LONG", text, re.MULTILINE) == ["4_totals/long.csv"]
    assert "WARNING" in text
