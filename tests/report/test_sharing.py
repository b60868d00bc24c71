"""Whatever is true of a few women must make no difference to the files that are shared."""

import io
import json
import shutil

import numpy as np
import openpyxl
import pytest
from report.sample_results import estimated, in_year, row, simulated_women
from report.sample_results import survey as made_up
from support import HOSTILE_LABELS

from parityflow.csvfile import read_csv, write_csv
from parityflow.pipeline.stages import draw_figures, draw_report, summarise
from parityflow.report.chosen_group import ChosenGroup
from parityflow.report.questions import QUESTIONS
from parityflow.report.results.load import load_trends
from parityflow.report.results.survey import TOTAL
from parityflow.report.tables.listings import inputs
from parityflow.report.write.html.page import ReportPage
from parityflow.report.write.workbook import workbook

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
    rows = scrambled(rows, few, ["estimate", "se", "lower", "upper"])
    # An estimator gives no rows where a group has no woman at risk.
    never_at_risk = (rows["group"] == LONE) & (
        (rows["parity"] > 1) | rows["case"].str.contains("son")
    )
    write_csv(rows[~never_at_risk], folder / "estimates.csv")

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
    """As the stages write them. A PNG or PDF is drawn from the same figure as its SVG."""
    summarise.run([SURVEY], [], out / "tables", out / "tables.xlsx")
    draw_report.run([SURVEY], [], out / "report.html", out / "summary.txt", lambda _: None)
    draw_figures.run([SURVEY], out / "figures", lambda _: None)
    paths = [
        out / "report.html",
        out / "tables.xlsx",
        out / "summary.txt",
        *(out / "figures" / SURVEY).iterdir(),
    ]
    return {path.name: path.read_bytes() for path in paths}


@pytest.fixture
def survey(finished, tmp_path, monkeypatch):
    large = shutil.ignore_patterns(
        "by_cluster*", "microdata", "1_extract", "6_compare", "period*.csv"
    )
    shutil.copytree(finished / SURVEY, tmp_path / SURVEY, ignore=large)
    about = json.loads((tmp_path / SURVEY / "survey.json").read_bytes())
    about["settings"]["figures"]["formats"] = ["svg"]
    (tmp_path / SURVEY / "survey.json").write_text(json.dumps(about))
    monkeypatch.chdir(tmp_path)
    return tmp_path / SURVEY


def test_the_few_make_no_difference_to_report_workbook_or_figures(survey, tmp_path):
    make_a_region_one_woman(survey)
    estimates = read_csv(survey / "estimates.csv")
    before = shared_files(tmp_path / "before")
    change_the_few_women(survey)
    after = shared_files(tmp_path / "after")

    assert [name for name in before if before[name] != after[name]] == []
    assert "progression_curves.svg" in before and b"not for sharing" in before["report.html"]
    assert not estimates.equals(read_csv(survey / "estimates.csv")), "the CSV files do differ"
    assert "regions.csv" in before


def shown(value):
    """Other groups' totals are summed in another order, which can move their 16th digit."""
    return round(value, 10) if isinstance(value, float) else value


def page_and_workbook(run):
    trends, page = load_trends(run), ReportPage(run)
    for results in run:
        subject = ChosenGroup(results, results.main_group, trends, in_depth=False)
        page.add(subject, {question.key: question.answer(subject) for question in QUESTIONS}, "")
    book = openpyxl.load_workbook(io.BytesIO(workbook(run, trends, [])), read_only=True)
    cells = {
        (sheet.title, cell.coordinate): (shown(cell.value), cell.number_format)
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }
    return {"report.html": page.html([])} | cells


def test_two_surveys_that_differ_only_in_hidden_groups_births_give_the_same_files():
    """Three regions of one woman each swap their women, which changes no other group's figure."""
    women = simulated_women(("North", "South"), women=1500, clusters=20)
    older = women[women["v012"] > 40]
    lone = [older.index[older["v201"] == births][0] for births in (0, 2, 5)]
    settings = {
        "methods": [
            "direct",
            "period",
            "cohort",
            "singh",
            "age_parity",
            "sex_ratio",
            "kaplan_meier",
            "age_cohorts",
            "spacing",
            "adjusted",
        ],
        "by": ["total", "region"],
        "direct_years": [[2002, 2004]],
    }

    def results(labels):
        women.loc[lone, "v024"] = labels
        return estimated(women, **settings)

    one, other = results(["Hill", "Isle", "Lake"]), results(["Lake", "Hill", "Isle"])
    assert not one.estimates.equals(other.estimates)
    earlier = in_year(one, "b", 1995)
    first, second = page_and_workbook([earlier, one]), page_and_workbook([earlier, other])
    assert [key for key in first | second if first.get(key) != second.get(key)] == []


@pytest.mark.parametrize(
    "path", ["/home/anu/thesis/my style.mplstyle", r"C:\Users\anu\my style.mplstyle"]
)
def test_a_setting_gives_a_files_name_without_its_folder(path):
    results = made_up([row(TOTAL, "direct", "all", "tfr", 2.0)])
    results.settings |= {"births": path, "figures": {"style": path}}
    text = repr(inputs.settings(results).rows)
    assert text.count("my style.mplstyle") == 2 and "anu" not in text
