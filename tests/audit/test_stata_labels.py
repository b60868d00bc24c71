"""The Stata copies of the microdata, read back by another library."""

import pandas as pd
import pyreadstat
from support import HOSTILE_LABELS

from parityflow.audit.stata import write_stata


def test_the_file_of_women_has_her_interval_preference_and_cases(finished):
    given = pd.read_stata(finished.parent / "my survey.dta", convert_categoricals=False)
    file = finished / "my survey/microdata/women_cases.dta"
    women, _ = pyreadstat.read_dta(file, apply_value_formats=True)
    open_interval = given["v008"] - given["b3_01"]
    assert list(women["caseid"].str.strip()) == list(given["caseid"].str.strip())
    assert list(women["open_interval"].fillna(-1)) == list(open_interval.fillna(-1))
    prefers_sons = (given["v627"] > given["v628"]) & (given["v627"] < 90)
    assert list(women["son_preference"] == "yes") == list(prefers_sons)
    assert list(women["in_obi60"] == "yes") == list(open_interval >= 60)
    assert list(women["in_age45"] == "yes") == list(given["v012"] >= 45)


def test_variables_and_values_are_labelled(finished):
    folder = finished / "my survey/microdata"
    described = {f.stem: pyreadstat.read_dta(f, metadataonly=True)[1] for f in folder.glob("*.dta")}
    for name, about in described.items():
        labels = about.column_names_to_labels
        assert [column for column in labels if labels[column] in (None, column)] == [], name
    assert list(described["recode"].variable_value_labels["v024"].values()) == HOSTILE_LABELS
    assert described["births"].variable_value_labels["sex"] == {1: "boy", 2: "girl"}


def test_names_and_labels_beyond_statas_limits_lose_no_data(tmp_path):
    long = "in_" + "women_with_a_long_name_" * 2
    places = pd.Categorical([f"{'a long place name ' * 3}{i}" for i in range(700)])
    table = pd.DataFrame({f"{long}a": True, f"{long}b": False, "place": places, "v130": 1})
    write_stata(table, tmp_path / "women_cases.dta", {"v130": {1.0: "हिन्दू", 1.5: "x"}}, False)
    found, about = pyreadstat.read_dta(tmp_path / "women_cases.dta")
    assert list(found.iloc[-1]) == [1, 0, places[-1], 1]
    assert about.variable_value_labels["v130"] == {1: "हिन्दू"}
