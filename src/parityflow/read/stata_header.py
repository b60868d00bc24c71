"""The parts of a Stata file around its rows: the header before them, the value labels after.

Follows StataCorp's descriptions of formats 113 to 119 (`help dta`).
"""

import io
import struct
from collections.abc import Collection
from dataclasses import dataclass

from parityflow.errors import ParityflowError
from parityflow.read import limits, refusals
from parityflow.read.source import RawFile
from parityflow.read.text import decode_narrow

FORMATS = (113, 114, 115, 117, 118, 119)
LONG_TEXT = "V8"  # a strL: the row holds only a pointer to the text

_OLD_TYPES = {251: "i1", 252: "i2", 253: "i4", 254: "f4", 255: "f8"}
_NEW_TYPES = {65530: "i1", 65529: "i2", 65528: "i4", 65527: "f4", 65526: "f8", 32768: LONG_TEXT}
_FIRST_MISSING_CODE = 2_147_483_621
_MAX_TABLE_BYTES = 1 << 26


@dataclass(frozen=True)
class StataHeader:
    format: int
    order: str  # "<" or ">"
    rows: int
    label: str
    types: list[str]  # in numpy's notation: a letter, then the width in bytes
    names: list[str]
    label_sets: list[str]
    variable_labels: list[str]
    data_start: int

    @property
    def widths(self) -> list[int]:
        return [int(type_[1:]) for type_ in self.types]

    @property
    def data_end(self) -> int:
        return self.data_start + self.rows * sum(self.widths)


def until_null(field: bytes) -> str:
    """A text field up to its null byte, after which Stata may leave stale bytes."""
    return decode_narrow(field.partition(b"\0")[0])


class _Cursor:
    """Reads fields in turn, checking each declared length against the file's size."""

    def __init__(self, source: RawFile, format: int, order: str = "<") -> None:
        self.source, self.order, self.tagged = source, order, format >= 117
        self.name_width = 129 if format >= 118 else 33

    def take(self, count: int) -> bytes:
        data = self.source.stream.read(count)
        if len(data) < count:
            raise refusals.cut_short(self.source.name)
        return data

    def skip(self, count: int) -> None:
        if self.source.stream.seek(count, io.SEEK_CUR) > self.source.size:
            raise refusals.cut_short(self.source.name)

    def numbers(self, code: str, count: int) -> tuple[int, ...]:
        layout = struct.Struct(f"{self.order}{count}{code}")
        return layout.unpack(self.take(layout.size))

    def number(self, code: str) -> int:
        return self.numbers(code, 1)[0]

    def texts(self, width: int, count: int) -> list[str]:
        return [until_null(self.take(width)) for _ in range(count)]

    def tags(self, expected: str) -> None:
        """Read past the tags that separate sections in Stata's format 117 and later."""
        if self.tagged and self.take(len(expected)) != expected.encode():
            raise refusals.damaged(self.source.name, f"{expected} is not where it should be")

    def another(self, tag: str, closing: str) -> bool:
        """Whether a list goes on with `tag`, rather than ending with `closing`."""
        start = self.take(2)
        self.tags((closing if start == b"</" else tag)[2:])
        return start != b"</"


def read_format(source: RawFile) -> int:
    source.stream.seek(0)
    if source.stream.peek(1)[:1] != b"<":
        return source.stream.read(1)[0]
    cursor = _Cursor(source, 117)
    cursor.tags("<stata_dta><header><release>")
    release = cursor.take(3)
    if not release.isdigit() or int(release) < 117:
        raise refusals.damaged(source.name, "it has no format number")
    if int(release) not in FORMATS:
        raise ParityflowError(
            f"{source.name} is in Stata's format {int(release)}, and the newest read here is 119. "
            "In Stata, save it with `saveold, version(14)`."
        )
    return int(release)


def read_header(source: RawFile) -> StataHeader:
    format = read_format(source)
    cursor = _Cursor(source, format)
    columns, rows, label = _tagged_start(cursor, format) if cursor.tagged else _old_start(cursor)
    limits.check_shape(source.name, rows, columns)
    types = [_type(cursor, code) for code in cursor.numbers("H" if cursor.tagged else "B", columns)]
    cursor.tags("</variable_types><varnames>")
    names = cursor.texts(cursor.name_width, columns)
    cursor.tags("</varnames><sortlist>")
    cursor.skip((columns + 1) * (4 if format == 119 else 2))
    cursor.tags("</sortlist><formats>")
    cursor.skip(columns * (12 if format == 113 else 49 if format < 118 else 57))
    cursor.tags("</formats><value_label_names>")
    label_sets = cursor.texts(cursor.name_width, columns)
    cursor.tags("</value_label_names><variable_labels>")
    labels = cursor.texts(321 if format >= 118 else 81, columns)
    cursor.tags("</variable_labels><characteristics>")
    _skip_characteristics(cursor)
    cursor.tags("<data>")
    start = source.stream.tell()
    header = StataHeader(format, cursor.order, rows, label, types, names, label_sets, labels, start)
    if header.data_end > source.size:
        raise refusals.cut_short(source.name)
    return header


