"""Any format may be gzipped."""

import gzip

import pytest
from read.samples import FORMATS, WOMEN, cells, everything, sample, saved
from xxhash import xxh3_128_hexdigest

from parityflow.errors import ParityflowError
from parityflow.read import limits
from parityflow.read.recode import read_columns

LONG_CSV = b"v005,v008\n" + b"".join(b"%d,1300\n" % n for n in range(30_000))


@pytest.mark.parametrize("name", FORMATS)
def test_every_format(tmp_path, name):
    content = gzip.compress(sample(name))
    extract = read_columns(saved(tmp_path, f"{name}.GZ", content), everything)
    assert cells(extract.data) == WOMEN
    assert extract.checksum == f"xxh128:{xxh3_128_hexdigest(content)}"


@pytest.mark.parametrize("content", [LONG_CSV, sample("114.dta")], ids=["csv", "stata"])
@pytest.mark.parametrize("lost", [1, 8, 60])
def test_a_file_that_is_cut_short(tmp_path, content, lost):
    with pytest.raises(ParityflowError, match=r"a\.gz is cut short"):
        read_columns(saved(tmp_path, "a.gz", gzip.compress(content)[:-lost]), everything)


def test_a_changed_value_fails_the_crc(tmp_path):
    content = gzip.compress(LONG_CSV, compresslevel=0).replace(b"\n777,", b"\n778,")
    with pytest.raises(ParityflowError, match=r"damaged.*CRC"):
        read_columns(saved(tmp_path, "a.csv.gz", content), everything)


def test_unpacking_stops_at_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 200_000)
    with pytest.raises(ParityflowError, match="unpacks to more than the limit of 200,000 bytes"):
        read_columns(saved(tmp_path, "a.csv.gz", gzip.compress(LONG_CSV)), everything)
