"""A check on an SPSS file's value labels, following PSPP's description of the format.

pyreadstat ends the whole process, with no message, on labels for a code that it cannot decode.
That happens when a file declares the wrong encoding, or when a damaged one ties numeric labels
to a text variable or to none.
"""

import io
from typing import Literal

from parityflow.read import refusals
from parityflow.read.source import RawFile

_HEADER_BYTES = 176
_VARIABLE, _LABELS, _LABELLED, _DOCUMENT, _EXTENSION, _END = 2, 3, 4, 6, 7, 999


class _Cursor:
    def __init__(self, source: RawFile) -> None:
        self.source = source
        source.stream.seek(0)
        layout = self.take(_HEADER_BYTES)[64]
        self.order: Literal["little", "big"] = "little" if layout in (2, 3) else "big"

    def take(self, count: int) -> bytes:
        if len(data := self.source.stream.read(count)) < count:
            raise refusals.cut_short(self.source.name)
        return data

    def skip(self, count: int) -> None:
        if self.source.stream.tell() + count > self.source.size:
            raise refusals.cut_short(self.source.name)
        self.source.stream.seek(count, io.SEEK_CUR)

    def number(self, signed: bool = False) -> int:
        return int.from_bytes(self.take(4), self.order, signed=signed)


def labelled_texts(source: RawFile) -> list[bytes]:
    """The labelled codes of text variables. A file whose labels fit no variable is refused."""
    cursor, texts = _Cursor(source), []
    widths: dict[int, int] = {}  # by position: 0 for a number, -1 for a text's continuation
    while (record := cursor.number()) != _END:
        if record == _VARIABLE:
            widths[len(widths) + 1] = _variable(cursor)
        elif record == _LABELS:
            texts += _label_set(cursor, widths)
        elif record == _DOCUMENT:
            cursor.skip(80 * cursor.number())
        elif record == _EXTENSION:
            cursor.skip(4)
            cursor.skip(cursor.number() * cursor.number())
        else:
            raise refusals.damaged(source.name, "its header does not end as it should")
    return texts


def _variable(cursor: _Cursor) -> int:
    width, has_label, missing_values = (cursor.number(signed=True) for _ in range(3))
    cursor.skip(16)  # formats and name
    if has_label:
        cursor.skip((cursor.number() + 3) // 4 * 4)
    cursor.skip(8 * abs(missing_values))
    return width


def _label_set(cursor: _Cursor, widths: dict[int, int]) -> list[bytes]:
    codes = []
    for _ in range(cursor.number()):
        codes.append(cursor.take(8).rstrip(b"\0"))
        cursor.skip(cursor.take(1)[0] // 8 * 8 + 7)
    if cursor.number() == _LABELLED:
        owners = {widths.get(cursor.number(), -1) for _ in range(cursor.number())}
        if owners == {0}:
            return []
        if min(owners, default=1) > 0 and not any(b"\0" in code for code in codes):
            return codes
    raise refusals.damaged(cursor.source.name, "value labels do not fit their variable")