def _old_start(cursor: _Cursor) -> tuple[int, int, str]:
    cursor.order = ">" if cursor.take(3)[0] == 1 else "<"
    columns, rows, label = cursor.number("H"), cursor.number("I"), until_null(cursor.take(81))
    cursor.skip(18)  # the time stamp
    return columns, rows, label


def _tagged_start(cursor: _Cursor, format: int) -> tuple[int, int, str]:
    cursor.tags("</release><byteorder>")
    cursor.order = ">" if cursor.take(1) == b"M" else "<"
    cursor.tags("SF</byteorder><K>")
    columns = cursor.number("I" if format == 119 else "H")
    cursor.tags("</K><N>")
    rows = cursor.number("I" if format == 117 else "Q")
    cursor.tags("</N><label>")
    label = until_null(cursor.take(cursor.number("B" if format == 117 else "H")))
    cursor.tags("</label><timestamp>")
    cursor.skip(cursor.number("B"))
    cursor.tags("</timestamp></header><map>")
    # Some programs write wrong offsets in the file's map of its sections, so the map is used only
    # to detect a truncated file.
    if cursor.numbers("Q", 14)[12] > cursor.source.size:
        raise refusals.cut_short(cursor.source.name)
    cursor.tags("</map><variable_types>")
    return columns, rows, label


def _type(cursor: _Cursor, code: int) -> str:
    types, longest_text = (_NEW_TYPES, 2045) if cursor.tagged else (_OLD_TYPES, 244)
    if code not in types and not 1 <= code <= longest_text:
        raise refusals.damaged(cursor.source.name, f"{code} is not a Stata type")
    return types.get(code, f"S{code}")


def _skip_characteristics(cursor: _Cursor) -> None:
    if cursor.tagged:
        while cursor.another("<ch>", "</characteristics>"):
            cursor.skip(cursor.number("I"))
            cursor.tags("</ch>")
        return
    while (field := (cursor.number("B"), cursor.number("I"))) != (0, 0):
        if field[0] != 1:
            raise refusals.damaged(cursor.source.name, "its header does not end as it should")
        cursor.skip(field[1])


def read_value_labels(
    source: RawFile, header: StataHeader, wanted: Collection[str]
) -> dict[str, dict[float, str]]:
    """Read the wanted sets of value labels.

    The labels follow the last row, so finding them also checks the declared number of rows.
    """
    cursor = _Cursor(source, header.format, header.order)
    source.stream.seek(header.data_end)
    if cursor.tagged:
        cursor.tags("</data><strls>")
        while cursor.another("GSO", "</strls>"):
            cursor.skip(9 if header.format == 117 else 13)
            cursor.skip(cursor.number("I"))
        cursor.tags("<value_labels>")
    sets: dict[str, dict[float, str]] = {}
    while cursor.another("<lbl>", "</value_labels>") if cursor.tagged else _more_tables(source):
        length = cursor.number("I")
        name = until_null(cursor.take(cursor.name_width + 3)[:-3])
        count, text_length = cursor.numbers("I", 2)
        if not 8 + 8 * count + text_length <= length <= _MAX_TABLE_BYTES:
            raise refusals.damaged(source.name, "value labels do not follow the last row")
        end = source.stream.tell() + length - 8
        if name in wanted:
            sets.setdefault(name, {}).update(_label_table(cursor, count, text_length))
        cursor.skip(end - source.stream.tell())
        cursor.tags("</lbl>")
    cursor.tags("</stata_dta>")
    return sets


def _more_tables(source: RawFile) -> bool:
    """Whether more labels follow. Older formats have no end mark, and may end in padding."""
    left = source.size - source.stream.tell()
    if left > 512:
        return True
    rest = source.stream.read(left)
    source.stream.seek(-len(rest), io.SEEK_CUR)
    return bool(rest.strip(b"\0\x1a"))


def _label_table(cursor: _Cursor, count: int, text_length: int) -> dict[float, str]:
    starts, codes = cursor.numbers("I", count), cursor.numbers("i", count)
    text = cursor.take(text_length) + b"\0"
    if max(starts, default=0) > text_length:
        raise refusals.damaged(cursor.source.name, "a value label lies outside its table")
    return {
        float(code): decode_narrow(text[start : text.index(0, start)]).strip()
        for code, start in zip(codes, starts, strict=True)
        if code < _FIRST_MISSING_CODE
    }
