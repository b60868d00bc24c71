"""CSV extracts as people and spreadsheets save them."""

import pytest
from read.samples import cells, everything, saved

from parityflow.errors import ParityflowError
from parityflow.read import delimited
from parityflow.read.recode import peek, read_columns
from parityflow.read.text import decode

PLAIN = "place,v005,share\nMahé,1234567,0.5\nGoa,250000,\n"
EXPECTED = {"place": ["Mahé", "Goa"], "v005": [1234567, 250000], "share": [0.5, None]}
FORMS = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "windows": PLAIN.replace("\n", "\r\n") + "\x1a",
    "old mac": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.strip(),
    "tabs": PLAIN.replace(",", "\t"),
    "padded": PLAIN.replace(",", " , "),
    "empty rows": PLAIN.replace("\n", "\n\n,,\n"),
    "title": "NFHS-3 extract,,\n\n" + PLAIN,
    "decimal commas": "sep=;\nplace;v005;share\nMahé;1.234.567;0,5\nGoa;250.000;#NULL!\n",
    "quoted": '"place","v005","share"\n"Mahé","1,234,567",.5\n"Goa","250,000",NA\n',
    "exponents": "place,v005,share\nMahé,1234567.0,5e-1\nGoa,2.5e+05,.\n",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("block", [7, delimited.BLOCK_CHARACTERS])
def test_forms(tmp_path, monkeypatch, form, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    path = saved(tmp_path, "a.csv", FORMS[form])
    assert cells(read_columns(path, everything).data) == EXPECTED
    assert cells(peek(path, everything).data) == EXPECTED


def test_quoted_delimiters_and_line_breaks(tmp_path):
    path = saved(tmp_path, "a.csv", 'a,b,c\n"x, ""y""",1,2\n"two\nlines",3,4\n')
    assert cells(read_columns(path, "a".__eq__).data) == {"a": ['x, "y"', "two\nlines"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "Total,1484567,0.5\n", "ends with a row of totals"),
        (PLAIN + "Bihar,12", "line 4: there are 2 cells, but line 1 names 3"),
        (PLAIN + '"Bihar,1,1\n', "line 4: a quotation mark"),
        (PLAIN + '"Bihar,1,1\nAssam",2,2\n', "line 4: a quotation mark"),
        ("a;v005\nx;1\ny;1.272\n", "line 3: in v005, the mark in '1.272' may be decimal"),
        ('a,v005\nx,"1,272"\n', "line 2: in v005, the mark in '1,272' may be decimal"),
        ("1,2,3\n4,5,6\n", "numbers where the names of the columns should be"),
        (PLAIN.replace("Goa", "G\0a"), "zero bytes"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(ParityflowError, match=message):
        read_columns(saved(tmp_path, "a.csv", text), "v005".__eq__)


def test_a_stray_byte_spoils_no_other_accent():
    assert decode("Orléans,Mâcon,S".encode() + b"\xe8te") == "Orléans,Mâcon,Sète"
    assert decode("Orléans,Mâcon".encode("cp1252")) == "Orléans,Mâcon"
