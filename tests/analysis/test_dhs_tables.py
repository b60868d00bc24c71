"""The fertility tables of DHS's model report, and R's figures for them, from one config."""

import json

import pandas as pd
import pytest
from support import command, read_estimates

CONFIG = {
    "methods": ["direct", "age_cohorts", "spacing"],
    "by": ["residence", "region", "education3", "wealth"],
    "categories": {
        "education3": {"none": {"v106": 0}, "primary": {"v106": 1}, "secondary+": {"v106": [2, 3]}}
    },
}
SPACING_CASES = {
    "age": "age{}",
    "order": "order{}",
    "single_order": "order{}",
    "preceding_sex": "previous_{}",
    "preceding_alive": "previous_{}",
}
OUR_WORDS = {"male": "boy", "female": "girl", "living": "alive"}


@pytest.fixture(scope="module")
def results(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dhs_tables")
    survey = {"file": str(shared / "data/dhs/ZZIR62DT.ZIP")}
    config = CONFIG | {"run": ["model"], "surveys": {"model": survey}}
    (folder / "config.yaml").write_text(json.dumps(config), encoding="utf-8")
    command("run", "--config", "config.yaml", "--", "--until", "collect", folder=folder)
    return folder / "results/model"


@pytest.fixture(scope="module")
def ours(results):
    """Each row by grouping, group, case, measure and parity, which is -1 where there is none."""
    weighted = pd.read_csv(results / "5_estimates/intervals/spacing.csv")
    weighted = weighted.assign(
        case=weighted["births"], measure="births_weighted", estimate=weighted["weighted_births"]
    )
    rows = pd.concat([read_estimates(results), weighted]).fillna({"parity": -1})
    rows["group"] = rows["group"].str.lower()
    keys = ["by", "group", "case", "measure", "parity"]
    return dict(zip(map(tuple, rows[keys].to_numpy()), rows.to_dict("records"), strict=True))


def reference(shared, name, **options):
    return list(pd.read_csv(shared / f"reference/{name}.csv", **options).itertuples())


def spacing_keys(by, group):
    """DHS lists kinds of birth beside groups of women. For us the first are cases."""
    if by in SPACING_CASES:
        return "total", "total", SPACING_CASES[by].format(OUR_WORDS.get(group, group))
    return by, group, "all"


def our_figure(ours, table, by, group, measure):
    """Our estimate of one printed figure, in the report's units."""
    case, unit = "all", 1
    if table == "5.5":
        by, group, case = spacing_keys(by, group)
        measure, unit = measure.replace("pct", "share"), 100 if "pct" in measure else 1
    elif by == "age":
        by, group, case = "total", "total", f"age{group}"
    elif measure == "mean_parity":
        case = "age15-49"
    if measure.startswith("asfr_"):
        measure, case, unit = "past_asfr", f"{measure.removeprefix('asfr_')}_{case}", 1000
    elif measure.endswith("_49"):
        measure, youngest, _ = measure.rsplit("_", 2)
        case = f"age{youngest}-49"
    return unit * ours[by, group, case, measure, -1]["estimate"]


def test_the_published_figures_to_their_rounding(shared, ours):
    published = reference(shared, "dhs_model_tables_published", dtype=str)
    assert len(published) == 309
    for row in published:
        half_unit = 0.5 * 10 ** -len(row.value.partition(".")[2])
        found = our_figure(ours, row.table, row.by, row.group, row.measure)
        assert found == pytest.approx(float(row.value), abs=half_unit), row


def check(found, estimate, se, label):
    assert found["estimate"] == pytest.approx(estimate, abs=1e-5), label
    assert found["se"] == pytest.approx(se, abs=1e-5), label


def test_cohorts_against_r(shared, ours):
    for row in reference(shared, "cohorts_by_age"):
        parity = -1 if pd.isna(row.parity) else row.parity
        found = ours[row.by, row.group, f"age{row.ages}", row.measure, parity]
        check(found, row.estimate, row.se, row)
        assert found["n"] == row.n
    for row in reference(shared, "median_age_first_birth"):
        found = ours[row.by, row.group, f"age{row.ages}", "median_age_first_birth", -1]
        check(found, row.median_age, row.se, row)


def test_birth_intervals_against_r(shared, ours):
    for row in reference(shared, "birth_intervals"):
        keys = spacing_keys(row.by, row.group)
        found = ours[*keys, "median_interval", -1]
        check(found, row.median, row.se, row)
        assert found["n"] == row.n
        for name in (name for name in row._fields if name.startswith("pct")):
            share = ours[*keys, name.replace("pct", "share"), -1]["estimate"]
            assert 100 * share == pytest.approx(getattr(row, name), abs=1e-5), row


def test_rates_against_r(shared, ours):
    for row in reference(shared, "wanted_tfr_gfr"):
        check(ours[row.by, row.group, "all", "gfr", -1], row.gfr, row.gfr_se, row)
        check(ours[row.by, row.group, "all", "wanted_tfr", -1], row.wanted_tfr, row.wanted_se, row)
    periods = reference(shared, "asfr_five_year_periods")
    for row in periods:
        found = ours["total", "total", f"years{row.tips}_age{row.agegr}", "past_asfr", -1]
        check(found, row.asfr, row.se_asfr, row)
        is_oldest = int(row.tips.partition("-")[0]) + int(row.agegr[:2]) == 45
        assert ("age_group_truncated" in found["flag"]) == is_oldest
    assert sum(key[0] == "total" and key[3] == "past_asfr" for key in ours) == len(periods)
