"""Imitations of MICS, IPUMS-DHS and DHS's first phase, which need no settings."""

import re

import pandas as pd
import pytest
from layouts.imitations import (
    MICS_LABELS,
    assert_same_people,
    estimated,
    ipums_sample,
    mics_tables,
    read,
    write_sav,
    zip_of,
)
from support import pick

from parityflow import ParityflowError
from parityflow.config.load import check
from parityflow.config.model import Config
from parityflow.config.settings import Settings
from parityflow.config.sources import find_sources
from parityflow.inspection import inspect_file
from parityflow.survey.layouts.wording import in_own_names
from parityflow.survey.tidy import tidy

DHS_NAME = re.compile(r"\b(v\d{3}|b\d{1,2}(_\d\d)?|awfact[a-z]|caseid)\b")


def mics_files(wide, folder, round=6):
    wm, bh = mics_tables(wide, round)
    return {
        "a/WM.SAV": write_sav(wm, folder / "wm.sav"),
        "a/bh.sav": write_sav(bh, folder / "bh.sav"),
    }


@pytest.mark.parametrize(("round", "packing"), [(6, "zip"), (4, "none"), (6, "zip in a zip")])
def test_mics(wide, tmp_path, round, packing):
    path = zip_of(tmp_path / "mics.zip", mics_files(wide, tmp_path, round))
    if packing == "zip in a zip":
        path = zip_of(tmp_path / "outer.zip", {"Datasets/mics.zip": path})
    recode = read(tmp_path / "wm.sav" if packing == "none" else path)
    assert_same_people(recode, wide, women=["union", "ever_married", "one_unbroken_union"])
    assert recode.notes == [
        "10 of the 610 women listed did not complete an interview, and are left out."
    ]
    assert recode.numbers("v025").tolist() == wide["v025"].tolist()
    assert (recode.numbers("v312") == 0).tolist() == (wide["v312"] == 0).tolist()


def test_mics_keeps_its_levels_of_education_and_speaks_its_own_names(wide, tmp_path):
    mics_files(wide, tmp_path)
    by = ["education", "wealth", "son_preference"]
    rows, notes = estimated(tmp_path / "wm.sav", by=by)
    assert {*rows["group"]} == {"total", *MICS_LABELS["welevel"].values()}
    said = " ".join([*notes, inspect_file(tmp_path / "wm.sav", Settings(methods=["direct"]))])
    assert "needs windex5" in said and not DHS_NAME.search(said)


def test_an_error_about_a_mics_file_has_its_names(wide):
    wm, bh = mics_tables(wide)
    with pytest.raises(ParityflowError, match=r"no date of birth \(WDOB\)"):
        estimated(wm.assign(WDOB=wm["WDOB"].mask(wm.index > 300, 9999)), births=bh)


def test_mics_without_a_birth_history_is_refused_by_name(wide, tmp_path):
    files = mics_files(wide, tmp_path)
    path = zip_of(tmp_path / "a.zip", {"wm.sav": files["a/WM.SAV"], "hh.sav": files["a/bh.sav"]})
    with pytest.raises(ParityflowError, match=r"MICS.*no birth history \(bh.sav\).*by parity"):
        read(path)
    with pytest.raises(ParityflowError, match="MICS's table of births"):
        read(tmp_path / "bh.sav")


def test_an_unzipped_mics_folder_is_one_survey_that_depends_on_both_files(wide, tmp_path):
    files = mics_files(wide, tmp_path)
    [source] = find_sources(check(Config, {"run": "."}), [tmp_path])
    assert source.raw_files == list(files.values())


@pytest.fixture
def extract(wide, tmp_path):
    """Two of India's rounds. The earlier is the same women, with every date seven years back."""
    earlier = wide.assign(**(wide.filter(regex="^(v008|v011|v509|b3_..)$") - 84))
    samples = [ipums_sample(earlier, 35602, 1998, "GEO_IA1998"), ipums_sample(wide)]
    pd.concat(samples).to_csv(tmp_path / "idhs_00001.csv.gz", index=False)
    return tmp_path / "idhs_00001.csv.gz"


def test_each_ipums_sample_is_a_survey(wide, extract):
    sources = find_sources(check(Config, {"run": extract.name}), [extract.parent])
    assert [source.name for source in sources] == ["idhs_00001_35602", "idhs_00001_35603"]
    recodes = [read(extract, keep=source.entry["keep"]) for source in sources]
    assert [recode.data["v000"][0] for recode in recodes] == ["IA3", "IA5"]
    assert_same_people(recodes[1], wide, ["date", "sex"], ["union", "ever_married"])

    resolved = {"run": [s.name for s in sources], "surveys": {s.name: s.entry for s in sources}}
    again = find_sources(check(Config, resolved), [extract.parent])
    assert [(s.name, s.entry) for s in again] == [(s.name, s.entry) for s in sources]


def test_python_gives_each_ipums_sample_its_own_rows(wide, extract):
    rows, notes = estimated(extract, sample="all_women")
    expected = pick(estimated(wide)[0], "direct", "tfr")["estimate"]
    found = rows[rows["measure"] == "tfr"].set_index("survey")["estimate"].to_dict()
    assert found == pytest.approx(dict.fromkeys(["idhs_00001_35602", "idhs_00001_35603"], expected))
    assert any("needs FPMETHNOW" in note for note in notes) and not DHS_NAME.search(" ".join(notes))


