"""Other layouts of DHS's model survey, and Mexico's ENADID 2014 against R."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from layouts.imitations import estimated
from support import pick


def tfr(rows):
    return rows[(rows["method"] == "direct") & (rows["measure"] == "tfr")]


CHEAP = {"methods": ["direct", "cohort", "period"], "by": ["residence"]}
VALUES = ["estimate", "se"]


def by_key(rows):
    keys = ["group", "method", "case", "measure", "parity"]
    return rows.set_index(keys)[VALUES].sort_index()


@pytest.fixture(scope="module")
def model_survey(shared):
    return estimated(shared / "data/dhs/ZZIR62DT.ZIP", **CHEAP)[0]


@pytest.mark.parametrize(
    ("name", "births"),
    [
        ("mics6.zip", None),
        ("mics4_french.zip", None),
        ("ipums_women_two_samples.csv.gz", None),
        ("women_without_births.zip", "data/dhs/ZZBR62DT.ZIP"),
    ],
)
def test_each_layout_gives_the_estimates_of_the_dhs_file(shared, model_survey, name, births):
    path = shared / "data/layouts" / name
    rows = estimated(path, births=births and shared / births, **CHEAP)[0]
    ours, dhs = by_key(rows[rows["survey"] == rows["survey"][0]]), by_key(model_survey)
    # An imitation lacks some of DHS's variables, and so some of its rows.
    assert len(ours) > 0.7 * len(dhs)
    np.testing.assert_allclose(ours, dhs.loc[ours.index], rtol=1e-9, atol=1e-9)

    found = tfr(rows[rows["group"] == "total"])
    reference = pd.read_csv(shared / "reference/direct_tfr.csv").query("by == 'national'")
    reference = reference.drop_duplicates("dataset", keep="last")  # with the all-women factors
    assert len(found) == (2 if "ipums" in name else 1)
    expected = reference[["tfr", "se"]].to_numpy()[: len(found)]
    np.testing.assert_allclose(found[["estimate", "se"]], expected, atol=1e-6)


def test_mexico_with_the_manuals_config_matches_r(shared):
    manual = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
    config = yaml.safe_load(re.search(r"```yaml\n(run: \[mexico.*?)```", manual, re.S)[1])
    settings = config["surveys"]["mexico"]
    path = shared / "data/mexico" / Path(settings.pop("file")).name
    settings |= {"by": ["region"], "methods": ["direct", "cohort"], "direct_years": [[2011, 2013]]}
    rows, notes = estimated(path, **settings)
    assert any(note.startswith("8 of 98,711 women have impossible records") for note in notes)
    reference = pd.read_csv(shared / "reference/mexico.csv")
    reference = reference[reference["source"].str.startswith("R ")]

    for at, case in {"36 months": "all", "calendar 2011-2013": "calendar2011-2013"}.items():
        expected = reference[reference["at"] == at]
        found = tfr(rows[rows["case"] == case]).set_index("group")["estimate"]
        assert len(expected) == 33
        groups = expected["group"].str.removeprefix("state ")
        np.testing.assert_allclose(found[groups], expected["value"], rtol=0, atol=1e-9)

    ratios = reference[reference["measure"] == "cohort_ppr_45_49"]
    found = pick(rows, "cohort", "ppr", "age45").head(len(ratios))
    np.testing.assert_allclose(found["estimate"], ratios["value"], rtol=0, atol=1e-9)
    # R's standard errors are linearised, and ours are from the jackknife.
    np.testing.assert_allclose(found["se"], ratios["se"], rtol=1e-3)
