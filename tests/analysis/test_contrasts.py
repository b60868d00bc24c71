"""Contrasts, strata and confidence intervals, by hand and by brute force on SIMULATED surveys."""

import numpy as np
import pandas as pd
import pytest
from support import pick, survey, woman

import parityflow
from parityflow import ParityflowError, ParityflowNote
from parityflow.methods import ON_TOTALS
from parityflow.methods.base import decomposition

FEW = {"methods": ["direct", "cohort"], "cases": {"obi60": None, "recent_births": None}}


def references(rows, by):
    own = rows[(rows["by"] == by) & (rows["case"] == rows["reference_case"])]
    return dict(zip(own["group"], own["reference"], strict=True))


def test_who_is_compared_with_whom(simulated):
    by = ["residence", "region", "education", "region:residence", "region:wealth", "wealth:region"]
    rows = parityflow.contrasts(simulated, by=by, methods=["direct"])
    state, other = references(rows, "region")
    assert references(rows, "residence") == {"urban": "rural"}
    assert references(rows, "region") == {state: "total", other: "total"}
    assert set(references(rows, "education").values()) == {"none"}
    assert references(rows, "region:residence")[f"{state}:urban"] == f"{state}:rural"
    assert references(rows, "region:wealth")[f"{other}:poorest"] == other
    assert references(rows, "wealth:region") == {}  # there are no groups by wealth alone

    chosen = {"region": other.upper(), "residence": "total"}
    rows = parityflow.contrasts(simulated, by=by, methods=["direct"], references=chosen)
    assert references(rows, "region") == {state: other}
    assert references(rows, "wealth:region")[f"poorest:{state}"] == f"poorest:{other}"
    assert references(rows, "region:residence")[f"{state}:rural"] == state


def test_a_reference_that_cannot_serve_is_named(simulated):
    keys = {"by": ["residence", "region"], "methods": ["direct"]}
    with pytest.raises(ParityflowError, match=r"references.residence.*'rurl'.*'rural'"):
        parityflow.contrasts(simulated, references={"residence": "rurl"}, **keys)
    with pytest.warns(ParityflowNote, match="lacks its reference, Ladakh"):
        rows = parityflow.contrasts(simulated, references={"region": "Ladakh"}, **keys)
    assert set(rows["by"]) == {"residence"}


@pytest.mark.parametrize("stratified", [False, True])
def test_a_contrasts_error_is_that_of_running_again_without_each_cluster(stratified):
    data = parityflow.simulate(women=1500, clusters=7, states=1, ever_married=True)
    data["v022"] = data["v001"].rank(method="dense") % 2
    keys = {"by": ["son_preference", "residence"], "trend_windows": 0, "twins": "deliveries"}
    keys |= {"methods": ["cohort", "kaplan_meier", "age_parity"], "cases": FEW["cases"]}
    keys |= {"contrast_methods": keys["methods"], "calendar_by": []}

    def contrasts(women, **more):
        rows = parityflow.contrasts(women, **keys, **more).query("group == 'yes'")
        return rows.fillna({"parity": -1}).set_index(["method", "case", "measure", "parity"])

    whole = contrasts(data, strata="v022" if stratified else None)
    whole = whole[whole["se"].notna() & ~whole["flag"].str.contains("small_sample|higher")]
    variance = 0
    for cluster in data["v001"].unique():
        lost = data["v001"] == cluster
        stratum = (data["v022"] == data["v022"][lost].iloc[0]) | (not stratified)
        n = data["v001"][stratum].nunique()
        rest = data.assign(v005=data["v005"] * np.where(stratum, n / (n - 1), 1))[~lost]
        change = contrasts(rest)["difference"].reindex(whole.index) - whole["difference"]
        variance += (n - 1) / n * change**2
    assert {"ppr", "tfr", "tfr_part"} == set(variance.dropna().index.get_level_values("measure"))
    np.testing.assert_allclose(whole["se"][variance.notna()], np.sqrt(variance.dropna()), atol=1e-6)


def test_the_parts_sum_to_the_difference(simulated):
    methods = ["cohort", "singh", "truncated", "kaplan_meier", "period", "age_parity"]
    methods += ["schedule_empirical"]
    rows = parityflow.contrasts(
        simulated, by=["residence"], methods=methods, contrast_methods=methods
    )
    sums = rows.pivot_table("difference", ["method", "case"], "measure", "sum").dropna()
    assert set(sums.index.get_level_values("method")) == set(methods)
    np.testing.assert_allclose(sums["tfr_part"], sums["tfr"], atol=1e-10)


def test_the_split_by_hand():
    # TFR = P0·(1 + P1·(1 + tail)), with no tail. P0's part is 0.2 × (1 + the mean P1, 0.5).
    own, reference = np.array([[1.0, 0.75, 1.75]]), np.array([[0.8, 0.25, 1.0]])
    assert decomposition.parts(own, reference)[0] == pytest.approx([0.3, 0.9 * 0.5, 0])


