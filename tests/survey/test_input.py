"""Files that lack variables, hold impossible records, or use other names."""

import numpy as np
import pandas as pd
import pytest
from support import pick, survey, woman
from survey.edits import estimated, without

import parityflow
from parityflow import ParityflowError, ParityflowNote
from parityflow.config.settings import Settings
from parityflow.inspection import inspect_file
from parityflow.survey.layouts.variables import PER_BIRTH, PER_WOMAN, REQUIRED
from parityflow.survey.records.quality import data_quality
from parityflow.survey.records.recode import recode_from_frame
from parityflow.survey.tidy import tidy

QUICK = {"by": ["region:residence"], "methods": ["direct", "kaplan_meier"]}


def tidied(data):
    recode = recode_from_frame(data, {}, {}, [])
    return recode, *tidy(recode, Settings())


@pytest.mark.parametrize("variable", REQUIRED)
def test_a_required_variable_is_asked_for(simulated, variable):
    with pytest.raises(ParityflowError, match=f"lacks {variable}"):
        parityflow.estimate(without(simulated, variable))


def test_the_four_required_variables_are_enough(simulated):
    bare = without(simulated, *({*PER_WOMAN, *PER_BIRTH} - set(REQUIRED)))
    with pytest.warns(ParityflowNote) as notes:
        rows = parityflow.estimate(bare)
    said = " ".join(str(note.message) for note in notes)
    assert all(name in said for name in ("v025", "v312", "v509", "v021", "b4", "mrbi", "singh"))
    whole = parityflow.estimate(simulated, by=["total"], methods=["period"])
    assert pick(rows, "period", "tfr")["estimate"] == pick(whole, "period", "tfr")["estimate"]
    assert rows["se"].isna().all()


def test_impossible_records_are_listed_and_too_many_stop_the_run():
    bad = [woman(30, v011=np.nan), woman(30, [-1]), woman(30, [400])]
    _, people, set_aside = tidied(survey(*bad, *[woman(30, [50])] * 57))
    assert len(people.women) == 57
    assert set_aside.to_dict("list") == {
        "row": [1, 2, 3],
        "reason": [
            "no date of birth (v011)",
            "a birth after the interview",
            "a birth before the mother's own",
        ],
    }
    with pytest.raises(ParityflowError, match=r"5\.1% of the women have impossible records"):
        tidied(survey(*bad, *[woman(30, [50])] * 56))


def test_quality_checks_by_hand():
    women = [woman(30, [50, 47], v201=1, b4_01=1, b4_02=1, v106=9)]
    women += [woman(age, [60], v201=1, b4_01=2, v106=0) for age in (25, 26)]
    recode, people, _ = tidied(survey(*women, woman(27, v201=0, v005=0, v106=0)))
    table = data_quality(recode, people).set_index("check")
    expected = {"v201 differs": 25, "1-6 months": 100, "zero weight": 25, "numeric: v106": 25}
    for words, value in expected.items():
        row = table.filter(like=words, axis=0).iloc[0]
        assert row["value"] == value and row["warning"]
    for words, value in {"Whipple": 500 * 2 / 3, "Sex ratio": 100}.items():
        assert table.filter(like=words, axis=0)["value"].item() == pytest.approx(value)


