"""Advice about a DHS file's names and codes gives the right figure when it is followed."""

import pytest
from layouts.imitations import estimated, read, two_tables
from support import pick

from parityflow import ParityflowError


def tfr(data, **settings):
    return pick(estimated(data, **settings)[0], "direct", "tfr")["estimate"]


def test_a_births_file_can_supply_the_births(wide, tmp_path):
    women, births = two_tables(wide)
    births.merge(women).assign(bidx=1).to_parquet(tmp_path / "ZZBR62.parquet")
    with pytest.raises(ParityflowError, match="through the setting `births`"):
        read(tmp_path / "ZZBR62.parquet")
    assert tfr(women, births=tmp_path / "ZZBR62.parquet") == pytest.approx(tfr(wide))


def test_a_couples_file_can_be_studied_as_a_subset(wide, tmp_path):
    wives = wide[wide["v502"] == 1]
    wives.assign(mv001=1).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(ParityflowError, match="drop mv001 and set `sample: subset`"):
        read(tmp_path / "a.parquet")
    rows = estimated(wives, sample="subset", methods=["cohort"])[0]
    older = wives[wives["v012"] >= 45]
    expected = older["v005"][older["v201"] > 0].sum() / older["v005"].sum()
    assert pick(rows, "cohort", "ppr", "age45")["estimate"][0] == pytest.approx(expected)


def test_text_for_no_answer_can_be_listed_in_blanks(wide):
    spoilt = wide.assign(v509=wide["v509"].astype("string").fillna("not asked"))
    with pytest.raises(ParityflowError, match=r"holds the text 'not asked'.*in `blanks`"):
        read(spoilt)
    found = read(spoilt, blanks=["not asked"]).data["v509"]
    assert found.fillna(0).tolist() == wide["v509"].fillna(0).tolist()


def test_codes_that_are_not_dhs_are_used_once_they_have_labels(wide):
    renumbered = wide.assign(v502=wide["v502"] + 1)
    assert "Give it DHS's codes, or labels" in read(renumbered).notes[0]
    renumbered.attrs["value_labels"] = {"v502": {1: "never", 2: "currently", 3: "formerly"}}
    rows, notes = estimated(renumbered, methods=["cohort"], cases={"all": {"v502": 1}})
    assert any("use the labels or DHS's codes" in note for note in notes)
    assert pick(rows, "cohort", "ppr")["n"][1] == len(wide.query("v502 == 1 and v201 > 0"))
