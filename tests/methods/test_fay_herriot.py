import numpy as np
import pandas as pd
import pytest
from pytest import approx

from parityflow.methods.fay_herriot import fit, smooth_districts


def test_milk_figures_of_r_sae(shared):
    milk = pd.read_csv(shared / "data/small_areas/sae_milk.csv")
    right = pd.read_csv(shared / "reference/fay_herriot_milk.csv")
    model = fit(milk["yi"].to_numpy(), milk["SD"].to_numpy() ** 2, milk["MajorArea"].to_numpy())
    assert model.between == approx(0.01855033, abs=1e-8)
    assert model.smoothed == approx(right["eblup_sae"], abs=1e-8)
    assert model.mse == approx(right["mse_sae"], abs=1e-9)


def test_equal_variances_give_the_analysis_of_variance():
    # Squares about the states' means sum to 10 on 3 degrees of freedom, so A + ψ = 10/3.
    model = fit(np.array([1.0, 3, 5, 10, 12]), np.ones(5), np.array(list("aaabb")))
    assert model.between == approx(7 / 3)
    assert model.smoothed == approx([1.6, 3, 4.4, 10.3, 11.7])
    assert model.mse == approx([0.7 + 0.1 + 0.24] * 3 + [0.7 + 0.15 + 0.24] * 2)


def smooth(estimate, se, states, measure="ppr", n=100, flag=""):
    """The smoothed rows, the rows of weights and the workings."""
    names = [f"d{i}" for i in range(len(estimate))]
    own = pd.DataFrame({"by": "district", "group": names, "case": "all", "measure": measure})
    own = own.assign(
        method="period" if measure == "ppr" else "direct",
        parity=pd.array([2 if measure == "ppr" else None] * len(own), "Int64"),
        estimate=estimate,
        se=se,
        lower=0.01,
        upper=0.99,
        n=n,
        flag=flag,
    )
    rows, workings = smooth_districts(own, dict(zip(names, states, strict=True)))
    figures, weights = (rows[rows["measure"] == m].reset_index() for m in (measure, "own_weight"))
    return figures, weights, workings


def test_ratios_by_hand():
    # Binomial variances make K = 1 and ψ = 1/400. The angles are 30° and 60°, about 45°.
    rows, weights, workings = smooth([0.25, 0.75], np.sqrt(0.1875 / 100), "aa")
    total = 2 * (np.pi / 12) ** 2  # A + ψ
    pull = 1 / 400 / total
    angle = np.pi / 6 + pull * np.pi / 12
    error = np.sqrt((total - 1 / 400) * pull + pull**2 * total / 2 + 2 * pull**2 * total)
    assert weights["estimate"].tolist() == approx([1 - pull] * 2)
    assert rows.loc[0, ["lower", "estimate", "upper"]].tolist() == approx(
        np.sin([angle - 1.96 * error, angle, angle + 1.96 * error]) ** 2, abs=1e-5
    )
    assert workings["state_mean"].tolist() == approx([0.5, 0.5])
    assert rows.loc[0, ["method", "case", "parity"]].tolist() == ["fay_herriot", "period", 2]


def test_tfr_by_hand():
    # K = 100·(0.05 + 0.05)/5 = 2, and the state's mean is 2.5, so ψ = 2/250. A + ψ = 2·(ln 2)².
    rows, _, _ = smooth([1.0, 4.0], np.sqrt(0.05), "aa", "tfr")
    pull = 2 / 250 / (2 * np.log(2) ** 2)
    assert rows["estimate"].tolist() == approx([2**pull, 4 / 2**pull])


def test_ratios_of_0_and_1_are_smoothed_and_get_real_intervals():
    flags = ["no_variation", "", "", "no_variation"]
    rows, weights, _ = smooth([0, 0.4, 0.6, 1], [0, 0.1, 0.1, 0], "aaaa", n=30, flag=flags)
    assert 0 <= rows["lower"][0] < rows["estimate"][0] < rows["upper"][0] < 0.4
    assert 0.6 < rows["lower"][3] < rows["estimate"][3] < rows["upper"][3] <= 1
    assert weights["estimate"].nunique() == 1
    assert set(rows["flag"]) == {""}


def test_only_district_keeps_its_own_figures():
    rows, weights, _ = smooth([0.3, 0.6, 0.9], 0.04, "aab")
    assert rows.loc[2, ["estimate", "se", "lower", "upper"]].tolist() == [0.9, 0.04, 0.01, 0.99]
    assert (rows["flag"][2], weights["estimate"][2]) == ("only_district", 1)
    assert smooth([0.3, 0.6], 0.04, "ab")[0]["estimate"].tolist() == [0.3, 0.6]


@pytest.mark.parametrize(
    ("estimate", "se", "state"), [(np.nan, np.nan, "a"), (9, np.nan, "a"), (0, 0, "a"), (9, 1, "")]
)
def test_a_district_that_is_left_out_changes_no_other(estimate, se, state):
    without, _, _ = smooth([2, 3, 4.5], 0.2, "aaa", "tfr")
    rows, weights, _ = smooth([2, 3, 4.5, estimate], [0.2] * 3 + [se], [*"aaa", state], "tfr")
    assert rows["estimate"][:3].tolist() == without["estimate"].tolist()
    assert np.isnan([rows["estimate"][3], weights["estimate"][3]]).all()
    assert rows["flag"][3] == "not_smoothed"


def test_districts_that_differ_by_chance_alone_get_their_states_mean():
    rows, weights, _ = smooth([0.49, 0.51], 0.05, "aa")
    assert rows["estimate"].tolist() == approx([0.5, 0.5])
    assert weights["estimate"].tolist() == approx([0, 0])
    assert set(rows["flag"]) == {"no_district_variance"}
    assert (rows["upper"] - rows["lower"] > 0.1).all()


def test_nothing_is_smoothed_without_any_variance():
    rows, _, _ = smooth([1.0, 1.0], 0.0, "aa")
    assert set(rows["flag"]) == {"not_smoothed"}


def test_a_district_too_small_to_show_stays_so():
    small = "small_sample;very_small_sample"
    rows, weights, _ = smooth([0.2, 0.5, 0.8], 0.05, "aaa", n=[9, 99, 99], flag=[small, "", ""])
    assert rows["flag"][0] == weights["flag"][0] == small
    assert weights["estimate"][0] < weights["estimate"][1]