def test_displaced_births_and_heaped_ages_are_warned_of():
    data = parityflow.simulate(women=20_000, states=1)
    dates, fifth_year = data.filter(regex="^b3_"), (data["v008"].min() - 1) // 12 - 5
    moved = dates.mask(((dates - 1) // 12 == fifth_year) & (dates % 3 == 0), dates - 12)
    spoilt = data.assign(**moved, v012=data["v012"].mask(data["v012"] % 5 == 1, data["v012"] - 1))
    for women, expected in ((data, False), (spoilt, True)):
        table = data_quality(*tidied(women)[:2]).set_index("check")["warning"]
        assert (table.filter(regex="Displaced|Whipple") != "").tolist() == [expected] * 2


def test_other_names_through_a_mapping(simulated):
    names = {"v005": "wt", "v008": "doi", "v011": "dob"}
    renamed = simulated.rename(columns=lambda c: names.get(c, c.replace("b3_", "kid dob")))
    rows = parityflow.estimate(renamed, columns=names | {"b3": "kid dob*"}, **QUICK)
    pd.testing.assert_frame_equal(rows, parityflow.estimate(simulated, **QUICK))


def test_every_format_gives_the_same_estimates(women, tmp_path):
    import pyreadstat

    data = women.iloc[::8].reset_index(drop=True)
    spss = data.rename(columns=lambda name: name.upper().replace("_", "$"))
    data.to_stata(tmp_path / "a.dta", write_index=False, version=119, byteorder=">")
    data.rename(columns=lambda name: name.replace("_0", "_")).to_csv(tmp_path / "a.csv", sep=";")
    data.to_csv(
        tmp_path / "a.zip", index=False, compression={"method": "zip", "archive_name": "w.csv"}
    )
    data.to_parquet(tmp_path / "a.parquet")
    pyreadstat.write_sav(spss, tmp_path / "a.sav")
    pyreadstat.write_xport(data, tmp_path / "a.xpt")
    expected = parityflow.estimate(data, **QUICK).assign(survey="a")
    for path in tmp_path.iterdir():
        pd.testing.assert_frame_equal(parityflow.estimate(path, **QUICK), expected)


def test_any_variable_is_a_grouping_or_a_case(simulated):
    data = simulated.assign(mine=np.where(simulated["v002"] % 2, "odd", "even"))
    cases = {"odd45": {"age": {"min": 45}, "mine": "odd"}}
    rows = parityflow.estimate(data, by=["mine"], cases=cases, methods=["cohort"])
    mothers = data[(data["mine"] == "odd") & (data["v012"] >= 45) & (data["v201"] > 0)]
    expected = np.average(mothers["v201"] > 1, weights=mothers["v005"])
    for case, group in (("age45", "odd"), ("odd45", "total")):
        assert pick(rows, "cohort", "ppr", case, group)["estimate"][1] == pytest.approx(expected)


def test_constants_by_region_reach_that_region_alone(simulated):
    keys = {"by": ["region"], "methods": ["cohort", "yadava_2006"]}
    rates = {"default": 0.01, "uttar pradesh": 0.02}
    rows = parityflow.estimate(simulated, growth_rate=rates, **keys)
    for group, rate in {"total": 0.01, "Uttar Pradesh": 0.02}.items():
        plain, corrected = (
            pick(rows, m, "ppr", "obi60", group)["estimate"] for m in keys["methods"]
        )
        assert corrected[2] == pytest.approx(plain[2] / (1 - 3 * rate))
    with pytest.raises(ParityflowError, match=r"Utar Pradesh.*'Uttar Pradesh'"):
        parityflow.estimate(simulated, growth_rate={"Utar Pradesh": 0.02}, **keys)


def test_an_ever_married_sample_without_factors_gives_no_tfr():
    data = without(
        parityflow.simulate(women=2000, round="nfhs2", states=1), *[f"awfact{x}" for x in "turew"]
    )
    with pytest.warns(ParityflowNote, match="all-women factors"):
        rows = parityflow.estimate(data, by=["total"])
    assert rows["estimate"][rows["measure"] == "tfr"].isna().all()
    assert pick(rows, "period", "ppr")["estimate"][1] > 0


def test_inspect_says_what_is_lacking_and_what_will_run(women, tmp_path):
    without(women[::4], "v503").to_stata(tmp_path / "a.dta", write_index=False)
    lines = inspect_file(tmp_path / "a.dta", Settings()).splitlines()
    found = {line[:10].strip(): line[11:] for line in lines}
    assert "SIMULATED" in found["Kind"] and "NFHS-3" in found["Survey"]
    assert any(line.startswith("Lacks") and "v503" in line for line in lines)
    assert "period" in found["Will run"] and "mrbi" not in found["Will run"]


@pytest.mark.parametrize("kept", ["v012 >= 15", "v012 >= 21"])
def test_inspect_leaves_out_what_a_run_does(women, tmp_path, kept):
    women[::2].query(kept).to_stata(tmp_path / "a.dta", write_index=False)
    keys = {"by": ["total"], "methods": ["cohort", "blacker", "singh"]}
    said = inspect_file(tmp_path / "a.dta", Settings(**keys))
    ran = estimated(tmp_path / "a.dta", **keys)[0]["method"].unique()
    assert f"Will run   {', '.join(ran)}" in said.splitlines()
    assert len(ran) == (3 if kept == "v012 >= 15" else 1)
