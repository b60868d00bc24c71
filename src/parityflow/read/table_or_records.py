"""Tell a published table from survey records, by the file's first bytes."""

import re
import zipfile
from pathlib import Path

from parityflow.read.text import decode

ZIP = b"PK\x03\x04"
LEGACY_EXCEL = b"\xd0\xcf\x11\xe0"

# Binary formats whose first bytes could pass for text.
_NOT_TABLES = (b"<stata_dta>", b"$FL2", b"$FL3", b"HEADER RECORD*", b"PAR1", b"%PDF", b"\x1f\x8b")
_SURVEY_SUFFIXES = {".dta", ".sav", ".zsav", ".sas7bdat", ".xpt", ".parquet", ".zip"}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_FIXED_WIDTH = re.compile(r"\d{12}")  # IPUMS's records begin with the sample, country and year
_SURVEY_VARIABLE = re.compile(
    r"m?caseid|hhid|[hm]?v\d{3}[a-z]?|b\d{1,2}[_$.]\d\d?"  # DHS
    r"|wmweight|wdoi|wdob"  # MICS
    r"|idhs[ph]id|perweight|(intdate|dob|kiddob)cmc\w*",  # IPUMS-DHS
    re.IGNORECASE,
)


def is_table(path: Path) -> bool:
    """Whether the file is a workbook, or text that is not a survey extract. It never raises."""
    try:
        with path.open("rb") as file:
            head = file.read(8192)
        if head.startswith(ZIP):
            with zipfile.ZipFile(path) as archive:
                return "xl/workbook.xml" in archive.namelist()
        if head.startswith(_NOT_TABLES) or path.suffix.lower() in _SURVEY_SUFFIXES:
            return False
        if head.startswith(LEGACY_EXCEL):
            return True
        text = decode(head)
    except Exception:  # Whichever reader gets the file says what is wrong with it.
        return False
    if not text.strip() or is_binary(text) or _FIXED_WIDTH.match(text):
        return False
    return not any(_names_survey_variables(line) for line in text.splitlines()[:20])


def is_binary(text: str) -> bool:
    return _CONTROL.search(text[:8192]) is not None


def _names_survey_variables(line: str) -> bool:
    # Only a whole cell counts as a variable's name, since a table's title may say "v201 by age".
    line = re.sub(r"[\"']", "", line)
    words = line.split()
    return (
        any(_SURVEY_VARIABLE.fullmatch(cell.strip()) for cell in re.split(r"[,;\t|]", line))
        or sum(bool(_SURVEY_VARIABLE.fullmatch(word)) for word in words) > len(words) * 2 / 3
    )
