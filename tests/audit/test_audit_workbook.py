"""The audit workbook, used as a reader with a calculator would use it."""

import io
import re
from math import exp

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import command, pick, read_estimates

from parityflow.audit.constants import constants
from parityflow.audit.rows import AuditFiles
from parityflow.audit.workbook import audit_workbook
from parityflow.report.results.load import load_results
from parityflow.report.results.survey import Results

# By their names in the workbook. In a CSV file, text that looks like a formula has an apostrophe.
GROUPS = {"All women": "total", "Urban": "urban", "=1+1": "'=1+1"}


def as_displayed(cell):
    """A number to the decimals that the sheet shows, since that is all that a reader has."""
    if not isinstance(cell.value, int | float):
        return cell.value
    decimals = re.search(r"0\.(0+)", cell.number_format)
    return round(cell.value, len(decimals[1]) if decimals else 0)


def read_sheets(file):
    """Each sheet's table and all its text, by its name without the number."""
    tables, texts = {}, {}
    for sheet in openpyxl.load_workbook(file, read_only=True):
        rows = [[as_displayed(cell) for cell in row] for row in sheet.iter_rows()]
        name = sheet.title.lstrip("0123456789 ")
        texts[name] = " ".join(cell for row in rows for cell in row if isinstance(cell, str))
        header, *body = (row for row in rows if sum(cell is not None for cell in row) > 1)
        tables[name] = pd.DataFrame(body, columns=header)
    return tables, texts


@pytest.fixture(scope="module")
def audit(finished):
    return read_sheets(finished / "my survey/audit.xlsx")


@pytest.fixture(scope="module")
def estimates(finished):
    return read_estimates(finished / "my survey")


def of_group(audit, sheet, name):
    return audit[0][sheet].query("Group == @name")


def constant(audit, name, label):
    rows = of_group(audit, "Constants", name)
    return rows.loc[rows["Constant"] == label, "Value"].item()


@pytest.mark.parametrize(("name", "group"), GROUPS.items())
def test_singh_and_shuklas_ratios_can_be_worked_out(audit, estimates, name, group):
    assert "B(i+1) / B(i) × exp(r × (M(i+1) − M(i)))" in audit[1]["Births by order"]
    r = constant(audit, name, "r, growth rate")
    cases = of_group(audit, "Women in each case", name)
    assert len(cases) == 4
    for title, case in zip(cases["Case"], cases["Name in the config"], strict=True):
        p0 = constant(audit, name, f"P₀: {title}")
        rows = of_group(audit, "Births by order", name)
        rows = rows[rows["Case"] == title]
        b, m = list(rows["Births, B(i)"]), list(rows["Mothers’ mean age in years, M(i)"])
        ratios = [b[i + 1] / b[i] * exp(r * (m[i + 1] - m[i])) for i in range(len(b) - 1)]
        stored = pick(estimates, "singh", "ppr", case, group)["estimate"]
        assert [p0, *ratios[:4]] == pytest.approx(list(stored)[:5], abs=1e-3)
        if list(rows["Birth order, i"]) == list(range(1, len(b) + 1)):
            tfr = pick(estimates, "singh", "tfr", case, group)["estimate"]
            assert np.cumprod([p0, *ratios]).sum() == pytest.approx(tfr, abs=1e-3)


@pytest.mark.parametrize(("name", "group"), GROUPS.items())
def test_narayan_and_pandeys_ratios_can_be_worked_out(audit, estimates, name, group):
    def stored(method, measure):
        return list(pick(estimates, method, measure, group=group)["estimate"])[:6]

    c = int(re.search(r"C = (\d+) months", audit[1]["Interval moments"])[1])
    rows = of_group(audit, "Interval moments", name)[:6]
    t, t2, u = rows["E(T)"], rows["E(T²)"], rows["E(U)"]
    ippr = (c / 2 - u) / (c / 2 - t2 / (2 * t))
    ppr = (c**2 - 2 * c * u) / (c**2 - t2 - 2 * u * (c - t))
    assert list(ippr) == pytest.approx(stored("truncated", "ippr"), abs=1e-4)
    assert list(ppr) == pytest.approx(stored("truncated", "ppr"), abs=1e-4)

    steps = of_group(audit, "Life tables", name)
    no_birth = (1 - steps["Next births"] / steps["Women at risk"]).groupby(steps["Parity"]).prod()
    assert list(1 - no_birth[:6]) == pytest.approx(stored("life_table", "ppr"), abs=2e-3)
    tfr, tmfr = (pick(estimates, "life_table", m, group=group)["estimate"] for m in ("tfr", "tmfr"))
    assert constant(audit, name, "Share ever married") * tmfr == pytest.approx(tfr, abs=1e-5)


