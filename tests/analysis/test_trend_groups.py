"""A trend joins only like with like. The estimates are invented, so each change is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from parityflow.analysis import trends
from parityflow.config.settings import Settings
from parityflow.survey.description import SurveyDescription


def survey(year, tfr, settings=None, regions=None, **groupings):
    groups = [("total", "total")]
    groups += [(by.replace("_x_", ":"), g) for by, labels in groupings.items() for g in labels]
    rows = pd.DataFrame(groups, columns=["by", "group"]).assign(
        method="direct", case="all", measure="tfr", parity=np.nan, estimate=tfr, flag=""
    )
    rows = rows.assign(se=0.1, lower=0.0, upper=9.0, n=1000)
    regions = regions or groupings.get("region", [])
    description = SurveyDescription(code="XX7", year=year, regions=regions)
    return trends.SurveyEstimates(f"s{year}", description, rows, settings=settings or {})


def changes(*surveys):
    """For each group that has a change, whether it is flagged as regrouped."""
    table = trends.trends(surveys).dropna(subset="change")
    assert (table["change"] == -1).all()
    return dict(zip(table["group"], table["flag"].str.contains("groups_changed"), strict=True))


@pytest.mark.parametrize("by", ["region", "religion", "v131", "my_variable"])
def test_codes_without_labels_are_not_joined(by):
    surveys = survey(2011, 4, **{by: ["1", "2"]}), survey(2016, 3, **{by: ["1", "2"]})
    assert changes(*surveys) == {"total": False}
    (note,) = trends.notes(surveys)
    assert f"by {by} that have a code and no label in s2011 and s2016" in note


def test_quantities_and_standard_codes_are_joined_whichever_others_occur():
    earlier = survey(2011, 4, wealth=["1"], parity=["2"], education=["none"])
    later = survey(2016, 3, wealth=["1"], parity=["2", "14"], education=["none", "higher"])
    assert changes(earlier, later) == {"total": False, "1": False, "2": False, "none": False}
    assert trends.notes([earlier, later]) == []


@pytest.mark.parametrize("by", ["region", "caste"])
@pytest.mark.parametrize("appears", [True, False])
def test_a_group_in_one_survey_alone_puts_the_others_in_doubt(by, appears):
    labels = [["a", "b"], ["a", "b", "c"]][:: 1 if appears else -1]
    same = {f"{by}_x_residence": ["a:urban"], "residence": ["urban"]}
    surveys = survey(2014, 4, **{by: labels[0]}, **same), survey(2018, 3, **{by: labels[1]}, **same)
    doubts = {"total": False, "a": True, "b": True, "a:urban": True, "urban": False}
    assert changes(*surveys) == doubts
    (note,) = trends.notes(surveys)
    assert f"only s{2018 if appears else 2014} has c." in note


def test_only_the_step_in_which_groups_changed_is_flagged():
    labels = {2010: ["a"], 2014: ["a", "b"], 2018: ["a", "b"]}
    table = trends.trends([survey(year, 3, caste=each) for year, each in labels.items()])
    flagged = table[table["flag"].str.contains("groups_changed")]
    assert flagged[["group", "survey"]].to_numpy().tolist() == [["a", "s2014"]]


@pytest.mark.parametrize(("north", "is_in_doubt"), [(["a", "c"], False), (["a"], True)])
def test_a_zone_is_constant_if_the_new_region_was_placed(north, is_in_doubt):
    zones = {"north": north, "south": ["b"]}
    surveys = [
        survey(year, tfr, {"zones": zones}, regions, zone=list(zones))
        for year, tfr, regions in ((2014, 4, ["a", "b"]), (2018, 3, ["a", "b", "c"]))
    ]
    assert changes(*surveys) == {"total": False, "north": is_in_doubt, "south": is_in_doubt}


def test_labels_are_joined_whatever_their_capitals_accents_and_hyphens():
    earlier = survey(2011, 4, region=["north-east", "THIES"], school=["1-7", "17"])
    later = survey(2016, 3, region=["North East", "Thiès"], school=["1-7", "17"])
    assert changes(earlier, later) == dict.fromkeys(["total", "North East", "Thiès", "1-7"], False)
    assert {"north-east", "THIES"} < {*trends.trends([earlier, later])["source_group"]}


def test_two_labels_of_one_survey_stay_apart_though_only_their_capitals_differ():
    surveys = (survey(year, tfr, job=["other", "Other"]) for year, tfr in ((2011, 4), (2016, 3)))
    assert changes(*surveys) == {"total": False, "other": False, "Other": False}


@pytest.mark.parametrize(
    ("by", "label"), [("education", "2"), ("ward", "1 (North)"), ("zila", "a")]
)
def test_a_surveys_own_codes_and_districts_are_not_joined(by, label):
    settings = {"districts": "zila"}
    surveys = (survey(y, tfr, settings, **{by: [label]}) for y, tfr in ((2011, 4), (2016, 3)))
    assert changes(*surveys) == {"total": False}


def test_a_new_level_of_education_puts_the_others_in_doubt():
    surveys = survey(2011, 4, education=["none"]), survey(2016, 3, education=["none", "koranic"])
    assert changes(*surveys) == {"total": False, "none": True}


def test_a_few_stray_records_redraw_no_group():
    later = survey(2016, 3, religion=["hindu", "missing"])
    later.estimates.loc[later.estimates["group"] == "missing", "n"] = 3
    assert changes(survey(2011, 4, religion=["hindu"]), later) == {"total": False, "hindu": False}


def test_a_region_that_changes_zone_puts_the_zones_in_doubt():
    zones = {2014: {"n": ["a", "b"], "s": ["c"]}, 2018: {"n": ["a"], "s": ["b", "c"]}}
    surveys = [
        survey(year, tfr, {"zones": zones[year]}, ["a", "b", "c"], zone=["n", "s"])
        for year, tfr in ((2014, 4), (2018, 3))
    ]
    assert changes(*surveys) == {"total": False, "n": True, "s": True}
    assert "puts b in different zones" in trends.notes(surveys)[0]


@pytest.mark.parametrize(("later_regions", "is_in_doubt"), [(["a", "c"], False), (["a"], True)])
def test_a_category_of_regions_must_allow_for_a_new_one(later_regions, is_in_doubt):
    def of(year, tfr, regions, members):
        categories = {"area": {"1": {"region": {"in": members}}}}
        return survey(year, tfr, {"categories": categories}, regions, area=["1"])

    surveys = of(2014, 4, ["a", "b"], ["a"]), of(2018, 3, ["a", "b", "c"], later_regions)
    assert changes(*surveys) == {"total": False, "1": is_in_doubt}


def redefined(earlier, later, oldest_age=49):
    """The methods whose change is flagged when the later survey has other settings or ages."""
    series = {"direct": "all", "period": "all", "cohort": "age45", "kaplan_meier": "all"}
    surveys = []
    for year, settings, age in ((2014, earlier, 49), (2018, later, oldest_age)):
        row = survey(year, 3).estimates
        rows = pd.concat(row.assign(method=m, case=case) for m, case in series.items())
        description = SurveyDescription(code="XX7", year=year, oldest_age=age)
        stored = Settings(**settings).model_dump(mode="json")
        surveys.append(trends.SurveyEstimates(f"s{year}", description, rows, settings=stored))
    table = trends.trends(surveys).dropna(subset="change")
    flagged = set(table["method"][table["flag"].str.contains("definition_changed")])
    assert len(table) == 4 and len(trends.notes(surveys)) == bool(flagged)
    return flagged


@pytest.mark.parametrize(
    ("settings", "methods"),
    [
        ({"twins": "deliveries"}, {"period", "cohort", "kaplan_meier"}),
        ({"direct_months": 60}, {"direct"}),
        ({"period_months": 36}, {"period"}),
        ({"horizon": 84}, {"period", "kaplan_meier"}),
        ({"cases": {"age45": {"age": {"min": 40}}}}, {"cohort"}),
        ({"growth_rate": 0.02, "strata": "v022"}, set()),
    ],
)
def test_a_change_is_flagged_where_the_surveys_define_the_measure_differently(settings, methods):
    assert redefined({}, settings) == methods


def test_women_aged_45_to_54_are_not_silently_compared_with_those_aged_45_to_49():
    assert redefined({}, {}, oldest_age=54) == {"cohort", "kaplan_meier"}
    to_49 = {"cases": {"age45": {"age": {"min": 45, "max": 49}}}}
    assert redefined(to_49, to_49, oldest_age=54) == {"kaplan_meier"}


def test_surveys_with_no_v000_are_told_how_to_get_a_trend():
    earlier, later = survey(2011, 4), survey(2016, 3)
    later = replace(later, description=replace(later.description, code=None))
    (note,) = trends.notes([earlier, later])
    assert "no trend for s2016" in note and "`columns: {v000: XX}`" in note
