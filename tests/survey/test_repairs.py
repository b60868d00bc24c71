"""Files that went through Stata or R: each must give back the women and births of the original."""

import numpy as np
import pandas as pd
import pytest
from support import survey, woman
from survey.edits import facts_of, tidied, without

from parityflow import ParityflowError
from parityflow.simulation.labels import VALUES
from parityflow.survey.layouts.variables import PER_BIRTH
from parityflow.survey.records.recode import read_recode, recode_from_frame


def assert_same(found, expected):
    for table in ("women", "births"):
        tables = (getattr(each, table) for each in (found, expected))
        tables = (each.drop(columns=["row", "caseid"], errors="ignore") for each in tables)
        pd.testing.assert_frame_equal(*tables)
    assert found.description.sample == expected.description.sample


@pytest.mark.parametrize("fill", [0, -9, 99, 999, 9999])
def test_mvencode(women, wives, fill):
    blank_factors = wives.assign(awfactt=wives["awfactt"].replace(100, np.nan))
    for data in (women, blank_factors):
        data = data[data["v509"] != 999]  # nothing can tell this date from the fill
        found = tidied(data.fillna(fill))
        assert_same(found, tidied(data))
        assert found.description.notes[0].startswith(f"{fill} was read as a blank in b3")


def test_mvdecode_of_zero_makes_no_selection(women):
    data = without(women, "v509", "v511")
    description = facts_of(
        data.assign(**data[["v020", "v201", "v312", "v501", "v502"]].replace(0, np.nan))
    )
    assert (description.women, description.sample) == (len(women), "all women")


def test_a_third_kind_of_residence_is_in_neither_group(women):
    data = women.assign(v025=women["v025"].mask(women["v001"] == 1, 3))
    recode = recode_from_frame(data, {"v025": {1: "urban", 2: "rural", 3: "camp"}}, {}, [])
    assert np.isnan(recode.numbers("v025")).tolist() == (women["v001"] == 1).tolist()


def test_a_stray_9999_is_still_a_wrong_date(women):
    data = women.assign(b3_01=women["b3_01"].mask(women["b3_01"] == women["b3_01"].max(), 9999))
    assert "impossible records" in facts_of(data).notes[0]


def as_factor(column, labels):
    """As R's as_factor and Stata's encode leave it: numbered from 1, with a label for each."""
    codes, values = pd.factorize(column.map(lambda v: labels.get(v, f"{v:g}"), "ignore"), sort=True)
    return np.where(codes < 0, np.nan, codes + 1), dict(enumerate(values, start=1))


def test_labels_decide_over_codes(women):
    names = women.filter(regex="^(v020|v025|v106|v201|v312|v50[123]|v62[78]|b[457]_)").columns
    factors = {n: as_factor(women[n], VALUES.get(n.partition("_")[0], {})) for n in names}
    data = women.assign(**{name: codes for name, (codes, _) in factors.items()}, v000=1)
    labels = {name: own for name, (_, own) in factors.items()} | {"v000": {1: "IA5"}}
    found = tidied(data, labels)
    assert_same(found, tidied(women))
    assert found.description.round == "nfhs3" and "by their labels" in found.description.notes[0]
    recode = recode_from_frame(data, labels, {}, [])
    for name in ("v025", "v106", "v201"):
        assert recode.numbers(name).tolist() == women[name].tolist()
    assert ((recode.numbers("v312") == 0) == (women["v312"] == 0)).all()


def test_decode(women):
    names = women.filter(regex="^(v020|v025|v106|v312|v50[123]|b[45]_)").columns
    texts = {name: women[name].map(VALUES[name.partition("_")[0]]) for name in names}
    assert_same(tidied(women.assign(**texts)), tidied(women))


def test_other_codes_with_no_labels_are_not_guessed(women):
    people = tidied(women.assign(v502=women["v502"] + 1, **women.filter(regex="^b4_") - 1))
    assert people.births["sex"].isna().all() and not people.description.ever_married
    assert any("v502 was not used: it has the code 3" in note for note in people.description.notes)


def test_age_recoded_into_groups_gives_way_to_the_dates(women):
    assert_same(tidied(women.assign(v012=women["v012"] // 5 * 5)), tidied(women))


@pytest.mark.parametrize("filled", [False, True])
def test_rows_left_empty_by_a_merge(women, filled):
    data = pd.concat([women, pd.DataFrame({"v001": np.arange(2000) % 40, "hvidx": 1})])
    found = tidied(data.fillna(-9) if filled else data)
    assert_same(found, tidied(women))
    assert found.description.women_read == len(women) and "2,000 of" in found.description.notes[-1]


@pytest.mark.parametrize("dropped", [(), ("caseid",)])
def test_rows_repeated_by_a_merge(women, dropped):
    women = women.assign(v003=women["v002"])
    once_for_each_child = women.loc[women.index.repeat(women["v201"].clip(lower=1))]
    found = tidied(without(once_for_each_child, *dropped))
    assert_same(found, tidied(women))
    assert "repeat an earlier woman" in found.description.notes[0]


def test_repeated_rows_with_no_identifier_are_flagged(women):
    description = facts_of(without(pd.concat([women, women]), "caseid", "v003"))
    assert description.flags == ("repeated_records",)


def test_reshaped_by_birth_order_and_named_as_stata_does(women):
    wide = {}
    for stem in ("b3", "bord", "b4", "b5", "b7"):
        slots = women.filter(regex=f"^{stem}_").to_numpy()
        slot = women["v201"].to_numpy()[:, None] - 1 - np.arange(slots.shape[1])
        turned = np.where(slot >= 0, np.take_along_axis(slots, slot.clip(0), axis=1), np.nan)
        wide |= {f"{stem}{order}": column for order, column in enumerate(turned.T, start=1)}
    assert_same(tidied(without(women, *PER_BIRTH).assign(**wide)), tidied(women))


def test_husbands_merged_in_make_no_couples_file(women, tmp_path):
    data = women.assign(mv001=women["v001"].where(women["v502"] == 1))
    data.sort_values("mv001").to_parquet(tmp_path / "a.parquet")  # the matched rows come first
    assert len(read_recode(tmp_path / "a.parquet", {}, [])[0].data) == len(women)


def test_a_refusal_shows_the_value_and_its_place():
    with pytest.raises(ParityflowError, match="row 2, where b3_02 is 1312 and v008 is 1300"):
        facts_of(survey(woman(30), woman(30, [-12, 20])))


def test_the_top_of_a_storage_type_is_a_fill(women):
    filled = women.assign(**women.filter(regex="^b3_").astype(float).fillna(32767))
    assert_same(tidied(filled), tidied(women))


def test_the_first_slots_labels_serve_the_others(women):
    recoded = women.assign(**(women.filter(regex="^b4_") - 1))
    assert_same(tidied(recoded, {"b4_01": {0: "masculin", 1: "féminin"}}), tidied(women))


def test_names_that_look_alike_are_one_region(women):
    spellings = np.array(["Côte d'Or", "Co\u0302te d'Or", "Côte\xa0d'Or "])
    data = women.assign(v000="ZZ5", v024=spellings[women.index % 3])
    assert facts_of(data).regions == ("Côte d'Or",)
