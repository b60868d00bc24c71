"""A small Stata writer, from StataCorp's description of the formats and apart from the reader."""

import struct

# type: struct code, type number before format 117, and from 117
NUMERIC = {
    "byte": ("b", 251, 65530),
    "int": ("h", 252, 65529),
    "long": ("i", 253, 65528),
    "float": ("f", 254, 65527),
    "double": ("d", 255, 65526),
}
MISSING = [".", *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz")]
# type: struct code of its bits, the bits of `.`, and the step to each next missing value
_MISSING_BITS = {
    "byte": ("B", 0x65, 1),
    "int": ("H", 0x7FE5, 1),
    "long": ("I", 0x7FFFFFE5, 1),
    "float": ("I", 0x7F000000, 0x800),
    "double": ("Q", 0x7FE0000000000000, 0x10000000000),
}


def dta(columns, format=114, order="<", labels=None, titles=None, label="", encoding=None):
    """The bytes of a file.

    `columns` maps names to (type, values), where a type is a key of NUMERIC, "strL", or the width
    of a text. `labels` maps names to lists of (code, text), and `titles` to variable labels.
    """
    labels, titles = labels or {}, titles or {}
    encoding = encoding or ("utf-8" if format >= 118 else "cp1252")
    tagged, name_width = format >= 117, 129 if format >= 118 else 33
    rows = len(next(iter(columns.values()))[1])
    long_texts = []

    def pack(code, *values):
        return struct.pack(order + code, *values)

    def text(value, width):
        # Stata leaves rubbish after the terminator.
        return (value.encode(encoding) + b"\0").ljust(width, b"?")[:width]

    def tag(name, content):
        return b"<%b>%b</%b>" % (name, content, name) if tagged else content

    def type_number(type_):
        if type_ in NUMERIC:
            return NUMERIC[type_][1 + tagged]
        return 32768 if type_ == "strL" else type_

    def cell(type_, value, column, row):
        if type_ == "strL":
            content = value.encode(encoding) + b"\0"
            place = pack("II" if format == 117 else "IQ", column, row)
            long_texts.append(b"GSO" + place + pack("BI", 130, len(content)) + content)
            split, ends = {117: 4, 118: 2, 119: 3}[format], "little" if order == "<" else "big"
            return column.to_bytes(split, ends) + row.to_bytes(8 - split, ends)
        if type_ not in NUMERIC:
            return text(value, type_)
        if isinstance(value, str):
            code, first, step = _MISSING_BITS[type_]
            return pack(code, first + step * MISSING.index(value))
        return pack(NUMERIC[type_][0], value)

    def label_table(name, pairs):
        texts = [words.encode(encoding) + b"\0" for _, words in pairs]
        starts = [sum(map(len, texts[:i])) for i in range(len(texts))]
        codes = [code for code, _ in pairs]
        body = pack(f"{2 + 2 * len(pairs)}i", len(pairs), sum(map(len, texts)), *starts, *codes)
        body += b"".join(texts)
        return tag(b"lbl", pack("i", len(body)) + text(name, name_width) + bytes(3) + body)

    data = b"".join(
        cell(type_, values[row], column + 1, row + 1)
        for row in range(rows)
        for column, (type_, values) in enumerate(columns.values())
    )
    types = [type_number(type_) for type_, _ in columns.values()]
    note = text("_dta", name_width) + text("note1", name_width) + b"A note\0"
    note = pack("I", len(note)) + note
    format_width = 12 if format <= 113 else 49 if format < 118 else 57
    sections = {
        b"variable_types": pack(f"{len(types)}{'H' if tagged else 'B'}", *types),
        b"varnames": b"".join(text(name, name_width) for name in columns),
        b"sortlist": bytes((len(columns) + 1) * (4 if format == 119 else 2)),
        b"formats": text("%9.0g", format_width) * len(columns),
        b"value_label_names": b"".join(text(n * (n in labels), name_width) for n in columns),
        b"variable_labels": b"".join(
            text(titles.get(name, ""), 321 if format >= 118 else 81) for name in columns
        ),
        b"characteristics": tag(b"ch", note) if tagged else b"\1" + note + bytes(5),
        b"data": data,
        b"strls": b"".join(long_texts),
        b"value_labels": b"".join(label_table(*each) for each in labels.items()),
    }
    body = [tag(*section) for section in sections.items()]
    stamp = "01 Jan 2020 00:00"
    if not tagged:
        start = pack("4BHI", format, 2 if order == "<" else 1, 1, 0, len(columns), rows)
        return start + text(label, 81) + text(stamp, 18) + b"".join(body)

    title = label.encode(encoding)
    start = b"<stata_dta>" + tag(
        b"header",
        tag(b"release", b"%d" % format)
        + tag(b"byteorder", b"LSF" if order == "<" else b"MSF")
        + tag(b"K", pack("I" if format == 119 else "H", len(columns)))
        + tag(b"N", pack("I" if format == 117 else "Q", rows))
        + tag(b"label", pack("B" if format == 117 else "H", len(title)) + title)
        + tag(b"timestamp", b"\x11" + stamp.encode()),
    )
    body.append(b"</stata_dta>")
    places = [0, len(start)]
    for part in (tag(b"map", bytes(112)), *body):
        places.append(places[-1] + len(part))
    return start + tag(b"map", pack("14Q", *places)) + b"".join(body)
