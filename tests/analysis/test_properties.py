import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import pick, survey, woman

import parityflow
from parityflow.glossary import flag

FIGURES = ["estimate", "se", "n"]
ITERATIVE = ["schedule_wald", "schedule_pk1", "mrbi"]


@st.composite
def women(draw):
    age = draw(st.integers(15 * 12, 50 * 12 - 1))
    births = draw(st.lists(st.integers(0, age - 12 * 12), max_size=8))
    union = draw(st.none() | st.integers(0, age - 10 * 12))
    return woman(
        age / 12,
        sorted(births, reverse=True),
        v005=draw(st.sampled_from([0, 250_000, 1_000_000, 3_141_593])),
        v025=draw(st.integers(1, 2)),
        v106=draw(st.integers(0, 3)),
        v501=int(union is not None),
        v503=1,
        v509=np.nan if union is None else 1300 - union,
    )


def everything(data):
    return parityflow.estimate(data, by=["total"])


@pytest.fixture(scope="module")
def plain(simulated):
    return everything(simulated)


@settings(max_examples=2)
@given(st.integers(0, 2**32 - 1))
def test_shuffling_the_rows_changes_nothing(simulated, plain, seed):
    shuffled = simulated.sample(frac=1, random_state=seed)
    pd.testing.assert_frame_equal(everything(shuffled), plain, check_exact=True)


@settings(max_examples=3)
@given(st.floats(1e-6, 1e4))
def test_scaling_the_weights_changes_nothing(simulated, plain, factor):
    scaled = everything(simulated.assign(v005=simulated["v005"] * factor))
    for iterative, tolerance in {False: 1e-7, True: 1e-4}.items():
        rows = plain["method"].isin(ITERATIVE) == iterative
        found, expected = (each[rows][FIGURES].astype(float).to_numpy() for each in (scaled, plain))
        np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance)


@given(st.lists(women(), max_size=25))
def test_cohort_tfr_is_mean_parity(others):
    data = survey(woman(47, [200, 100]), *others)
    old = data[data["v008"] - data["v011"] >= 45 * 12]
    mean = np.average(old.filter(like="b3").notna().sum(axis=1), weights=old["v005"])
    rows = parityflow.estimate(data, by=["total"], methods=["cohort"])
    assert pick(rows, "cohort", "tfr", "age45")["estimate"] == pytest.approx(mean)


@settings(max_examples=15)
@given(st.lists(women(), max_size=12))
def test_a_tiny_odd_survey_gets_flags_and_never_a_crash(others):
    data = survey(woman(30, v025=1, v106=0, v501=0, v503=1, v509=np.nan), *others)
    rows = parityflow.estimate(data, by=["residence"], growth_rate=0.02, trend_windows=2)
    ratios = parityflow.hazard_ratios(data)
    empty = [*rows["flag"][rows["estimate"].isna()], *ratios["flag"][ratios["hazard_ratio"].isna()]]
    assert all(any(flag(word).caution for word in words.split(";")) for words in empty)
    shown = rows[rows["estimate"].notna() & (rows["measure"] == "ppr")]
    assert shown["flag"].str.contains("very_small_sample").all()
    assert not np.isinf(rows[["estimate", "se"]].to_numpy()).any()


def test_intervals_stay_in_range_and_every_row_is_marked_simulated(plain):
    ratios = plain[(plain["measure"] == "ppr") & plain["se"].notna()]
    inside = ratios["estimate"].between(0, 1 + 1e-12)
    assert ratios["lower"][ratios["estimate"].between(0, 1)].min() >= 0
    assert ratios["upper"][ratios["estimate"].between(0, 1)].max() <= 1
    assert ratios["flag"][~inside].str.contains("outside_range").all()
    assert plain["flag"].str.endswith("simulated").all()
