"""SIMULATED files shaped like the five NFHS rounds."""

import numpy as np
import pandas as pd
import pytest
from support import command, survey, woman
from survey.edits import selected

import parityflow
from parityflow.simulation.settings import Simulation
from parityflow.simulation.truth import true_fertility
from parityflow.simulation.write import write_survey

UTTAR_PRADESH = {"nfhs1": 24, "nfhs2": 24, "nfhs3": 9, "nfhs4": 33, "nfhs5": 9}
ZONES = ["North", "Central", "East", "Northeast", "West", "South"]


@pytest.mark.parametrize("name", UTTAR_PRADESH)
def test_states_and_zones_have_one_spelling_with_labels_or_without(name):
    data = parityflow.simulate(women=2000, round=name)
    value_labels, data.attrs = data.attrs["value_labels"], {}
    for labels in (value_labels, {}):
        women = selected(data, labels, by=["region", "zone"]).women
        in_state = women["region"] == "Uttar Pradesh"
        assert in_state.tolist() == (data["v024"] == UTTAR_PRADESH[name]).tolist()
        assert {"Odisha", "Delhi", "Jammu & Kashmir", "Arunachal Pradesh"} < {*women["region"]}
        assert women["zone"].isin(ZONES).all()


def test_cluster_numbers_that_repeat_across_states_stay_apart():
    data = parityflow.simulate(women=2000, round="nfhs1")
    national = data.assign(v001=data["v024"] * 1000 + data["v001"])
    repeated, distinct = (
        parityflow.estimate(d, by=["total"], methods=["direct"]) for d in (data, national)
    )
    assert data["v001"].nunique() < national["v001"].nunique()
    pd.testing.assert_frame_equal(repeated, distinct)


def test_another_round_than_the_one_named_is_refused(simulated):
    with pytest.raises(parityflow.ParityflowError, match=r"expects NFHS-4.*is NFHS-3"):
        parityflow.estimate(simulated, round="nfhs4")


def test_districts_where_the_round_has_them():
    data = parityflow.simulate(women=1000, round="nfhs5", states=1)
    rows = parityflow.estimate(data, by=["district"], methods=["direct"])
    assert rows["group"].nunique() == 1 + data["sdist"].nunique()


def test_namesake_districts_are_told_apart_by_state_and_then_by_code():
    places = [(10, 235), (27, 515), (27, 1), (27, 2), (27, 3)]
    data = survey(*(woman(30, v000="IA7", v024=state, sdist=code) for state, code in places))
    names = {235: "aurangabad", 515: "aurangabad", 1: "pune", 2: "pune", 3: "thane"}
    data.attrs["value_labels"] = {"sdist": names}
    rows = parityflow.estimate(data, by=["district"], methods=["direct"])
    assert set(rows["group"][rows["by"] == "district"]) == {
        *("aurangabad (Bihar)", "aurangabad (Maharashtra)", "pune (1)", "pune (2)", "thane")
    }


def test_five_rounds_in_one_command_give_uttar_pradeshs_trend(tmp_path):
    truth = []
    for number, name in enumerate(UTTAR_PRADESH):
        settings = Simulation(women=3000, states=4, round=name)
        write_survey(settings, tmp_path / f"data_raw/download {5 - number}.dta")
        table = true_fertility(settings, ["Uttar Pradesh", "Uttarakhand"])
        truth.append(table["value"][table["measure"] == "direct_tfr"].item())
    settings = ["run=[nfhs5, nfhs1, nfhs2, nfhs3, nfhs4]", "by=region", "methods=direct"]
    settings.append("figures.formats=[]")
    done = command("run", *(f"--set={each}" for each in settings), folder=tmp_path)
    assert "published for NFHS-3 (2005-06): 124,385" in done.stdout

    trends = pd.read_csv(tmp_path / "results/tables/trends.csv")
    found = trends[trends["group"] == "Uttar Pradesh"]
    assert found["survey"].tolist() == list(UTTAR_PRADESH)
    assert found["boundary"].str.contains("Uttarakhand").all()
    assert (np.abs(found["estimate"] - truth) < 3 * found["se"]).all()
    se = found["se"].to_numpy()
    assert found["change"][1:].to_numpy() == pytest.approx(np.diff(found["estimate"]))
    assert found["change_se"][1:].to_numpy() == pytest.approx(np.hypot(se[1:], se[:-1]))
    assert "Uttarakhand" not in set(trends["group"])

    # The trend's Uttar Pradesh is both states, and each survey's own is the one.
    women = parityflow.simulate(women=3000, states=4, round="nfhs5")
    assert found["n"].iloc[-1] == women["v024"].isin([5, 9]).sum()
