"""The numpy path for Stata files, against the values written and against pyreadstat."""

import io
import zipfile

import pandas as pd
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from read.dta_writer import MISSING, dta
from read.samples import WOMEN, cells, everything, sample, saved, written, zipped

from parityflow.errors import ParityflowError
from parityflow.read import readstat, stata
from parityflow.read.names import normalise
from parityflow.read.recode import describe, peek, read_columns

FORMATS = [113, 114, 115, 117, 118, 119]
# The least and the greatest value of each type that is not missing, from `help dta`.
RANGES = {
    "byte": (-127, 100),
    "int": (-32_767, 32_740),
    "long": (-2_147_483_647, 2_147_483_620),
    "float": (-float.fromhex("1.fffffep126"), float.fromhex("1.fffffep126")),
    "double": (-float.fromhex("1.fffffffffffffp1022"), float.fromhex("1.fffffffffffffp1022")),
}
every_format = pytest.mark.parametrize("format", FORMATS)
either_order = pytest.mark.parametrize("order", "<>")


@pytest.fixture
def fast_path_only(monkeypatch):
    monkeypatch.setattr(readstat, "read", lambda *_: pytest.fail("fell back to pyreadstat"))


def values_of(type_):
    if isinstance(type_, int):
        return st.text("abcXYZ019é", max_size=type_ // 2)
    low, high = RANGES[type_]
    if isinstance(low, int):
        numbers = st.integers(low, high)
    else:
        numbers = st.floats(low, high, width=32 if type_ == "float" else 64) | st.integers(-9, 9)
    return numbers | st.sampled_from([low, high]) | st.sampled_from(MISSING)


@st.composite
def tables(draw):
    rows = draw(st.integers(1, 9))
    types = draw(st.lists(st.sampled_from([*RANGES, 2, 7, 244]), min_size=1, max_size=6))
    return {
        f"v{i:03}": (type_, draw(st.lists(values_of(type_), min_size=rows, max_size=rows)))
        for i, type_ in enumerate(types)
    }


def as_written(values):
    return [None if x == "" or x in MISSING else x for x in values]


@every_format
@either_order
@settings(max_examples=15)
@given(table=tables(), block=st.integers(1, 600), skipped=st.integers(0, 8))
def test_fast_path_equals_pyreadstat(
    tmp_path, monkeypatch, fast_path_only, format, order, table, block, skipped
):
    monkeypatch.setattr(stata, "BLOCK_BYTES", block)
    path = saved(tmp_path, "a.dta", dta(table, format, order))
    wanted = [name for name in table if name != f"v{skipped:03}"]
    ours = cells(read_columns(path, wanted.__contains__).data)
    theirs = cells(pyreadstat.read_dta(path)[0])
    assert ours == {name: as_written(table[name][1]) for name in wanted}
    assert ours == {name: as_written(theirs[name]) for name in wanted}


@every_format
@either_order
def test_all_27_missing_values_and_their_neighbours(tmp_path, fast_path_only, format, order):
    table = {type_: (type_, [*ends, *MISSING]) for type_, ends in RANGES.items()}
    extract = read_columns(saved(tmp_path, "a.dta", dta(table, format, order)), everything)
    assert cells(extract.data) == {type_: [*ends, *[None] * 27] for type_, ends in RANGES.items()}
    assert extract.info.format == f"Stata {format}"


@every_format
@either_order
def test_labels(tmp_path, format, order):
    pairs = [(-1, "Côte d’Ivoire"), (1, "other"), (2, "other"), (2_147_483_622, "refused")]
    content = dta(
        {"v024": ("byte", [1, 2, ".a"]), "v025": ("byte", [1, 1, 2])},
        format,
        order,
        labels={"v025": [(1, "urban")], "v024": pairs},
        titles={"v024": "Région"},
        label="Enquête – 2005",
    )
    extract = read_columns(saved(tmp_path, "a.dta", content), "v024".__eq__)
    assert extract.value_labels == {"v024": {-1: "Côte d’Ivoire", 1: "other", 2: "other"}}
    assert extract.variable_labels == {"v024": "Région"}
    assert extract.info.label == "Enquête – 2005"
    assert cells(extract.data) == {"v024": [1, 2, None]}


@pytest.mark.parametrize(("format", "encoding"), [(118, "cp1252"), (114, "utf-8")])
def test_text_in_the_other_encoding(tmp_path, format, encoding):
    table = {"place": (9, ["Mahé"]), "v024": ("byte", [1])}
    content = dta(table, format, labels={"v024": [(1, "Mahé")]}, encoding=encoding)
    extract = read_columns(saved(tmp_path, "a.dta", content), everything)
    assert cells(extract.data)["place"] == ["Mahé"]
    assert extract.value_labels == {"v024": {1: "Mahé"}}


@pytest.mark.parametrize("version", [114, 117, 118, 119])
@either_order
def test_files_from_pandas(tmp_path, fast_path_only, version, order):
    frame = pd.DataFrame(WOMEN).fillna({"v000": ""})
    labels = {"v025": {1: "urban", 2: "rural"}}
    path = tmp_path / "a.dta"
    frame.to_stata(path, write_index=False, version=version, byteorder=order, value_labels=labels)
    extract = read_columns(path, everything)
    assert (cells(extract.data), extract.value_labels) == (WOMEN, labels)


@pytest.mark.parametrize("version", [8, 10, 12, 13, 14, 15])
def test_files_from_pyreadstat(tmp_path, fast_path_only, version):
    labels = {"v025": {1: "urban", 2: "rural"}}
    content = written(
        pyreadstat.write_dta, pd.DataFrame(WOMEN), version=version, variable_value_labels=labels
    )
    extract = read_columns(saved(tmp_path, "a.dta", content), everything)
    assert (cells(extract.data), extract.value_labels) == (WOMEN, labels)


@pytest.mark.parametrize("format", [117, 118, 119])
@either_order
def test_long_texts_fall_back(tmp_path, format, order):
    table = {"note": ("strL", ["x" * 3000, "Goa"]), "v025": ("byte", [2, ".b"])}
    content = dta(table, format, order, labels={"v025": [(2, "rural")]})
    extract = read_columns(saved(tmp_path, "a.zip", zipped({"a.dta": content})), everything)
    assert cells(extract.data) == {"note": ["x" * 3000, "Goa"], "v025": [2, None]}
    assert extract.value_labels == {"v025": {2: "rural"}}


@pytest.mark.parametrize("format", [117, 118, 119])
def test_unwanted_long_texts_keep_the_fast_path(tmp_path, fast_path_only, format):
    table = {"note": ("strL", ["one", "two"]), "v025": ("byte", [2, 1])}
    content = dta(table, format, labels={"v025": [(2, "rural")]})
    extract = read_columns(saved(tmp_path, "a.dta", content), "v025".__eq__)
    assert cells(extract.data) == {"v025": [2, 1]}
    assert extract.value_labels == {"v025": {2: "rural"}}


def test_long_texts_in_windows_1252_are_refused_with_a_remedy(tmp_path):
    path = saved(tmp_path, "a.dta", dta({"note": ("strL", ["Mahé"])}, 117))
    with pytest.raises(ParityflowError, match=r"strL.*`compress`"):
        read_columns(path, everything)


def test_older_formats_fall_back(tmp_path):
    path = saved(tmp_path, "a.dta", sample("111.dta"))
    assert describe(path).format == "Stata 111"
    assert cells(peek(path, "b3_01".__eq__).data) == {"b3_01": [1250, None, None]}


def test_newer_formats_are_refused_with_a_remedy(tmp_path):
    path = saved(tmp_path, "a.dta", sample("118.dta").replace(b">118<", b">120<"))
    with pytest.raises(ParityflowError, match=r"format 120.*saveold"):
        describe(path)


@every_format
@pytest.mark.parametrize("labels", [{}, {"v005": [(1, "one")]}])
def test_more_rows_than_declared(tmp_path, format, labels):
    content = dta({"v005": ("long", range(1, 78))}, format, labels=labels)
    path = saved(tmp_path, "a.dta", content.replace(b"\x4d\0\0\0", b"\x40\0\0\0", 1))
    with pytest.raises(ParityflowError, match=r"damaged|cut short"):
        read_columns(path, everything)


@pytest.mark.parametrize("name", ["ZZIR62DT.ZIP", "ZZBR62DT.ZIP", "EMIR70.DTA", "ZZMR61FL.DTA"])
def test_dhs_files_equal_pyreadstat(shared, fast_path_only, name):
    path = shared / "data" / "dhs" / name
    names = describe(path).columns
    wanted = names[:: max(1, len(names) // 15)]
    extract = read_columns(path, wanted.__contains__)
    content = path.read_bytes()
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            content = archive.read(name.replace("DT.ZIP", "FL.DTA"))
    names = pyreadstat.read_dta(io.BytesIO(content), metadataonly=True)[1].column_names
    usecols = [name for name in names if normalise(name) in wanted]
    frame, meta = pyreadstat.read_dta(io.BytesIO(content), usecols=usecols)
    assert cells(extract.data) == {
        normalise(name): [(x.strip() or None) if isinstance(x, str) else x for x in values]
        for name, values in cells(frame).items()
    }
    assert extract.value_labels == {
        normalise(name): {code: text.strip() for code, text in labels.items()}
        for name, labels in meta.variable_value_labels.items()
        if labels
    }
