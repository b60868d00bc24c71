"""Zips are searched and streamed, and a file is read once."""

import io
import random
import struct
import tempfile
import tracemalloc
import zipfile
from types import SimpleNamespace

import pandas as pd
import pyreadstat
import pytest
from read.dta_writer import dta
from read.samples import CSV, WOMEN, cells, everything, sample, saved, written, zipped
from xxhash import xxh3_128_hexdigest

from parityflow.errors import ParityflowError
from parityflow.read import limits, source, stata
from parityflow.read.recode import describe, peek, read_columns
from parityflow.survey.records.recode import read_recode

STATA = sample("114.dta")


@pytest.fixture(scope="module")
def large():
    """About 8 MB that zip can only halve."""
    rng, rows = random.Random(1), 32_000
    table = {name: ("long", range(rows)) for name in ("v005", "v008", "v011", "b3_01")}
    table["filler"] = (244, [rng.randbytes(122).hex() for _ in range(rows)])
    content = dta(table, labels={"v005": [(1, "one")]})
    return {"a.dta": content, "a.zip": zipped({"a.do": "x", "a.dta": content, "a.map": "y"})}


@pytest.fixture
def disk_reads(monkeypatch):
    counts = []

    class Counting(io.FileIO):
        def read(self, size=-1):
            counts.append(len(data := super().read(size)))
            return data

        def readinto(self, buffer):
            counts.append(super().readinto(buffer))
            return counts[-1]

    monkeypatch.setattr(source.io, "FileIO", Counting)
    return counts


@pytest.mark.parametrize("name", ["a.dta", "a.zip"])
def test_checksum_costs_no_second_pass(tmp_path, large, disk_reads, name):
    shares = []
    recode, described = read_recode(
        saved(tmp_path, name, large[name]), {}, [], progress=shares.append
    )
    assert cells(recode.data)["v011"] == list(range(32_000))
    assert described["checksum"] == f"xxh128:{xxh3_128_hexdigest(large[name])}"
    assert 1 <= sum(disk_reads) / len(large[name]) < 1.25
    assert shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize("name", ["a.dta", "a.zip"])
def test_first_rows_cost_little(tmp_path, large, disk_reads, name):
    extract = peek(saved(tmp_path, name, large[name]), "v005".__eq__, rows=2)
    assert (cells(extract.data), extract.info.rows) == ({"v005": [0, 1]}, 32_000)
    assert 0 < sum(disk_reads) < len(large[name]) / 8


def test_a_zipped_sas_file_is_inflated_once(tmp_path, monkeypatch, disk_reads):
    rng = random.Random(1)
    table = {name: [rng.random() for _ in range(20_000)] for name in "abcdefghij"}
    content = zipped({"a.sas7bdat": written(pyreadstat.write_sas7bdat, pd.DataFrame(table))})
    path = saved(tmp_path, "a.zip", content)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert cells(read_columns(path, "c".__eq__).data) == {"c": table["c"]}
    assert 1 <= sum(disk_reads) / len(content) < 1.25
    assert list(tmp_path.iterdir()) == [path]


