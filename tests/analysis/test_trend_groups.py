"""A trend joins only like with like. The estimates are invented, so each change is known."""

import numpy as np
import pandas as pd
import pytest

from parityflow.analysis import trends
from parityflow.survey.description import SurveyDescription


def survey(year, tfr, zones=None, regions=None, **groupings):
    groups = [("total", "total")]
    groups += [(by.replace("_x_", ":"), g) for by, labels in groupings.items() for g in labels]
    rows = pd.DataFrame(groups, columns=["by", "group"]).assign(
        method="direct", case="all", measure="tfr", parity=np.nan, estimate=tfr, flag=""
    )
    rows = rows.assign(se=0.1, lower=0.0, upper=9.0, n=1000)
    regions = regions or groupings.get("region", [])
    description = SurveyDescription(code="XX7", year=year, regions=regions)
    return trends.SurveyEstimates(f"s{year}", description, rows, zones)


def changes(*surveys):
    """For each group that has a change, whether it is flagged as regrouped."""
    table = trends.trends(surveys).dropna(subset="change")
    assert (table["change"] == -1).all()
    return dict(zip(table["group"], table["flag"].str.contains("groups_changed"), strict=True))


@pytest.mark.parametrize("by", ["region", "religion", "v131", "my_variable"])
def test_codes_without_labels_are_not_joined(by):
    surveys = survey(2011, 4, **{by: ["1", "2"]}), survey(2016, 3, **{by: ["1", "2"]})
    assert changes(*surveys) == {"total": False}
    assert all(f"by {by} that have a code and no label" in n for n in trends.notes(surveys))
    assert len(trends.notes(surveys)) == 2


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
        survey(year, tfr, zones, regions, zone=list(zones))
        for year, tfr, regions in ((2014, 4, ["a", "b"]), (2018, 3, ["a", "b", "c"]))
    ]
    assert changes(*surveys) == {"total": False, "north": is_in_doubt, "south": is_in_doubt}
