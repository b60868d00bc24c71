"""One stray record must never switch a judgement. All the surveys are SIMULATED."""

import numpy as np
import pandas as pd
import pytest
from survey.edits import dated, facts_of, recent_births_only, without, without_births

JUDGEMENTS = [
    *("code", "india", "ever_married", "selections", "lowest_parity", "youngest_age"),
    *("oldest_age", "missing_ages", "selected_in_part", "history_months", "unusable_factors"),
    *("regions", "only", "flags", "first_interview", "last_interview"),
]


def judgements(data):
    description = facts_of(data)
    return {name: getattr(description, name) for name in JUDGEMENTS}


@pytest.mark.parametrize(
    ("kept", "stray"),
    [
        ("v502 > 0", "v502 == 0"),
        ("v502 == 1", "v502 == 2"),
        ("v201 > 0", "v201 == 0"),
        ("v201 >= 2", "v201 == 1"),
        ("v201 <= 2", "v201 == 5"),
        ("v201 == 0", "v201 == 3"),
        ("v222 < 24", "v222 > 150"),
        ("v222 >= 60", "v222 < 3"),
        ("v312 == 0", "v312 > 0"),
        ("v012 >= 25", "v012 == 15"),
        ("v012 <= 39", "v012 == 49"),
        ("v012 <= 44", "v012 == 45"),
        ("v012 < 25 or v012 > 27", "v012 == 26"),
        ("v025 == 1", "v025 == 2"),
        ("v024 == 27", "v024 == 5"),
        ("v024 != 27 or v201 >= 2", "v024 == 27 and v201 == 1"),
    ],
)
def test_a_stray_does_not_hide_a_selection(women, kept, stray):
    data = women.query(kept)
    assert judgements(pd.concat([data, women.query(stray).head(1)])) == judgements(data)


@pytest.mark.parametrize(
    "values",
    [{"v000": "XX5"}, {"v020": 1}, {"awfactt": 50}, {"awfactt": 300}, {"v001": np.nan}],
    ids=str,
)
def test_a_stray_value_changes_nothing(women, values):
    data = without(women, "v501", "v502", "v509", "v511", "v021").assign(awfactt=100)
    first = data.index == 0
    changed = data.assign(**{name: data[name].mask(first, v) for name, v in values.items()})
    assert judgements(changed) == judgements(data)


def test_one_whole_history_does_not_hide_short_ones(women):
    short = without(recent_births_only(women.head(600), 60), "v201", "bord")
    whole = women.tail(2000).nlargest(1, "v201")[short.columns]
    assert facts_of(pd.concat([short, whole])).history_months == 60


def test_one_mistyped_date_does_not_split_nfhs5(women):
    months = 1434 - women["v008"] + 22 * (women["v025"] == 1)
    data = dated(women, months - 120 * (women.index == 0)).assign(v000="IA7")
    assert not facts_of(data).flags


def test_one_older_mother_does_not_make_the_other_older_women_childless(women):
    older = women.query("v012 >= 35 and v201 > 0").head(200)
    older = without_births(older, lambda d, _: d.index != d.index[0])
    older = older.assign(v011=older["v011"] - 180, v012=older["v012"] + 15, caseid=np.nan)
    older["v201"] = older["v201"].where(older["b3_01"].notna(), 0)
    description = facts_of(pd.concat([women, older.dropna(axis=1, how="all")]))
    assert (description.women, description.oldest_age) == (len(women), 49)


def test_one_factor_does_not_make_up_for_a_regions_blanks(wives):
    blank = (wives["v024"] == 11) & (wives.index != wives.query("v024 == 11")["v012"].idxmin())
    data = wives.assign(**wives.filter(like="awfact").mask(blank, 100, axis=0))
    assert "in Kerala" in facts_of(data).notes[0]
