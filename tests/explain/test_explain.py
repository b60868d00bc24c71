import re
import shutil

import pandas as pd
import pytest
from support import command, pick, read_estimates

from parityflow import ParityflowError
from parityflow.explain import Question, answer
from parityflow.methods import ON_TOTALS


def ask(out, survey="my survey", rows=None, **keys):
    fields = dict.fromkeys(["by", "group", "method", "case", "measure", "parity"]) | keys
    return answer(out, Question(survey, **fields), rows)


def worked_results(text):
    """Each number that ends a line of the formula, or stands in one of its tables."""
    formula = text.partition("\nFormula\n")[2].partition("\n\n")[0]
    if "parameters maximise" in formula or "match the share" in formula:
        return [float(each) for each in re.findall(r"-?\d+\.?\d*(?:e-\d+)?", formula)]
    return [float(each) for each in re.findall(r"= (-?[\d.]+(?:e-\d+)?)(?:,.*)?$", formula, re.M)]


def check_each_measure(out, survey, rows):
    rows = rows[rows["estimate"].notna() & ~(rows["parity"] > 2)]
    for row in rows.drop_duplicates(["method", "measure"], keep="last").itertuples():
        parity = None if pd.isna(row.parity) else int(row.parity)
        keys = {name: getattr(row, name) for name in ("group", "method", "case", "measure")}
        text = ask(out, survey, parity=parity, **keys)
        assert pytest.approx(row.estimate, rel=1e-6) in worked_results(text), text
    return len(rows)


@pytest.mark.parametrize("method", ON_TOTALS)
def test_the_formula_arrives_at_the_estimate(finished, method):
    rows = read_estimates(finished / "my survey").query("method == @method")
    group = "total" if method in ("mrbi", "adjusted") else "rural"
    assert check_each_measure(finished, "my survey", rows[rows["group"] == group])


@pytest.mark.parametrize("table", ["births_by_order", "recent_intervals", "rates"])
def test_so_does_a_published_tables(finished, table):
    assert check_each_measure(finished, table, read_estimates(finished / table))


@pytest.mark.parametrize(
    ("group", "method", "case", "measure", "parity"),
    [
        ("urban", "direct", "all", "tfr", None),
        ("yes", "period", "all", "ppr", 2),
        ("urban", "cohort", "age45", "tfr_part", 2),
        ("total", "period", "sons0", "ppr", 1),
    ],
)
def test_a_contrast_is_followed_to_both_its_sides(finished, group, method, case, measure, parity):
    row = pick(pd.read_csv(finished / "my survey/contrasts.csv"), method, measure, case, group)
    expected = (row if parity is None else row.loc[parity])["difference"]
    keys = {"group": group, "method": method, "case": case, "measure": measure, "parity": parity}
    text = ask(finished, contrast=True, **keys)
    assert worked_results(text)[-1] == pytest.approx(expected, rel=1e-6)
    assert "Its reference" in text and "without strata" in text


def test_a_calendar_year_is_explained(finished):
    rows = read_estimates(finished / "my survey").query("case == 'year2001'")
    assert set(rows["method"]) == {"period", "age_parity"}
    assert check_each_measure(finished, "my survey", rows)


def test_cox(finished):
    ratios = pd.read_csv(finished / "my survey/hazard_ratios.csv").query("parity == 2").dropna()
    text = ask(finished, method="cox", parity=2)
    assert worked_results(text) == pytest.approx(ratios["hazard_ratio"].tolist(), rel=1e-6)


def test_an_empty_estimate_is_explained_too(finished):
    rows = read_estimates(finished / "my survey")
    for row in (
        rows[rows["estimate"].isna()].dropna(subset="parity").drop_duplicates("method").itertuples()
    ):
        keys = {name: getattr(row, name) for name in ("by", "method", "case", "measure")}
        text = ask(finished, group=row.group.removeprefix("'"), parity=int(row.parity), **keys)
        assert f"{row.measure} = undefined" in text


def test_the_rows_behind_a_ratio_give_it_back(finished, tmp_path):
    options = ["--survey", "my survey", "--group", "rural", "--method", "cohort", "--parity", "2"]
    done = command("explain", *options, "--rows", tmp_path / "w.csv", folder=finished.parent)
    women = pd.read_csv(tmp_path / "w.csv")
    ratio = women["weight"][women["parity"] > 2].sum() / women["weight"].sum()
    assert set(women["residence"]) == {"rural"} and women["age"].min() == 45
    assert worked_results(done.stdout) == [pytest.approx(ratio, rel=1e-6)]
    assert "age ≥ 45" in done.stdout and "birth_orders.csv" in done.stdout


def test_a_slip_or_an_edited_file_is_named(finished, tmp_path):
    with pytest.raises(ParityflowError, match=r"'rurl'.*'rural'"):
        ask(finished, group="rurl")
    shutil.copytree(finished / "rates", tmp_path / "rates")
    (tmp_path / "rates/5_estimates/table/table.csv").write_text("edited")
    with pytest.raises(ParityflowError, match="not the file that these estimates came from"):
        ask(tmp_path, "rates")


def test_a_p0_is_explained_from_the_women_that_it_came_from(finished):
    rows = read_estimates(finished / "my survey")
    for case, totals in (("age45", "case_women.csv"), ("obi60", "completed.csv")):
        text = ask(finished, method="cohort", case=case, parity=0)
        expected = pick(rows, "cohort", "ppr", case).loc[0, "estimate"]
        assert totals in text and worked_results(text) == [pytest.approx(expected, rel=1e-6)]
