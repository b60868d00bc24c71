"""Dates and areas: one survey or two, which calendar, which states, and which trends."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from survey.edits import dated, estimated, facts_of, tidied, without

from parityflow import ParityflowError
from parityflow.analysis import trends
from parityflow.analysis.self_check import against_reports
from parityflow.report.wording import provenance
from parityflow.survey.description import SurveyDescription
from parityflow.survey.india import ROUNDS, name_states
from parityflow.survey.records.quality import data_quality
from parityflow.survey.records.recode import recode_from_frame


def in_june(women, year):
    return dated(women, 12 * (year - 1900) + 6 - women["v008"])


def test_two_surveys_in_one_file_are_refused(women):
    data = dated(in_june(women, 2005), 54 * (women["v025"] == 1))
    with pytest.raises(ParityflowError, match=r"two surveys.*December 2009.*max: 1266"):
        facts_of(data)
    assert "pooled" in facts_of(data, sample="subset").notes[0]


def test_two_years_of_a_continuous_survey_show_in_their_cluster_numbers(women):
    one = in_june(women, 2005).assign(v000="XX5")
    with pytest.raises(ParityflowError, match="two surveys"):
        facts_of(dated(one, 12 * (one.index % 2)))
    assert facts_of(dated(one, 12 * (one["v025"] == 1))).notes == ()


def test_the_two_phases_of_nfhs5_are_one_survey(women):
    data = dated(in_june(women, 2019), 22 * (women["v025"] == 1)).assign(v000="IA7")
    assert facts_of(data).notes == ()


@pytest.mark.parametrize(
    ("code", "year", "offset"), [("NP3", 1996, 519), ("NP7", 2016, -681), ("ET7", 2016, 92)]
)
def test_a_calendar_is_converted_once(women, code, year, offset):
    gregorian = in_june(women.head(200), year).assign(v000=code)
    for data, expected in ((gregorian, 0), (dated(gregorian, -offset), offset)):
        description = facts_of(data)
        assert (int(description.year), description.calendar_offset, description.notes) == (
            year,
            expected,
            (),
        )


def test_an_odd_year_only_warns(women):
    rows, notes = estimated(in_june(women, 1975))
    assert "1975" in notes and rows["estimate"].notna().all()


def test_an_unknown_label_falls_back_on_the_rounds_code():
    nfhs3 = ROUNDS["nfhs3"]
    labels = {9: "[up] uttar pradesh", 22: "[ch] chhatisgarh", 23: "M.P.", 27: "maharastra"}
    names = ["Uttar Pradesh", "Chhattisgarh", "Madhya Pradesh", "Maharashtra"]
    assert list(name_states(labels, nfhs3).values()) == names
    # Numbered afresh, 2 is no longer Himachal Pradesh.
    assert name_states({1: "bihar", 2: "M.P."}, nfhs3) == {1: "Bihar", 2: "M.P."}


def test_displaced_births_are_sought_at_the_rounds_own_cut_off(wives):
    data = in_june(wives, 1999)
    dates = data.filter(regex="^b3_")
    for year, expected in ((1996, True), (1994, False)):
        moved = data.assign(
            **dates.mask((dates - 1) // 12 == year - 1900, dates - 12 * (dates % 2))
        )
        table = data_quality(recode_from_frame(moved, {}, {}, []), tidied(moved))
        (warning,) = table["warning"][table["check"].str.contains("third year")]
        assert bool(warning) == expected


def tfrs(figures):
    """Rows of the direct TFR, from {(by, group): estimate}."""
    rows = pd.DataFrame(
        [(*key, x) for key, x in figures.items()], columns=["by", "group", "estimate"]
    )
    same = {"method": "direct", "case": "all", "measure": "tfr", "parity": np.nan, "flag": ""}
    return rows.assign(se=0.1, lower=0.0, upper=9.0, n=1000, **same)


def nfhs(number, states, tfr, **more):
    round_ = ROUNDS[f"nfhs{number}"]
    year = round_.calendar_years[0] + 0.9
    description = SurveyDescription(
        round_.v000, round_.name, True, year=year, regions=list(states), **more
    )
    groups = [("total", "total"), *(("region", state) for state in states)]
    if {"Bihar", "Jharkhand"} & set(states):
        groups.append(("merged_region", "Bihar (with Jharkhand)"))
    name = f"{states[0]} {number}"
    return trends.SurveyEstimates(name, description, tfrs(dict.fromkeys(groups, tfr)))


def changes(*surveys):
    table = trends.trends(surveys).dropna(subset="change")
    return dict(zip(table["group"], table["change"], strict=True))


def test_two_states_of_one_round_are_no_trend():
    surveys = nfhs(2, ["Bihar"], 4), nfhs(2, ["Kerala"], 2)
    assert trends.trends(surveys).empty and "same round" in trends.notes(surveys)[0]


def test_a_trend_joins_only_the_same_area():
    assert changes(nfhs(2, ["Goa"], 4), nfhs(3, ["Kerala"], 2)) == {}
    assert changes(nfhs(2, ["Goa", "Kerala"], 4), nfhs(3, ["Kerala"], 2)) == {"Kerala": -2}
    urban = nfhs(3, ["Goa"], 2, only={"residence": "urban"})
    assert "other_women" in trends.trends([nfhs(2, ["Goa"], 4), urban])["flag"][1]
    assert changes(nfhs(2, ["Goa"], 4), urban) == {}
    assert changes(nfhs(2, ["Goa"], 4), nfhs(3, ["Goa"], 5, selections=["married"])) == {}
    files = [
        nfhs(n, [state], n * tfr) for n in (2, 3) for state, tfr in (("Goa", 1), ("Kerala", 2))
    ]
    assert changes(*files) == {"Goa": 1, "Kerala": 2}


def test_whole_rounds_compare_though_one_left_a_state_out():
    first, second = (nfhs(n, sorted(ROUNDS[f"nfhs{n}"].state_names), n) for n in (1, 2))
    assert "Sikkim" in set(second.description.regions) - set(first.description.regions)
    assert changes(first, second)["total"] == 1


def test_a_merged_area_needs_all_its_members():
    before = nfhs(2, ["Bihar", "Goa"], 4)
    whole, part = nfhs(3, ["Bihar", "Goa", "Jharkhand"], 3), nfhs(3, ["Bihar", "Goa"], 3)
    assert changes(before, whole) == {"total": -1, "Bihar": -1, "Goa": -1}
    assert changes(before, part) == {"Goa": -1}
    assert any("lacks Jharkhand" in note for note in trends.notes([before, part]))


def test_a_doubt_about_the_order_gives_no_trend():
    first, second = nfhs(2, ["Goa"], 4), nfhs(3, ["Goa"], 3)
    for year, expected in ((1975.0, {}), (2015.0, {"total": -1, "Goa": -1})):
        odd = replace(second, description=replace(second.description, year=year, odd_year=True))
        assert changes(first, odd) == expected


def test_a_real_round_is_set_beside_its_published_rates():
    """NFHS-3 published 3.82, 2.95 and 4.13 for Uttar Pradesh, 4.0 for Bihar and 1.9 for Kerala."""
    figures = {"Uttar Pradesh": 3.824, "Bihar": 3.96, "Kerala": 1.97}
    rows = {("region", state): tfr for state, tfr in figures.items()}
    rows = tfrs(rows | {("residence:region", "urban:Uttar Pradesh"): 2.99, ("total", "total"): 3})
    description = nfhs(3, list(figures), 0).description
    assert {each.place: each.agrees for each in against_reports(rows, description, 36)} == {
        "Bihar": True,
        "Kerala": False,
        "Uttar Pradesh": True,
        "Uttar Pradesh, urban": False,
    }
    said = provenance.against_published(
        SimpleNamespace(survey=description, estimates=rows, settings={"direct_months": 36})
    )
    assert "2 of the 4" in said and "Kerala (1.97, published 1.9)" in said and "Bihar" not in said
    assert against_reports(rows, replace(description, simulated=True), 36) == []
    assert against_reports(rows, description, 60) == []


def test_the_api_tells_of_the_published_rates_unless_the_file_is_simulated(women):
    assert "published" not in estimated(women, by="region")[1]
    assert "of the 3 published figures" in estimated(without(women, "simulated"), by="region")[1]


def test_a_file_of_one_wealth_quintile_or_of_urban_weights_says_so(women):
    assert facts_of(women.assign(v190=5)).only == {"wealth": "5"}
    description = facts_of(women.assign(v005=women["v005"].where(women["v025"] == 1, 0)))
    assert "residence is urban have a weight" in description.notes[0]
