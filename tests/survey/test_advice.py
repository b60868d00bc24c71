"""Each remedy that a note or a refusal offers is followed here, on SIMULATED surveys."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from survey.edits import dated, estimated, recent_births_only, tfr, without

from parityflow import ParityflowError


def advised(message):
    """The settings that a message offers, each as a user would paste it into a config."""
    return [yaml.safe_load(text) for text in re.findall(r"`(\w+: [^`]+)`", str(message))]


def test_keeping_the_dates_of_each_survey(women):
    data = dated(women, 54 * (women["v025"] == 1))
    with pytest.raises(ParityflowError) as refusal:
        estimated(data)
    found = [tfr(data, **settings) for settings in advised(refusal.value)]
    assert found == pytest.approx([tfr(women[women["v025"] == code]) for code in (2, 1)])


@pytest.mark.parametrize("variable", ["v000", "surveyid"])
def test_keeping_one_of_the_named_surveys(women, variable):
    data = women.assign(v000="XX5").assign(**{variable: np.where(women.index < 1500, "KE5", "GH5")})
    with pytest.raises(ParityflowError) as refusal:
        estimated(data)
    (settings,) = advised(refusal.value)
    assert tfr(data, **settings) == pytest.approx(tfr(women.head(1500)))


def test_the_advice_on_ages_keeps_the_all_women_factors(wives):
    data = wives.query("v012 >= 18")
    (settings,) = advised(estimated(data)[1])
    # Without the youngest wives, only the rate at 15-19 may differ from the whole file's.
    found, expected = (
        rows["estimate"][rows["measure"] == "asfr"].tolist()
        for rows in (estimated(data, **settings)[0], estimated(wives)[0])
    )
    assert found[0] > 0 and found[1:] == pytest.approx(expected[1:])


def test_all_women_is_not_advised_where_no_woman_is_single(women):
    notes = estimated(women.query("v502 > 0"))[1]
    assert advised(notes) == [{"sample": "subset"}]


def test_all_women_is_advised_where_marriage_was_only_inferred(women):
    unknown = without(women, "v020", "v501", "v502", "v509", "v511")
    data = unknown[women["v502"] > 0]
    assert {"sample": "all_women"} in advised(estimated(data)[1])
    assert tfr(data, sample="all_women") == pytest.approx(tfr(data, sample="subset"))


def test_factors_are_not_advised_where_they_would_count_single_women_twice(women, tfr_of_women):
    data = women.assign(awfactt=np.where(women["v012"] < 25, 180, 100))
    rows, notes = estimated(data)
    assert tfr(rows) == tfr_of_women and advised(notes) == []
    assert "count them twice" in estimated(data, sample="ever_married")[1]


def test_shortening_the_window(women):
    data = recent_births_only(women, 30)
    months = int(re.search(r"has (\d+)\. Shorten the window", estimated(data)[1])[1])
    assert tfr(data, direct_months=months) == tfr(women, direct_months=months)


def test_dropping_the_areas_whose_factors_are_blank(wives):
    in_kerala = wives["v024"] == 11
    data = wives.assign(**wives.filter(like="awfact").mask(in_kerala, axis=0))
    assert "drop those areas" in estimated(data)[1]
    assert tfr(data[~in_kerala]) == tfr(wives[~in_kerala])


def test_keeping_caseid_so_that_copies_are_set_aside(women, tfr_of_women):
    data = pd.concat([women, women.query("v201 > 1")])
    assert "Keep caseid" in estimated(without(data, "caseid", "v003"))[1]
    assert tfr(data) == tfr_of_women


def test_declared_wives_without_factors_are_offered_a_subset(women):
    data = women.query("v502 == 1")
    offered = advised(estimated(data, sample="ever_married")[1])[-1]
    assert offered == {"sample": "subset"}
    assert tfr(data, **offered) == pytest.approx(tfr(data, sample="all_women"))
