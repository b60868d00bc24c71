"""The same data gives the same columns, whatever its format."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from read.dta_writer import dta
from read.samples import DTYPES, FORMATS, WOMEN, cells, everything, sample, saved, written, zipped
from xxhash import xxh3_128_hexdigest

from parityflow.errors import ParityflowError
from parityflow.read.recode import describe, peek, read_columns
from parityflow.survey.records.recode import read_recode

SURVEY = {
    "v005": [1234567, 250000, 0],
    "v008": [1272, 1273, 1274],
    "v011": [900, 1000, 1050],
    "v025": [1, 2, None],
    "b3_01": [1250, 1260, None],
    "b3_02": [1200, None, None],
}
bare_and_zipped = pytest.mark.parametrize("in_zip", [False, True], ids=["bare", "zipped"])


def survey(slot="_0", case=str.lower):
    return pd.DataFrame(SURVEY).rename(columns=lambda name: case(name.replace("_0", slot)))


def stata(format, order):
    table = {name: ("long", [".c" if x is None else x for x in SURVEY[name]]) for name in SURVEY}
    return lambda: dta(table, format, order)


WRITERS = {
    **{
        f"{format}{ends}.dta": stata(format, order)
        for format in (113, 114, 115, 117, 118, 119)
        for order, ends in (("<", "lsf"), (">", "msf"))
    },
    "capitals.dta": lambda: written(pyreadstat.write_dta, survey("_", str.upper)),
    "dollars.sav": lambda: written(pyreadstat.write_sav, survey("$0", str.upper)),
    "short.sav": lambda: written(pyreadstat.write_sav, survey("$"), row_compress=True),
    "dots.zsav": lambda: written(pyreadstat.write_sav, survey("."), compress=True),
    "a.sas7bdat": lambda: written(pyreadstat.write_sas7bdat, survey("_0", str.upper)),
    "rle.sas7bdat": lambda: written(pyreadstat.write_sas7bdat, survey(), row_compress=True),
    "a.xpt": lambda: written(pyreadstat.write_xport, survey("_", str.upper)),
    "index.csv": lambda: survey("$0", str.upper).to_csv(),
    "tabs.txt": lambda: survey("_").to_csv(sep="\t", index=False, lineterminator="\r\n"),
    "a.parquet": lambda: survey("_", str.title).to_parquet(),
    "nullable.parquet": lambda: survey().astype("Int64").to_parquet(),
}


@pytest.mark.parametrize("name", WRITERS)
@bare_and_zipped
def test_same_recode(tmp_path, name, in_zip):
    content = WRITERS[name]()
    if in_zip:
        name, content = "A.ZIP", zipped({f"folder/{name.upper()}": content, "README.txt": "Hello"})
    recode, _ = read_recode(saved(tmp_path, name, content), {}, [])
    assert cells(recode.data) == SURVEY
    assert list(map(str, recode.data.dtypes)) == "Int32 Int16 Int16 Int8 Int16 Int16".split()  # noqa: SIM905


@pytest.mark.parametrize("name", FORMATS)
@bare_and_zipped
def test_same_extract(tmp_path, name, in_zip):
    content = zipped({name: sample(name)}) if in_zip else sample(name)
    path = saved(tmp_path, "a.zip" if in_zip else name, content)
    extract = read_columns(path, everything)
    assert cells(extract.data) == WOMEN
    assert list(map(str, extract.data.dtypes)) == DTYPES
    assert (extract.info.format, extract.info.rows) == (FORMATS[name], 3)
    assert extract.info.member == (name if in_zip else None)
    assert extract.checksum == f"xxh128:{xxh3_128_hexdigest(content)}"
    assert describe(path).columns == tuple(WOMEN)
    assert cells(peek(path, "v005".__eq__, rows=2).data) == {"v005": [1234567, 250000]}
    assert read_columns(path, "absent".__eq__).data.shape == (3, 0)


@pytest.mark.parametrize("name", FORMATS)
def test_awkward_paths_and_misleading_names(tmp_path, name):
    path = saved(tmp_path, "D'Souza's data [2005]/सर्वेक्षण 调查 é.data", sample(name))
    assert cells(read_columns(path, everything).data) == WOMEN


def test_spss_labels(tmp_path):
    extract = read_columns(saved(tmp_path, "a.sav", sample("plain.sav")), everything)
    assert extract.value_labels == {"v025": {1: "urban", 2: "rural"}}
    assert extract.variable_labels == {"v025": "Résidence"}


def test_spss_with_windows_1252_declared_as_utf8(tmp_path):
    labels = {"v024": {1: "C#te", 2: "other", 3: "other"}}
    frame = pd.DataFrame({"v024": [1, 3], "place": ["C#te", "Mah%"]})
    content = written(pyreadstat.write_sav, frame, variable_value_labels=labels)
    content = content.replace(b"C#te", b"C\xf4te").replace(b"Mah%", b"Mah\xe9")
    extract = read_columns(saved(tmp_path, "a.sav", content), everything)
    assert extract.value_labels == {"v024": {1: "Côte", 2: "other", 3: "other"}}
    assert cells(extract.data) == {"v024": [1, 3], "place": ["Côte", "Mahé"]}


def test_spss_with_labelled_and_long_texts(tmp_path):
    frame = pd.DataFrame({"note": ["x" * 300, "y"], "v000": ["IA5", ""], "v025": [1, 2]})
    labels = {"v000": {"IA5": "India", "": "blank"}, "v025": {1: "urban"}, "note": {"y": "yes"}}
    content = written(pyreadstat.write_sav, frame, variable_value_labels=labels, note="A note")
    extract = read_columns(saved(tmp_path, "a.sav", content), everything)
    assert cells(extract.data) == {"note": ["x" * 300, "y"], "v000": ["IA5", None], "v025": [1, 2]}
    assert extract.value_labels == {"v025": {1: "urban"}}


@pytest.mark.parametrize(
    ("code", "text"), [(b"Mah\xe9 ", "Mahé"), ("Mahé".encode(), "Mahé"), (b"M\x81h  ", "M\x81h")]
)
def test_spss_with_labels_for_accented_texts(tmp_path, code, text):
    frame = pd.DataFrame({"place": ["#####"]})
    content = written(pyreadstat.write_sav, frame, variable_value_labels={"place": {"#####": "a"}})
    path = saved(tmp_path, "a.sav", content.replace(b"#####", code))
    assert cells(read_columns(path, everything).data) == {"place": [text]}


def test_parquet_categories(tmp_path):
    table = pa.table(
        {
            "v025": pa.array(["urban", None, "rural"]).dictionary_encode(),
            "v106": pa.array([3, 0, None]).dictionary_encode(),
            "b5_1": [True, False, None],
        }
    )
    pq.write_table(table, tmp_path / "a.parquet", row_group_size=2)
    assert cells(read_columns(tmp_path / "a.parquet", everything).data) == {
        "v025": ["urban", None, "rural"],
        "v106": [3, 0, None],
        "b5_01": [1, 0, None],
    }


@pytest.mark.parametrize("name", ["a.csv", "a.dta", "a.parquet"])
def test_two_spellings_of_one_name(tmp_path, name):
    frame = pd.DataFrame({"b3_1": [1], "B3_01": [2]})
    content = {
        "a.csv": lambda: frame.to_csv(index=False),
        "a.dta": lambda: written(pyreadstat.write_dta, frame),
        "a.parquet": frame.to_parquet,
    }[name]()
    with pytest.raises(ParityflowError, match="both mean b3_01: 'b3_1' and 'B3_01'"):
        read_columns(saved(tmp_path, name, content), everything)


def test_other_names_through_a_mapping(tmp_path):
    path = saved(tmp_path, "a.csv", "Wt,doi,dob,Kid1dob,Kid2dob\n5,1272,900,1250,1200\n")
    mapping = {"v005": "WT", "v008": "doi", "v011": "dob", "b3": "kid*dob"}
    assert cells(read_recode(path, {"columns": mapping}, [])[0].data) == {
        "v005": [5_000_000],
        "v008": [1272],
        "v011": [900],
        "b3_01": [1250],
        "b3_02": [1200],
    }
