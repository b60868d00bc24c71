"""Whatever is true of a few women must make no difference to the files that are shared."""

import shutil

import numpy as np
import pandas as pd
import pytest
from support import HOSTILE_LABELS

from parityflow.csvfile import read_csv, write_csv
from parityflow.pipeline.stages import compare, draw_report, summarise

SURVEY, LONE = "my survey", HOSTILE_LABELS[0]
FIGURE = ["by", "group", "method", "case", "measure", "parity"]


def edit(path, change):
    write_csv(change(read_csv(path)), path)


def make_a_region_one_woman(folder):
    edit(
        folder / "3_select/groups.csv",
        lambda rows: rows.assign(women=rows["women"].mask(rows["group"] == LONE, 1)),
    )


def scrambled(rows, where, columns):
    """Other numbers and flags. Where there were a few women there are now none, and the reverse."""
    assert where.sum() > 10
    was_empty = rows[columns[0]].isna()
    for column in columns:
        other = np.where(was_empty, np.linspace(0.2, 0.7, len(rows)), np.nan)
        rows[column] = rows[column].mask(where, other)
    flags = np.where(was_empty, "small_sample;very_small_sample;outside_range", "nobody_at_risk")
    rows["flag"] = rows["flag"].mask(where, flags)
    return rows


def change_the_few_women(folder):
    rows = read_csv(folder / "estimates.csv")
    few = (rows["n"] < 25) | rows["flag"].str.contains("very_small") | (rows["group"] == LONE)
    hidden = rows.loc[few, FIGURE]
    rows["n"] = rows["n"].mask(few, np.where(rows["estimate"].isna(), 3, 0))
    write_csv(scrambled(rows, few, ["estimate", "se", "lower", "upper"]), folder / "estimates.csv")

    def contrasts(rows):
        own = rows[FIGURE].replace({"measure": {"tfr_part": "ppr"}})
        where = own.merge(hidden, how="left", indicator=True)["_merge"] == "both"
        return scrambled(rows, where, ["difference", "se", "lower", "upper"])

    def curves(rows):
        totals = read_csv(folder / "4_totals/intervals/intervals.csv")
        at_risk = rows.merge(totals, "left", ["by", "group", "case", "parity", "month"])[
            "at_risk_n"
        ]
        return rows.assign(survival=rows["survival"].mask(at_risk < 25, 0.5))

    edit(folder / "contrasts.csv", contrasts)
    edit(folder / "5_estimates/intervals/kaplan_meier.csv", curves)


def shared_files(out):
    """As the three stages write them. A PNG is painted from the same shapes as its SVG."""
    compared = out / "6_compare"
    compare.run(SURVEY, compared)
    summarise.run([SURVEY], [], [compared], out / "tables", out / "tables.xlsx")
    draw_report.run(
        [SURVEY], [], out / "report.html", out / "figures", out / "summary.txt", lambda _: None
    )
    paths = [out / "report.html", out / "tables.xlsx", out / "summary.txt", *out.rglob("*.svg")]
    return {path.name: path.read_bytes() for path in paths}


@pytest.fixture
def survey(finished, tmp_path, monkeypatch):
    large = shutil.ignore_patterns("*.bin", "microdata", "1_extract", "6_compare", "period*.csv")
    shutil.copytree(finished / SURVEY, tmp_path / SURVEY, ignore=large)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("parityflow.report.charts.drawing.png.save", lambda *_: None)
    return tmp_path / SURVEY


def test_the_few_make_no_difference_to_report_workbook_or_figures(survey, tmp_path):
    make_a_region_one_woman(survey)
    before = shared_files(tmp_path / "before")
    change_the_few_women(survey)
    after = shared_files(tmp_path / "after")

    assert [name for name in before if before[name] != after[name]] == []
    assert "progression_curves.svg" in before and b"not for sharing" in before["report.html"]
    # The CSV files are not for sharing, and do show the change.
    tables = [
        pd.read_csv(tmp_path / each / "6_compare/headline.csv") for each in ("before", "after")
    ]
    assert not tables[0].equals(tables[1])
