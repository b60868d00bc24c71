"""The simulator's records against its own laws, counted without the estimators."""

import hashlib

import numpy as np
import pandas as pd
import pytest

import parityflow
from parityflow.simulation.settings import Simulation
from parityflow.simulation.truth import true_figures
from parityflow.survey import india

UNSELECTED = 100 * 0.512 / 0.488
STEADY = {"states": 1, "differentials": False, "decline": 0, "cluster_variation": 0}
SELECTING = STEADY | {"sex_selection": 0.8, "son_preference": 2, "twin_rate": 0.1}


def truth(measure, by="total", **settings):
    table = true_figures(Simulation(**settings), by)
    return table[table["measure"] == measure]


def births_of(women):
    """One row for each birth, with the number of sons before it."""
    stems = {"bord": "order", "b3": "date", "b4": "sex"}
    slots = {name: women.filter(regex=rf"^{stem}_").to_numpy() for stem, name in stems.items()}
    mother, slot = np.nonzero(np.isfinite(slots["order"]))
    births = pd.DataFrame({name: values[mother, slot] for name, values in slots.items()})
    births = births.assign(mother=mother, boy=births["sex"] == 1).sort_values(["mother", "order"])
    births["sons"] = births.groupby("mother")["boy"].cumsum() - births["boy"]
    return births.join(women[["v008", "v012", "v201"]], on="mother")


def assert_share_of_boys(births, sex_ratio):
    share = sex_ratio / (100 + sex_ratio)
    assert births["boy"].mean() == pytest.approx(share, abs=3 * 0.5 / np.sqrt(len(births)))


@pytest.mark.parametrize(
    ("settings", "digest"),
    [
        ({"round": "nfhs1"}, "7450668b2fa291f2"),
        ({"round": "nfhs3"}, "24b56f64e825a3a6"),
        ({"round": "nfhs5"}, "88e8f59511578002"),
    ],
)
def test_a_stored_config_gives_the_survey_that_release_c6eff33_gave(settings, digest):
    # That release wrote neither of the dropped variables.
    women = parityflow.simulate(women=2000, **settings).drop(columns=["v022", "v613"])
    text = women.to_csv(index=False, lineterminator="\n")
    assert hashlib.sha256(text.encode()).hexdigest().startswith(digest)


def test_a_stratum_is_the_urban_or_rural_part_of_a_state():
    women = parityflow.simulate(women=2000, states=3)
    labels = women.attrs["value_labels"]
    strata = women[["v022", "v024", "v025"]].drop_duplicates()
    assert len(strata) == strata["v022"].nunique() == 6
    for stratum, state, residence in strata.to_numpy():
        name = f"{india.state_name(labels['v024'][state])} - {labels['v025'][residence]}"
        assert labels["v022"][stratum] == name


def test_stopping_after_a_son_raises_only_the_ratio_of_last_births():
    assert truth("sex_ratio_at_birth", **STEADY)["value"].dropna().tolist() == pytest.approx(
        [UNSELECTED] * 14
    )
    assert truth("sex_ratio_of_last_birth", **STEADY)["value"].item() > UNSELECTED + 5
    indifferent = truth("sex_ratio_of_last_birth", **STEADY, son_preference=0)
    assert indifferent["value"].item() == pytest.approx(UNSELECTED)


def test_selection_after_a_girl_by_hand():
    ratios = truth("sex_ratio_at_birth", **STEADY, son_preference=0, sex_selection=1)
    ratios = ratios.dropna(subset="parity").set_index(["case", "parity"])["value"]
    # A quarter of the mothers of a girl prefer sons, and now bear only boys.
    assert ratios["sons0", 1] == pytest.approx(100 * (0.25 + 0.75 * 0.512) / (0.75 * 0.488))
    assert [ratios["all", 0], ratios["has_son", 1]] == pytest.approx([UNSELECTED] * 2)


def test_selected_births_have_the_true_sex_ratios():
    births = births_of(parityflow.simulate(women=200_000, clusters=50, **SELECTING))
    recent = births[(births["v008"] - births["date"]).between(1, 60)]
    cases = {"all": recent, "sons0": recent.query("sons == 0"), "has_son": recent.query("sons > 0")}
    ratios = truth("sex_ratio_at_birth", **SELECTING).dropna()
    assert ratios["value"].max() > 140
    for row in ratios.itertuples():
        own = cases[row.case]
        assert_share_of_boys(own[own["order"].clip(upper=4) == row.parity + 1], row.value)
    last = births.query("order == v201 and v012 >= 40")
    assert_share_of_boys(last, truth("sex_ratio_of_last_birth", **SELECTING)["value"].item())

    finished = births[births["v012"] >= 45]
    has_son = finished["sons"] + finished["boy"] > 0
    for row in truth("ppr", **SELECTING).query("case != 'all' and parity <= 2").itertuples():
        own = finished[(finished["order"] == row.parity) & (has_son == (row.case == "has_son"))]
        progressed = own["v201"] > row.parity
        assert progressed.mean() == pytest.approx(row.value, abs=3 * progressed.sem())


def test_districts_differ_as_their_truth_says():
    settings = STEADY | {"round": "nfhs5", "district_variation": 0.3}
    settings |= {"district_marriage_variation": 1, "never_married": 0.1}
    women = parityflow.simulate(women=200_000, clusters=2000, **settings).query("v012 >= 45")
    true = true_figures(Simulation(**settings), "district").query("basis == 'completed'")
    parity = women.groupby("sdist")["v201"]
    mothers = (women["v201"] > 0).groupby(women["sdist"])
    for found, rows in [(parity, "measure == 'tfr'"), (mothers, "parity == 0")]:
        expected = true.query(rows).set_index("group")["value"]
        z = (found.mean() - expected) / found.sem()
        assert z.notna().all()
        assert 0.75 < z.std() < 1.25 and abs(z.mean()) < 0.4
        assert expected.std() > 2 * found.sem().mean()


def test_a_round_without_districts_cannot_vary_them():
    with pytest.raises(parityflow.ParityflowError, match="nfhs4 or nfhs5"):
        parityflow.simulate(district_variation=0.1)
