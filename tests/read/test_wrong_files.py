"""Files picked by mistake are refused by name, before their rows are read."""

import gzip
import struct

import pytest
from read.dta_writer import dta
from read.samples import FORMATS, everything, sample, saved, zipped

from parityflow.errors import ParityflowError
from parityflow.read import limits
from parityflow.read.recode import describe, read_columns
from parityflow.survey.layouts.reading import survey_code
from parityflow.survey.records import recode

WOMAN = {"v005": 1, "v008": 1272, "v011": 900}


def row(values):
    return dta({name: ("long", [value]) for name, value in values.items()})


@pytest.fixture
def refusal(monkeypatch):
    monkeypatch.setattr(
        "parityflow.read.recode.read_columns", lambda *_: pytest.fail("the rows were read")
    )

    def message(path):
        with pytest.raises(ParityflowError) as caught:
            recode.read_recode(path, {}, [])
        assert path.name in str(caught.value)
        return str(caught.value)

    return message


@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("a.dta", WOMAN | {"b3": 1100}, "a births file"),
        ("a.dta", WOMAN | {"b3": 1260}, "a children's file"),
        ("IABR52FL.DTA", WOMAN | {"b3": 1260}, "a births file"),
        ("IAKR52FL.DTA", WOMAN | {"b3": 1260}, "a children's file"),
        ("a.dta", {"mv001": 1, "mv005": 1}, "a men's file"),
        ("a.dta", WOMAN | {"b3_01": 1260, "mv005": 1}, "a couples' file"),
        ("a.dta", {"hv001": 1, "hvidx_01": 1}, "a household file"),
        ("a.dta", {"hv001": 1, "hvidx": 1}, "a household members' file"),
        ("a.dta", WOMAN | {"p3": 1260}, "a pregnancies file"),
        ("a.dta", WOMAN | {"p3": 1260, "pidx": 1, "b3": 1260}, "a pregnancies file"),
        # A woman is repeated for each of her children, whatever else was merged in.
        ("a.dta", WOMAN | {"bidx": 1, "b3": 1100, "b3_01": 1100}, "a births file"),
        ("a.dta", WOMAN | {"b3": 1100, "hv001": 1}, "a births file"),
    ],
)
@pytest.mark.parametrize("in_zip", [False, True])
def test_other_kinds(tmp_path, refusal, name, values, kind, in_zip):
    content = zipped({f"folder\\{name}": row(values)}) if in_zip else row(values)
    path = saved(tmp_path, "a.zip" if in_zip else name, content)
    message = refusal(path)
    assert f"is {kind}" in message and "women's file, whose name has IR" in message
    assert survey_code(path) is None


def test_household_variables_may_be_merged_in(tmp_path):
    path = saved(tmp_path, "a.dta", row(WOMAN | {"b3_01": 1260, "hv001": 1, "hvidx": 2}))
    assert recode.read_recode(path, {}, [])[0].data["b3_01"].tolist() == [1260]


@pytest.mark.parametrize(
    ("name", "kind"), [("ZZBR62DT.ZIP", "a births file"), ("ZZMR61FL.DTA", "a men's file")]
)
def test_dhs_files_of_other_kinds(shared, refusal, name, kind):
    assert f"is {kind}" in refusal(shared / "data" / "dhs" / name)


def test_dhs_womens_file_is_known(shared):
    assert survey_code(shared / "data" / "dhs" / "ZZIR62DT.ZIP") == "ZZ6"


def test_missing_variables(tmp_path, refusal):
    path = saved(tmp_path, "a.dta", row({"v005": 1, "b3_01": 1}))
    assert "lacks v008 (the date of interview), v011" in refusal(path)
    path = saved(tmp_path, "a.dta", row(WOMAN | {"b3_01": 1, "b3_03": 1}))
    assert "has b3_03 but not b3_02" in refusal(path)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.dta", b"", "is empty"),
        ("a.zip", b"", "is empty"),
        ("a.csv", b"\r\n", "is empty"),
        ("a.csv", b"v005,v008\n", "holds no rows"),
        ("a.zip", b"<!DOCTYPE html><html>Log in</html>", "is a web page"),
        ("a.zip", zipped({"a.dta": sample("114.dta")})[:-30], "is cut short"),
        ("a.dta", sample("118.dta")[:-30], "is cut short"),
        ("a.dta", dta({"v005": ("long", range(99))})[:-1], "is cut short"),
        ("a.dta", bytes(5000), "is damaged"),
        ("a.rds", gzip.compress(b"X\n\0\0\0\3", mtime=0), "is an R data file"),
        ("a.dat.gz", gzip.compress(b"35601356\n", mtime=0), "extract in CSV or Stata format"),
        ("a.pdf", b"%PDF-1.4", "is a PDF"),
        ("a.dat", b"   1  2 3IA5\n", "flat ASCII"),
        ("a.txt", b"Dear colleague\n", "is not a Stata, SPSS"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_hold_no_survey(tmp_path, refusal, name, content, words):
    assert words in refusal(saved(tmp_path, name, content))


def test_paths_that_are_no_file(tmp_path, refusal):
    assert "is a folder" in refusal(tmp_path)
    assert "does not exist" in refusal(tmp_path / "a.dta")


@pytest.mark.parametrize(
    ("columns", "rows", "words"),
    [
        (1, 20_000_001, "20,000,001 rows, and the limit is 20,000,000"),
        (50_001, 1, "50,001 columns, and the limit is 50,000"),
    ],
)
def test_limits_are_read_from_the_header(tmp_path, refusal, columns, rows, words):
    content = bytearray(row(WOMAN))
    struct.pack_into("<HI", content, 4, columns, rows)
    assert words in refusal(saved(tmp_path, "a.dta", content))


@pytest.mark.parametrize("name", FORMATS)
def test_limits_hold_for_every_format(tmp_path, monkeypatch, name):
    path = saved(tmp_path, name, sample(name))
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with pytest.raises(ParityflowError, match=r"3 rows.* the limit is 2\."):
        read_columns(path, everything)
    monkeypatch.setattr(limits, "MAX_COLUMNS", 4)
    with pytest.raises(ParityflowError, match=r"5 columns, and the limit is 4\."):
        describe(path)
