"""The encoding and the delimiter of text files as people save them."""

import codecs
import re
from collections.abc import Sequence

DELIMITERS = ("\t", ";", ",", "|")

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_ACCENT = re.compile("[^\x00-\x7f\udc80-\udcff]")
_QUOTED = re.compile(r'"[^"]*"')
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
# Windows shows its five unassigned bytes as control characters, where Python's cp1252 fails.
_WINDOWS_1252 = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))


def wide_encoding(start: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec of a file that starts with these bytes, if it is in one."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a byte-order mark, UTF-16 is recognised by the zero byte that it stores beside each
    # digit and Latin letter.
    sample = start[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode_narrow(data: bytes) -> str:
    """Decode as UTF-8, or else Windows-1252, whose accents are almost never valid UTF-8.

    In text that is mostly UTF-8, only the stray bytes are taken for Windows-1252.
    """
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8", "surrogateescape")
    if len(_ACCENT.findall(text)) >= len(_STRAY_BYTE.findall(text)):
        return _STRAY_BYTE.sub(lambda byte: _WINDOWS_1252[ord(byte[0]) - 0xDC00], text)
    return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]


def decode(data: bytes) -> str:
    """The text of a whole file, without its byte-order mark. Line ends are left as they are."""
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace")
    return decode_narrow(data.removeprefix(codecs.BOM_UTF8))


def declared_delimiter(line: str) -> str | None:
    """The delimiter named by Excel's `sep=;` line, if this is one."""
    match = _DECLARATION.fullmatch(line.rstrip("\r\n"))
    return match[1] if match else None


def find_delimiter(lines: Sequence[str]) -> str | None:
    """Choose the delimiter (tab, `;`, `,` or `|`) that splits the most lines equally, if any.

    A tie goes to the earlier in that list, since commas may be decimal marks. A `sep=` line
    at the top decides the matter; dropping that line is the caller's job.
    """
    filled = [line for line in lines if line.strip()]
    if filled and (declared := declared_delimiter(filled[0])):
        return declared
    bare = [_QUOTED.sub("", line) for line in filled]

    def lines_alike(delimiter: str) -> int:
        counts = [line.count(delimiter) for line in bare if delimiter in line]
        return max(map(counts.count, set(counts)), default=0)

    best = max(DELIMITERS, key=lines_alike)
    return best if lines_alike(best) > 0 and 2 * lines_alike(best) >= len(bare) else None