def test_ipums_states_are_named_by_the_codebook_and_never_by_their_codes(extract):
    def regions():
        return list(tidy(read(extract, keep={"sample": 35603}), Settings())[0].description.regions)

    assert regions() == ["2", "3"]  # in NFHS-3's own file these are Himachal Pradesh and Punjab
    categories = "".join(
        f"<catgry><catValu>{code}</catValu><labl>{label}</labl></catgry>"
        for code, label in {"02": "Assam", "03": "Orissa"}.items()
    )
    extract.with_name("idhs_00001.xml").write_text(
        f'<codeBook xmlns="ddi:codebook:2_5"><dataDscr><var name="GEO_IA2005">{categories}</var>'
        "</dataDscr></codeBook>"
    )
    assert regions() == ["Assam", "Odisha"]


def test_an_ipums_sample_takes_all_its_dates_from_one_calendar(wide):
    own = wide.assign(**(wide.filter(regex="^(v008|v011|v509|b3_..)$") + 681))
    nepal = ipums_sample(own, 52403, 2006, "GEO_NP2006", "_NP").assign(INTDATECMC=wide["v008"])
    both = pd.concat([nepal, ipums_sample(wide)])
    assert_same_people(read(both, keep={"sample": 52403}), own.assign(v000="NP5"), ["date"])
    assert_same_people(read(both, keep={"sample": 35603}), wide, ["date"])


@pytest.mark.parametrize("scale", [1, 100])
def test_ipums_factors_in_either_scale(wide, scale):
    factors = [1.06, 2.3] * 300
    recode = read(ipums_sample(wide).assign(AWFACTT=[round(scale * f, 2) for f in factors]))
    assert recode.numbers("awfactt")[:2].tolist() == [106, 230]


def test_ipums_refusals_name_what_to_add(wide):
    sample = ipums_sample(wide)
    with pytest.raises(ParityflowError, match=r"lacks DOBCMC .*KIDDOBCMC_ALL"):
        read(sample.drop(columns=sample.filter(like="DOBCMC").columns))
    with pytest.raises(ParityflowError, match="extract of births"):
        read(sample.assign(BIDX=1))


def test_phase_one_has_region_and_residence_in_v101_and_v102(wide):
    recode = read(wide.rename(columns={"v024": "v101", "v025": "v102"}).assign(v024=None))
    assert recode.data[["v024", "v025"]].equals(wide[["v024", "v025"]])
    assert recode.names == {"v024": "v101", "v025": "v102"}


def test_names_are_replaced_once_and_never_inside_a_setting():
    names = {"v008": "v007", "v011": "v008", "b3": "b*2", "v021": "psu", "v001": "psu"}
    assert in_own_names("v008 - v011, b3_04, `columns.v008`, 'v011', (v021 or v001)", names) == (
        "v007 - v008, b042, `columns.v008`, 'v011', (psu)"
    )


def test_text_among_a_producers_codes_is_a_label_or_is_refused(wide):
    sample = ipums_sample(wide)
    labelled = sample.astype({"MARSTAT": object, "KIDDOBCMC_02": object})
    labelled.loc[sample["MARSTAT"] == 10, "MARSTAT"] = "Never married"
    labelled.loc[sample["KIDDOBCMC_02"] == 9999, "KIDDOBCMC_02"] = "NIU (not in universe)"
    assert_same_people(read(labelled), wide, ["date"], ["ever_married"])
    labelled.loc[3, "KIDDOBCMC_02"] = "about 1200"
    with pytest.raises(ParityflowError, match="KIDDOBCMC_02 holds the text 'about 1200' in row 4"):
        read(labelled)


def test_an_ipums_sample_that_lacks_what_the_others_have_is_refused(wide):
    bare = ipums_sample(wide, 40401, 2003, "GEO_KE2003").filter(regex="^(?!KID)")
    with pytest.raises(ParityflowError, match=r"survey_40401: .* lacks KIDDOBCMC_ALL"):
        estimated(pd.concat([bare, ipums_sample(wide)]))


def test_ipums_rounds_of_one_country_share_a_code_without_a_geo_variable(wide):
    kenya = ipums_sample(wide, 40401, 2003, "GEO_KE2003").drop(columns="GEO_KE2003")
    assert read(kenya).data["v000"][0] == "KE"


def test_an_unpacked_fixed_width_extract_is_refused_with_the_format_to_ask_for(tmp_path):
    (tmp_path / "idhs_00001.dat").write_text("3560335620053560300001    1  1 200012341277\n" * 9)
    with pytest.raises(ParityflowError, match="From IPUMS, ask for the extract in CSV or Stata"):
        estimated(tmp_path / "idhs_00001.dat")


def test_mics_dates_that_are_too_early_get_a_note(wide):
    """Afghanistan's calendar is 255 months behind."""
    wm, bh = mics_tables(wide.assign(**(wide.filter(regex="^(v008|v011|v509|b3_..)$") - 255)))
    assert any("own calendar" in note for note in estimated(wm, births=bh)[1])


def test_brackets_go_if_the_file_has_no_name_to_put_in_them():
    names = {"awfactt": "the all-women factor", "v201": "CEB"}
    assert in_own_names("factors (awfactt), parity (v201)", names) == "factors, parity (CEB)"