def test_the_tfr_can_be_worked_out(audit, estimates):
    rows = of_group(audit, "Rates by age", "Urban")
    tfr = pick(estimates, "direct", "tfr", group="urban")["estimate"]
    assert 5 * (rows["Births"] / rows["Woman-years"]).sum() == pytest.approx(tfr, abs=1e-3)


def test_the_counts_are_those_of_the_input_file(audit, finished):
    women = pd.read_stata(finished.parent / "my survey.dta", convert_categoricals=False)
    records = audit[0]["Records"].set_index("What is counted")["Number"]
    assert records["Records read"] == records["Women analysed"] == len(women)
    assert records["Their births"] == women["v201"].sum()
    urban = women[women["v025"] == 1]
    finished_families = urban[(urban["v008"] - urban["b3_01"] >= 60) & (urban["v312"] == 0)]
    cases = of_group(audit, "Women in each case", "Urban").set_index("Name in the config")
    found = cases.loc["obi60_no_contraception", ["Women in the case", "Births counted"]]
    assert list(found) == [len(finished_families), finished_families["v201"].sum()]
    assert "NOT SAFE TO SHARE" in audit[1]["Contents"]


def test_a_published_table_is_shown_as_it_was_read(finished):
    tables, _ = read_sheets(finished / "births_by_order/audit.xlsx")
    births = tables["Births by order"]
    assert births["Births, B(i)"][1] == tables["Records"]["Births"][1] == 3581936
    assert births["Uncorrected PPR"][0] == round(3581936 / 4285507, 4)
    assert list(read_sheets(finished / "rates/audit.xlsx")[0]) == ["Contents", "Records"]


def test_a_step_whose_method_did_not_run_is_named(finished):
    whole = load_results(finished / "my survey")

    def read(name, **options):
        return None if "/intervals/" in name or "terms" in name else whole.read(name, **options)

    tables, texts = read_sheets(io.BytesIO(audit_workbook(Results(whole.about, read))))
    assert list(tables)[1:] == ["Records", "Women in each case", "Rates by age", "Constants"]
    assert "no sheet “Interval moments”, which needs results from truncated" in texts["Contents"]


def test_a_p0_that_was_set_replaces_each_cases_own(finished):
    whole = load_results(finished / "my survey")
    given = {"by": "residence", "group": "urban", "constant": "p0", "value": 0.97, "source": "set"}

    def read(name, **options):
        is_constants = name.endswith("birth_order/constants.csv")
        return pd.DataFrame([given]) if is_constants else whole.read(name, **options)

    rows = constants(AuditFiles(Results(whole.about, read))).rows
    p0 = {(group, name): cell.value for _, group, name, _, cell in rows if name.startswith("P₀")}
    assert [item for item in p0.items() if "Urban" in item[0]] == [
        (("Urban", "P₀, in every case"), 0.97)
    ]
    assert sum(group == "Rural" for group, _ in p0) == 4


def test_the_share_ever_married_leaves_out_women_of_unknown_status(simulated, tmp_path):
    women = simulated.copy()
    is_unknown = women.index % 5 == 0
    for name in ("v501", "v502", "v503", "v509", "v511"):
        women[name] = women[name].mask(is_unknown)
    women.to_stata(tmp_path / "blanks.dta", write_index=False)
    settings = ["methods=life_table", "by=total", "figures.formats=[]"]
    command("run", "blanks.dta", *(f"--set={each}" for each in settings), folder=tmp_path)

    older = women[~is_unknown].query("v012 >= 45")
    expected = np.average(older["v502"] > 0, weights=older["v005"])
    audit = read_sheets(tmp_path / "results/blanks/audit.xlsx")
    assert constant(audit, "All women", "Share ever married") == pytest.approx(expected, abs=1e-6)
