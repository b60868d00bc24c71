"""The life table by age and parity, calendar years and sex ratios, by hand."""

import numpy as np
import pytest
from support import INTERVIEW, pick, survey, woman

import parityflow
from parityflow import ParityflowNote
from parityflow.methods.base.life_tables import shares_by_order


def month_by_month(hazards):
    parities, ages = hazards.shape
    living, had = np.eye(parities)[0], np.zeros(parities)
    for month in range(12 * ages):
        born = 0
        for i in range(parities):
            pool = living[i] + born
            born = pool * hazards[i, month // 12]
            living[i], had[i] = pool - born, had[i] + born
    return had


def test_the_life_table_is_the_plain_loop():
    hazards = np.random.default_rng(1).uniform(0, 0.2, (2, 15, 9))
    assert shares_by_order(hazards) == pytest.approx(np.array([*map(month_by_month, hazards)]))


@pytest.mark.parametrize("twins", ["births", "deliveries"])
def test_the_life_table_is_that_of_the_womens_months(twins):
    data = parityflow.simulate(women=400, states=1, ever_married=True, twin_rate=0.1)
    births, months = np.zeros((2, 20, 50))
    for each in data.to_dict("records"):
        dates = sorted(v for k, v in each.items() if k.startswith("b3_") and v > 0)
        dates = np.unique(dates) if twins == "deliveries" else np.array(dates)
        for month in range(each["v008"] - 60, each["v008"]):
            age, before = (month - each["v011"]) // 12, np.sum(dates < month)
            months[before : np.sum(dates <= month) + 1, age] += each["v005"]
            births[before : np.sum(dates <= month), age] += each["v005"]
            months[0, age] += each["v005"] * (each["awfactr"] / 100 - 1)
    expected = month_by_month(births / np.where(months > 0, months, 1))
    rows = parityflow.estimate(data, by=["region"], methods=["age_parity"], twins=twins)
    group = rows["group"].iloc[-1]
    assert pick(rows, "age_parity", "tfr", group=group)["estimate"] == pytest.approx(expected.sum())
    sizes = pick(rows, "age_parity", "parity_share", group=group)["estimate"]
    assert sizes.to_numpy() == pytest.approx(-np.diff(expected, prepend=1)[:10])
    at_least = pick(rows, "age_parity", "compounded_ppr", group=group)["estimate"]
    assert at_least.to_numpy() == pytest.approx(expected[:10])


def test_there_is_no_tfr_if_an_age_is_unobserved(simulated):
    gap = simulated[~simulated["v012"].between(30, 36)]
    rows = parityflow.estimate(gap, by=[], methods=["age_parity"], sample="subset")
    tfr = pick(rows, "age_parity", "tfr")
    assert np.isnan(tfr["estimate"]) and "age_unobserved" in tfr["flag"]


def cases(rows, group="total"):
    return set(rows.query("group == @group and case.str.startswith('year')")["case"])


def test_calendar_years_and_windows_shrink_with_the_samples_ages(simulated):
    """Interviews run from 2005 into 2006, so 2004 is the last whole year before them."""
    assert (simulated["v008"].min() - 1) // 12 == 105 and (simulated["v008"].max() - 1) // 12 == 106
    keys = {"by": ["residence"], "methods": ["period", "age_parity"]}
    rows, windows = parityflow.estimate(simulated, **keys), {"years0-4", "years5-9", "years10-14"}
    assert cases(rows) == windows | {f"year{year}" for year in range(1992, 2005)}
    assert cases(rows, "urban") == windows
    assert "not_births" in pick(rows, "period", "tfr", "years0-4")["flag"]

    with pytest.warns(ParityflowNote, match="leaves out the period 10-14 years"):
        rows = parityflow.estimate(simulated.query("v012 <= 44"), calendar_by=["residence"], **keys)
    assert cases(rows, "urban") == {
        "years0-4",
        "years5-9",
        *(f"year{y}" for y in range(1997, 2005)),
    }


def test_a_calendar_year_is_gregorian(simulated):
    dates = [name for name in simulated if name in ("v008", "v011", "v509") or name[:3] == "b3_"]
    ethiopian = simulated.assign(v000="ET4", **{name: simulated[name] - 92 for name in dates})
    ours, theirs = (
        pick(parityflow.estimate(data, by=[], methods=["period"]), "period", "ppr", "year2000")
        for data in (simulated, ethiopian)
    )
    assert theirs["estimate"].head(4).tolist() == pytest.approx(ours["estimate"].head(4).tolist())


def mother(age, *children):
    """Each child is its months before the interview, and its sex."""
    sexes = {f"b4_{slot:02}": sex for slot, (_, sex) in enumerate(children[::-1], start=1)}
    return woman(age, [ago for ago, _ in children], **sexes)


@pytest.mark.parametrize(("twins", "second_births"), [("births", 3), ("deliveries", 4)])
def test_sex_ratios_by_hand(twins, second_births):
    boy, girl = 1, 2
    data = survey(
        mother(41, (90, girl), (30, boy)),
        mother(42, (90, girl), (30, girl), (30, boy)),
        mother(43, (90, girl), (30, boy), (10, girl)),
        mother(30, (90, boy), (30, girl)),
        woman(25, b3_01=INTERVIEW, b4_01=boy),  # the month of the interview is outside the window
    )
    rows = parityflow.estimate(data, methods=["sex_ratio"], twins=twins, sample="subset")
    after_girls = pick(rows, "sex_ratio", "sex_ratio_at_birth", "sons0").loc[1]
    assert after_girls["n"] == second_births
    assert after_girls["estimate"] == pytest.approx(100 * (second_births - 1))
    assert "few_births" in after_girls["flag"]
    assert pick(rows, "sex_ratio", "sex_ratio_at_birth").iloc[0]["estimate"] == pytest.approx(100)


@pytest.mark.parametrize("selection", [0, 0.8])
def test_selection_is_told_from_stopping(selection):
    data = parityflow.simulate(
        women=60_000, states=1, differentials=False, son_preference=5, sex_selection=selection
    )
    rows = parityflow.estimate(data, by=[], methods=["sex_ratio"])
    natural = 100 * 0.512 / 0.488
    after_a_girl = pick(rows, "sex_ratio", "sex_ratio_at_birth", "sons0").loc[1]
    assert (after_a_girl["estimate"] - 3 * after_a_girl["se"] > natural) == (selection > 0)
    assert pick(rows, "sex_ratio", "sex_ratio_of_last_birth")["lower"] > natural
