"""Recognising a file's format from its first bytes."""

from typing import Literal

from parityflow.errors import ParityflowError
from parityflow.read import refusals
from parityflow.read.text import decode

Kind = Literal["dta", "sav", "sas7bdat", "xport", "parquet", "text"]

START_BYTES = 4096
BINARY_SUFFIXES = (".dta", ".sav", ".zsav", ".sas7bdat", ".xpt", ".parquet")

_DATA: dict[bytes, Kind] = {
    b"<stata_dta>": "dta",
    b"$FL2": "sav",
    b"$FL3": "sav",
    bytes(12) + bytes.fromhex("c2ea8160"): "sas7bdat",
    b"HEADER RECORD*******LIB": "xport",
    b"PAR1\x15": "parquet",
}
_UNPACK = "Unpack it, and give the data file inside."
_FROM_R = "an R data file. From R, save it as Stata or CSV."
_OTHER = {
    b"\x1f\x8b": f"a gzip file inside another archive. {_UNPACK}",
    b"RDX": _FROM_R,
    b"X\n\0\0\0": _FROM_R,
    b"7z\xbc\xaf": f"a 7-Zip archive. {_UNPACK}",
    b"Rar!": f"a RAR archive. {_UNPACK}",
    b"PK\x03\x04": f"a zip within a zip. {_UNPACK}",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file. Save the data as CSV.",
    b"%PDF": f"a PDF document. {refusals.STATA_DOWNLOAD}",
    b"**COMPRESSED**": "a SAS CPORT file, which only SAS reads. Save it as .sas7bdat or CSV.",
}


def binary_kind(start: bytes) -> Kind | None:
    # Before format 117, Stata begins with its format, its byte order and a 1.
    if len(start) > 2 and 102 <= start[0] <= 115 and start[1] in (1, 2) and start[2] == 1:
        return "dta"
    return next((kind for magic, kind in _DATA.items() if start.startswith(magic)), None)


def recognise(start: bytes, name: str, file: str) -> Kind:
    """The format of a file called `name`, or a refusal that says what it is instead."""
    if kind := binary_kind(start):
        return kind
    for magic, what in _OTHER.items():
        if start.startswith(magic):
            raise ParityflowError(f"{file} is {what}")
    if start[257:262] == b"ustar":
        raise ParityflowError(f"{file} is a tar archive. {_UNPACK}")
    text = decode(start).lstrip().lower()
    if not text and len(start) < START_BYTES:
        raise ParityflowError(f"{file} is empty. Download or save it again.")
    if text.startswith("<") and any(tag in text for tag in ("<html", "<!doctype", "<head", "<?x")):
        raise ParityflowError(
            f"{file} is a web page, probably a login page saved in place of the data. "
            "Log in with a browser, and download the file again."
        )
    if name.lower().endswith((*BINARY_SUFFIXES, ".zip")):
        raise refusals.damaged(file, "it does not begin as such a file should")
    if "\0" in text and name.lower().endswith((".csv", ".tsv")):
        raise refusals.damaged(file, "it has zero bytes among its text")
    if "\0" in text:
        raise unknown_format(file)
    return "text"


def unknown_format(file: str) -> ParityflowError:
    return ParityflowError(
        f"{file} is not a Stata, SPSS, SAS, Parquet or CSV file. {refusals.STATA_DOWNLOAD}"
    )
