"""DHS's model survey against R's survey and DemoDecomp, and against HFD's own life tables."""

import numpy as np
import pandas as pd
import pytest
from support import pick

from parityflow.analysis.whole import analyse
from parityflow.config.settings import Settings
from parityflow.methods.base.life_tables import shares_by_order
from parityflow.survey.records.recode import read_recode

GROUPS = {"total": "total", "1": "urban", "2": "rural", "yes": "yes", "no": "no"}


@pytest.fixture(scope="module")
def analysed(shared):
    recode = read_recode(shared / "data/dhs/ZZIR62DT.ZIP", {}, ["v022", "v023"])[0]
    by = ["residence", "region", "son_preference"]
    plain = Settings(by=by, methods=["direct", "cohort", "period", "age_parity", "sex_ratio"])
    found = {"none": analyse(recode, plain)}
    for strata in ("v022", "v023"):
        found[strata] = analyse(
            recode, Settings(by=by, methods=["direct", "cohort"], strata=strata)
        )
    return found


def reference(shared, name):
    return pd.read_csv(shared / f"reference/{name}.csv", dtype={"group": str, "region": str})


def region(rows, number):
    return rows.query("by == 'region'")["group"].unique()[int(number) - 1]


def figures(rows, first="estimate"):
    return rows[[first, "se"]].to_numpy(float)


def test_the_direct_tfr_with_strata_and_its_contrasts(shared, analysed):
    for row in reference(shared, "design_tfr").itertuples():
        found, (group, _, other) = analysed[row.strata], row.group.partition("-")
        group = region(found.estimates, group) if row.by == "v024" else GROUPS[group]
        if other:
            ours = pick(found.contrasts, "direct", "tfr", group=group)
            assert ours["reference"] == GROUPS[other]
            assert figures(ours, "difference") == pytest.approx([row.tfr, row.se], abs=1e-7)
        elif row.strata != "none":
            ours = pick(found.estimates, "direct", "tfr", group=group)
            assert figures(ours) == pytest.approx([row.tfr, row.se], abs=1e-7)
            assert ours["flag"] == "stratified"


def test_stratified_errors_and_wilsons_interval(shared, analysed):
    for (strata, group), expected in reference(shared, "design_cohort_ppr").groupby(
        ["strata", "region"]
    ):
        rows = analysed[strata].estimates
        ours = pick(
            rows, "cohort", "ppr", "age45", group if group == "total" else region(rows, group)
        )
        wanted = expected[["ppr", "se_jkn", "wilson_jkn_lo", "wilson_jkn_hi"]].to_numpy()
        assert ours[["estimate", "se", "lower", "upper"]].to_numpy() == pytest.approx(
            wanted, abs=1e-7
        )


def test_contrasts_of_ratios(shared, analysed):
    table = reference(shared, "design_contrasts_ppr").query("variance == 'jackknife'")
    for (strata, name), expected in table.groupby(["strata", "contrast"]):
        group = "urban" if name == "urban-rural" else "yes"
        ours = pick(analysed[strata].contrasts, "cohort", "ppr", "age45", group).head(6)
        assert figures(ours, "difference") == pytest.approx(
            figures(expected, "difference"), abs=1e-7
        )


def test_the_split_by_birth(shared, analysed):
    ours = pick(analysed["none"].contrasts, "cohort", "tfr_part", "age45", "urban")
    expected = reference(shared, "decomposition")[["horiuchi", "se_jk1"]].to_numpy()
    assert figures(ours, "difference") == pytest.approx(expected, abs=1e-5)
    assert ours["difference"].sum() == pytest.approx(-0.842581, abs=1e-6)


def test_the_life_table_by_age_and_parity(shared, analysed):
    rows = analysed["none"].estimates
    for group, expected in reference(shared, "model_survey_age_parity").groupby("group"):
        ratios, tfr = (pick(rows, "age_parity", each, group=group) for each in ("ppr", "tfr"))
        ours = np.vstack([figures(ratios), figures(tfr)])
        assert ours[:, 0] == pytest.approx(expected["estimate"], abs=1e-7)
        # R counts all 217 clusters even for a subgroup: a factor of (216/217) / ((k − 1)/k).
        k = {"total": 217, "urban": 80, "rural": 137}[group]
        assert ours[:, 1] * np.sqrt(216 / 217 * k / (k - 1)) == pytest.approx(
            expected["se_jk1"], abs=1e-7
        )
    by_35 = [
        pick(rows, "age_parity", "cumulated_fertility", case)["estimate"]
        for case in ("years0-4", "years5-9", "years10-14", "year2008")
    ]
    assert by_35 == pytest.approx([3.804995, 4.618853, 4.591784, 4.660418], abs=1e-6)
    in_2008 = pick(rows, "period", "ppr", "year2008")["estimate"].head(4)
    assert in_2008.tolist() == pytest.approx([0.975212, 0.923365, 0.943931, 0.966333], abs=1e-6)


def test_the_life_table_of_an_ever_married_sample(shared):
    recode = read_recode(shared / "data/dhs/EMIR70.DTA", {}, [])[0]
    rows = analyse(recode, Settings(by=[], methods=["age_parity"], trend_windows=0)).estimates
    assert pick(rows, "age_parity", "tfr")["estimate"] == pytest.approx(2.550089, abs=1e-6)


def test_hfds_patfr(shared):
    for row in reference(shared, "hfd_patfr").itertuples():
        file = shared / f"data/hfd/{row.country}pft.txt"
        table = pd.read_csv(file, sep=r"\s+", skiprows=2, na_values=".").query("Year == @row.year")
        rates = table[["m1x", "m2x", "m3x", "m4x", *["m5px"] * 16]].fillna(0).to_numpy().T
        shares = shares_by_order((rates / (12 + rates))[None])[0]
        assert shares.sum() == pytest.approx(row.patfr, abs=0.004)


def test_son_preference_in_behaviour(shared, analysed):
    found, expected = analysed["none"], reference(shared, "sex_composition")
    for row in expected.query("measure in ['period_ppr', 'srb_60_months']").itertuples():
        if row.measure == "period_ppr":
            ours = pick(found.estimates, "period", "ppr", row.group).loc[int(row.parity_or_order)]
        else:
            rows = pick(found.estimates, "sex_ratio", "sex_ratio_at_birth", row.group)
            by_order = row.parity_or_order != "all"
            ours = rows.loc[int(row.parity_or_order) - 1] if by_order else rows.iloc[0]
            assert ours["n"] == row.n
        assert figures(ours) == pytest.approx([row.estimate, row.se_jk1], rel=1e-7)
    last = pick(found.estimates, "sex_ratio", "sex_ratio_of_last_birth")
    assert figures(last) == pytest.approx([113.704847673, 7.81068042858])
    contrast = pick(found.contrasts, "period", "ppr", "sons0").loc[2]
    assert (contrast["reference"], contrast["reference_case"]) == ("total", "has_son")
    assert contrast["difference"] == pytest.approx(0.895928263 - 0.865847468)