def test_no_room_for_a_zipped_sas_file(tmp_path, monkeypatch):
    path = saved(tmp_path, "a.zip", zipped({"a.sas7bdat": sample("women.sas7bdat")}))
    monkeypatch.setattr(source.shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(ParityflowError, match="Unzip it on another disk"):
        describe(path)


def test_a_zip_is_streamed(tmp_path, monkeypatch, large):
    path = saved(tmp_path, "a.zip", large["a.zip"])
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    monkeypatch.setattr(stata, "BLOCK_BYTES", 1 << 17)
    tracemalloc.start()
    try:
        extract = read_columns(path, "v005".__eq__)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert extract.value_labels == {"v005": {1: "one"}}
    assert peak < len(large["a.dta"]) / 2
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("member", ["../up.dta", "..\\up.dta", "{}/absolute.dta", "डेटा/a b.DTA"])
def test_member_names_decide_no_path(tmp_path, monkeypatch, member):
    path = saved(tmp_path, "in/a.zip", zipped({member.format(tmp_path): STATA}))
    monkeypatch.chdir(path.parent)
    assert cells(read_columns(path, everything).data) == WOMEN
    assert set(tmp_path.rglob("*")) == {path, path.parent}


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ({"IAIR52FL.DO": "x", "IAIR52FL.MAP": "x", "iair52fl.Dta": STATA}, "iair52fl.Dta"),
        ({"d/": "", "d/a.dta": STATA, "__MACOSX/d/._a.dta": "x", ".DS_Store": "x"}, "d/a.dta"),
        ({"list.csv": CSV, "renamed": STATA}, "renamed"),
        ({"codebook.csv": "a,b\n1,2", "readme.txt": "x", "women.csv": CSV}, "women.csv"),
        ({"women_nolabels.csv": CSV}, "women_nolabels.csv"),
        ({"selected variables.csv": CSV, "readme.txt": "x"}, "selected variables.csv"),
    ],
)
def test_the_data_file_is_found(tmp_path, members, expected):
    extract = read_columns(saved(tmp_path, "a.zip", zipped(members)), everything)
    assert (extract.info.member, cells(extract.data)) == (expected, WOMEN)


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_compressions(tmp_path, method):
    path = saved(tmp_path, "a.zip", zipped({"a.dta": STATA}, method))
    assert cells(read_columns(path, everything).data) == WOMEN


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"IR.DTA": STATA, "BR.DTA": STATA}, "2 data files: IR.DTA, BR.DTA"),
        ({"a.dta": STATA, "a.sav": sample("plain.sav")}, "2 data files: a.dta, a.sav"),
        ({"a.csv": CSV, "b.csv": CSV}, "2 data files: a.csv, b.csv"),
        ({"IAIR52FL.DAT": "1 2", "IAIR52FL.TXT": "x"}, "flat ASCII.*DT.ZIP"),
        ({"IAIR52DT.ZIP": zipped({"a.dta": STATA})}, "other zips: IAIR52DT.ZIP"),
        ({"a.pdf": "x"}, "holds no .* only a.pdf"),
        ({}, "holds no "),
        ({"a.dta": ""}, "a.dta in a.zip is empty"),
        ({"[Content_Types].xml": "x"}, "Excel"),
    ],
)
def test_refusals(tmp_path, members, message):
    with pytest.raises(ParityflowError, match=message):
        describe(saved(tmp_path, "a.zip", zipped(members)))


@pytest.mark.parametrize(("field", "value", "message"), [(8, 1, "password"), (10, 9, "compres")])
def test_members_that_cannot_be_opened(tmp_path, field, value, message):
    content = bytearray(zipped({"a.dta": STATA}))
    struct.pack_into("<H", content, content.index(b"PK\1\2") + field, value)
    with pytest.raises(ParityflowError, match=f"{message}.*Unzip it, and give a.dta"):
        describe(saved(tmp_path, "a.zip", content))


def test_unzipped_size_is_refused_unread(tmp_path, monkeypatch, large, disk_reads):
    monkeypatch.setattr(limits, "MAX_BYTES", 7_000_000)
    with pytest.raises(ParityflowError, match="when unzipped, and the limit is 7,000,000"):
        read_columns(saved(tmp_path, "a.zip", large["a.zip"]), everything)
    assert sum(disk_reads) < 500_000


def test_too_many_members(tmp_path):
    path = saved(tmp_path, "a.zip", zipped({f"{i}.txt": "" for i in range(1001)}))
    with pytest.raises(ParityflowError, match="1,001 files, and the limit is 1,000"):
        describe(path)


def test_a_changed_value_fails_the_crc(tmp_path, large):
    content = bytearray(zipped({"a.dta": large["a.dta"]}, zipfile.ZIP_STORED))
    content[len(content) // 2] ^= 1
    with pytest.raises(ParityflowError, match=r"damaged.*CRC"):
        read_columns(saved(tmp_path, "a.zip", content), "v005".__eq__)
