"""Checks on SAS transport (.xpt) files, which do not say how many rows they hold.

pyreadstat reads such a file to its end, so it would accept a cut one, and would take a second
data set for more rows of the first.
"""

from parityflow.errors import ParityflowError
from parityflow.read import refusals
from parityflow.read.source import RawFile

_RECORD = 80
_MARK = b"HEADER RECORD*******"
_COLUMN_BYTES = 140


def check_size(source: RawFile) -> None:
    if source.size % _RECORD:
        raise refusals.cut_short(source.name)


def check_rows(source: RawFile) -> None:
    """Refuse the file unless it holds one data set, which ends on a whole row."""
    stream = source.stream
    stream.seek(7 * _RECORD)
    count = stream.read(_RECORD)[48:58]
    if not count.isdigit():
        raise refusals.damaged(source.name, "it does not say how many columns it has")
    width = sum(int.from_bytes(stream.read(_COLUMN_BYTES)[4:6]) for _ in range(int(count)))
    stream.read(-stream.tell() % _RECORD)
    while not (record := stream.read(_RECORD)).startswith(_MARK + b"OBS"):
        if not record or not width:
            raise refusals.cut_short(source.name)
    beyond_last_row = (source.size - stream.tell()) % max(width, 1)
    end = b""
    while block := stream.read(_RECORD << 14):
        if _MARK + b"MEMB" in block:
            raise ParityflowError(
                f"{source.name} holds several data sets. Save the one you want by itself."
            )
        end = block[-_RECORD:]
    if beyond_last_row >= _RECORD or end[_RECORD - beyond_last_row :].strip(b" \0"):
        raise refusals.cut_short(source.name)