def test_the_tail_starts_lower_where_nobody_has_six_and_a_ratio_of_one_is_not_tested():
    births = [300, 270, 240]
    urban = [woman(46, births[:n], v025=1) for n in (1, 2, 2, 2)]
    rural = [woman(46, births[:n], v025=2) for n in (0, 1, 2, 3, 3, 3)]
    rows = parityflow.contrasts(survey(*urban, *rural), by=["residence"], sample="all_women", **FEW)
    parts, first = (pick(rows, "cohort", m, "age45", "urban") for m in ("tfr_part", "ppr"))
    assert list(parts.index) == [0, 1, 2] and "this_and_higher" in parts["flag"][2]
    assert parts["difference"].sum() == pytest.approx(7 / 4 - 12 / 6)
    assert first["difference"][0] == pytest.approx(1 / 6)
    for row in (first.loc[0], parts.loc[0]):
        assert row[["lower", "upper", "p_value"]].isna().all() and "not_testable" in row["flag"]


def test_fifty_mothers_of_fifty_do_not_prove_that_nobody_is_childless():
    data = survey(*[woman(46, [300])] * 50)
    rows = parityflow.estimate(data, methods=["cohort", "singh"], growth_rate=0, sample="subset")
    ratios, q = pick(rows, "cohort", "ppr", "age45"), 2.009575  # t on 49 degrees of freedom
    assert ratios.loc[0, ["lower", "upper"]].tolist() == pytest.approx([50 / (50 + q**2), 1])
    assert ratios.loc[1, ["lower", "upper"]].tolist() == pytest.approx([0, q**2 / (50 + q**2)])


def test_a_life_table_closed_by_one_woman_has_her_interval():
    waiting = [woman(30, [20 + i]) for i in range(30)]
    rows = parityflow.estimate(
        survey(*waiting, woman(40, [200, 100])), methods=["kaplan_meier"], sample="subset"
    )
    ratio = pick(rows, "kaplan_meier", "ppr").loc[1]
    assert ratio["estimate"] == 1 and ratio["se"] == pytest.approx(np.sqrt(30 / 31))
    assert ratio[["lower", "upper"]].tolist() == [0, 1]


def test_only_true_shares_get_wilsons_interval(simulated):
    rows = parityflow.estimate(simulated, by=[]).query("measure == 'ppr' and parity == 2").dropna()
    symmetric = np.isclose(rows["upper"] + rows["lower"], 2 * rows["estimate"])
    wilson = rows[~symmetric & (rows["upper"] < 1) & (rows["lower"] > 0)]
    shares = {"cohort", "age_cohorts", "life_table", "kaplan_meier", "period", "age_parity"}
    assert set(wilson["method"]) == shares
    assert "recent_births" not in set(wilson["case"])


def test_strata_that_cannot_serve_are_refused_and_lone_ones_counted(simulated):
    keys = {"by": [], "methods": ["direct"]}
    with pytest.raises(ParityflowError, match=r"two strata: rows \d+ and \d+"):
        parityflow.estimate(simulated, strata="education", **keys)
    with pytest.raises(ParityflowError, match="needs v023, which the file lacks"):
        parityflow.estimate(simulated, strata="v023", **keys)
    with pytest.raises(ParityflowError, match="1 have none, first in row 3"):
        gap = simulated["v022"].mask(simulated.index == 2)
        parityflow.estimate(simulated.assign(v022=gap), strata="v022", **keys)
    cluster = simulated.groupby(["v024", "v001"]).ngroup()
    # India's strata lie within states, so the third number is a stratum in each of the two.
    with pytest.warns(ParityflowNote, match="2 of the 4 strata have only one cluster"):
        rows = parityflow.estimate(
            simulated.assign(v023=cluster.clip(upper=2)), strata="v023", **keys
        )
    assert "within 4 strata (v023)" in rows.attrs["design"]


def test_a_published_table_has_no_contrasts(tmp_path):
    pd.DataFrame({"order": [1, 2, 3], "births": [9, 6, 3]}).to_csv(tmp_path / "t.csv", index=False)
    with pytest.raises(ParityflowError, match="published table"):
        parityflow.contrasts(tmp_path / "t.csv")


def test_every_method_may_be_contrasted_even_in_tiny_groups(simulated):
    methods = list(ON_TOTALS)
    keys = {"by": ["education"], "mrbi_by": ["education"], "contrast_methods": methods}
    rows = parityflow.contrasts(simulated.iloc[::40], strata="v022", trend_windows=1, **keys)
    assert (rows["difference"].notna() | rows["flag"].str.contains("nothing_to_compare")).all()
    no_test = rows["flag"].str.contains("nothing_to_compare|not_testable|no_error")
    assert (rows["p_value"].isna() == no_test).all() and not no_test.all()
