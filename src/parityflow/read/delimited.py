"""CSV extracts, with any common delimiter and encoding.

Arrow reads files that have one row to a line. Any other file goes to the `csv` module,
which is slower, but strict about quotes and able to name the line at fault.
"""

import csv
import io
import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import islice

import pyarrow as pa
import pyarrow.csv as arrow_csv

from parityflow.errors import ParityflowError
from parityflow.read import cells, columns, limits, refusals
from parityflow.read.extract import Extract, FileInfo, Wanted
from parityflow.read.names import choose
from parityflow.read.signatures import START_BYTES, unknown_format
from parityflow.read.source import RawFile
from parityflow.read.text import declared_delimiter, decode_narrow, find_delimiter, wide_encoding

BLOCK_CHARACTERS = 1 << 24
_SAMPLE_LINES = 50
_SAMPLE_ROWS = 2000  # enough to tell a column's type, however few rows are asked for
_BATCH_ROWS = 10_000
_TOTAL = re.compile(rb"\s*(grand )?(totals?|sum):?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    names: list[str]
    header_line: int


def describe(source: RawFile) -> FileInfo:
    return source.info("CSV", None, _layout(source).names)


def read(source: RawFile, wanted: Wanted, limit: int | None, as_text: bool = False) -> Extract:
    layout = _layout(source)
    info = source.info("CSV", None, layout.names)
    chosen = choose(layout.names, wanted, source.name)
    indices = sorted({0, *chosen.values()})
    table = None if limit else _read_by_line(source, layout, indices)
    if table is None:
        table = _read_by_record(source, layout, indices, limit and max(limit, _SAMPLE_ROWS))
    if _TOTAL.fullmatch(table["0"][-1].as_py()):
        raise ParityflowError(
            f"{source.name} ends with a row of totals, which would count as a record. Delete it."
        )
    data = {name: _column(source, layout, table[str(i)], i, as_text) for name, i in chosen.items()}
    frame = columns.frame(data, len(table))
    return Extract(info, frame.head(limit) if limit else frame)


@contextmanager
def _text(source: RawFile) -> Iterator[io.TextIOWrapper]:
    """The text from the start. Bytes that are not UTF-8 are kept, to be decoded cell by cell."""
    source.stream.seek(0)
    wide = wide_encoding(source.stream.read(START_BYTES))
    source.stream.seek(0)
    errors = "replace" if wide else "surrogateescape"
    text = io.TextIOWrapper(source.stream, wide or "utf-8-sig", errors)
    try:
        yield text
    finally:
        text.detach()


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def _lines(source: RawFile, text: io.TextIOWrapper) -> Iterator[str]:
    while line := text.readline(limits.MAX_LINE + 1):
        if len(line) > limits.MAX_LINE:
            raise ParityflowError(
                f"{source.name} has a line of over {limits.MAX_LINE:,} characters, which is the "
                "limit. Save it again as CSV."
            )
        if "\0" in line:
            raise refusals.damaged(source.name, "it has zero bytes among its text")
        yield line.rstrip("\x1a")  # DOS's end-of-file mark


def _records(source: RawFile, delimiter: str) -> Generator[tuple[int, list[str]], None, None]:
    """Each record that is not blank, with the number of its first line."""
    with _text(source) as text:
        # Blanks after a closing quote are padding, which the strict reader would refuse.
        padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        lines = (padding.sub('"', line) for line in _lines(source, text))
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        line = 1
        try:
            for record in reader:
                if reader.line_num > line and _spans_rows(record, delimiter):
                    raise csv.Error
                if any(map(str.strip, record)):
                    yield line, record
                line = reader.line_num + 1
        except csv.Error as fault:
            raise ParityflowError(
                f"{source.name}, line {line}: a quotation mark is out of place or never closed. "
                "Correct it, or save the file again."
            ) from fault


def _spans_rows(record: list[str], delimiter: str) -> bool:
    """Whether a cell holds whole rows, as happens between two stray quotation marks."""
    return any("\n" in cell and cell.count(delimiter) >= len(record) - 1 for cell in record)


def _layout(source: RawFile) -> _Layout:
    with _text(source) as text:
        sample = list(islice(filter(str.strip, _lines(source, text)), _SAMPLE_LINES))
    delimiter = find_delimiter(sample) or find_delimiter(sample[:1])
    if source.name.lower().endswith((".dat", ".dat.gz")) and not delimiter:
        raise refusals.flat_ascii(source.name)
    if delimiter is None or delimiter in '"\r\n':
        raise unknown_format(source.name)
    with closing(_records(source, delimiter)) as records:
        # Above the names there may be a `sep=` line, a title or comments.
        below_title = (
            (line, record)
            for line, record in records
            if sum(bool(cell.strip()) for cell in record) > 1
            and not declared_delimiter(record[0])
            and not record[0].startswith("# ")
        )
        line, header = next(below_title, (0, []))
        has_rows = next(records, None) is not None
    names = [decode_narrow(_bytes(name)).strip() for name in header]
    limits.check_shape(source.name, None if has_rows else 0, len(names))
    if 2 * sum(map(cells.is_number, names)) > sum(map(bool, names)):
        raise ParityflowError(
            f"{source.name}, line {line}: there are numbers where the names of the columns "
            "should be. Save the file with its variable names in the first row."
        )
    return _Layout(delimiter, names, line)


def _rows(source: RawFile, layout: _Layout) -> Generator[tuple[int, list[str]], None, None]:
    with closing(_records(source, layout.delimiter)) as records:
        for line, record in records:
            if line <= layout.header_line:
                continue
            if len(record) != len(layout.names):
                raise ParityflowError(
                    f"{source.name}, line {line}: there are {len(record)} cells, but line "
                    f"{layout.header_line} names {len(layout.names)} columns. Correct the line, "
                    "or save the file again."
                )
            yield line, record


def _read_by_record(
    source: RawFile, layout: _Layout, indices: Sequence[int], limit: int | None
) -> pa.Table:
    tables, count = [], 0
    with closing(_rows(source, layout)) as rows:
        picked = ([_bytes(record[i]) for i in indices] for _, record in islice(rows, limit))
        while batch := list(islice(picked, _BATCH_ROWS)):
            limits.check(source.name, count := count + len(batch), limits.MAX_ROWS, "rows or more")
            arrays = [pa.array(values, pa.binary()) for values in zip(*batch, strict=True)]
            tables.append(_dictionary_encoded(pa.table(arrays, list(map(str, indices)))))
    return pa.concat_tables(tables)


def _read_by_line(source: RawFile, layout: _Layout, indices: Sequence[int]) -> pa.Table | None:
    """The wanted cells as Arrow reads them, or None if a line may not be one whole row."""
    delimiter, keys = re.escape(layout.delimiter), list(map(str, indices))
    blank_line = re.compile(rf'\n(?:[^\S\n]|{delimiter}|" *")*+(?=\n)')
    options = (
        arrow_csv.ReadOptions(
            column_names=list(map(str, range(len(layout.names)))),
            use_threads=False,
            block_size=4 * (BLOCK_CHARACTERS + limits.MAX_LINE),
        ),
        arrow_csv.ParseOptions(delimiter=layout.delimiter),
        arrow_csv.ConvertOptions(
            include_columns=keys, column_types=dict.fromkeys(keys, pa.binary())
        ),
    )
    tables, count = [], 0
    with _text(source) as text:
        lines = _lines(source, text)
        for _ in range(layout.header_line):
            next(lines)
        while block := text.read(BLOCK_CHARACTERS):
            data = _bytes(blank_line.sub("", f"\n{block}{next(lines, '')}\n"))
            if data == b"\n":
                continue
            if b"\0" in data or b"\x1a" in data or not _quotes_are_plain(data, layout.delimiter):
                return None
            try:
                table = arrow_csv.read_csv(pa.BufferReader(data), *options)
            except pa.ArrowInvalid:
                return None
            if len(table) != data.count(b"\n") - 1:
                return None
            limits.check(source.name, count := count + len(table), limits.MAX_ROWS, "rows or more")
            tables.append(_dictionary_encoded(table))
    return pa.concat_tables(tables)


def _quotes_are_plain(data: bytes, delimiter: str) -> bool:
    """Whether quotes only ever enclose whole cells. Arrow misreads others without an error."""
    if b'"' not in data:
        return True
    edge = re.escape(_bytes(delimiter)) + b"\n"
    plain = rb'(?:[^"]*+(?<=[%b])(?:"[^"\n]*+")++(?=[%b]))*+[^"]*+' % (edge, edge)
    return re.fullmatch(plain, data) is not None


def _dictionary_encoded(table: pa.Table) -> pa.Table:
    """Dictionary-encode the columns, so that each distinct cell is stored and converted once."""
    return pa.table([each.dictionary_encode() for each in table.columns], table.column_names)


def _column(
    source: RawFile, layout: _Layout, chunks: pa.ChunkedArray, index: int, as_text: bool
) -> columns.Column:
    encoded = chunks.unify_dictionaries().combine_chunks()
    distinct = [decode_narrow(cell) for cell in encoded.dictionary.to_pylist()]
    if as_text:
        return columns.texts(distinct, encoded.indices.to_numpy())
    try:
        return cells.column(distinct, encoded.indices.to_numpy(), layout.delimiter)
    except cells.AmbiguousNumber as doubt:
        with closing(_rows(source, layout)) as rows:
            line = next(n for n, row in rows if doubt.cell in row[index].split())
        raise ParityflowError(
            f"{source.name}, line {line}: in {layout.names[index]}, the mark in '{doubt.cell}' "
            "may be decimal or may group thousands. Save the file with commas between cells, "
            "decimal points and no thousands separators."
        ) from None
