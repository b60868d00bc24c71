"""Stata files. Rows have a fixed width, so numpy can copy columns out of blocks of bytes."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from parityflow.read import columns, readstat, refusals
from parityflow.read.extract import Extract, FileInfo, Wanted
from parityflow.read.names import choose
from parityflow.read.source import RawFile
from parityflow.read.stata_header import (
    FORMATS,
    LONG_TEXT,
    StataHeader,
    read_format,
    read_header,
    read_value_labels,
    until_null,
)

BLOCK_BYTES = 1 << 22

# The 27 missing values, `.` and `.a` to `.z`, are at the top of each type's range.
_FIRST_MISSING = {"i1": 101, "i2": 32_741, "i4": 2_147_483_621, "f4": 2.0**127, "f8": 2.0**1023}


def describe(source: RawFile) -> FileInfo:
    if (format := read_format(source)) not in FORMATS:
        return replace(readstat.describe(source), format=f"Stata {format}")
    return _info(source, read_header(source))


def read(source: RawFile, wanted: Wanted, limit: int | None) -> Extract:
    if read_format(source) not in FORMATS:
        return _fall_back(source, wanted, limit)
    header = read_header(source)
    chosen = choose(header.names, wanted, source.name)
    if any(header.types[index] == LONG_TEXT for index in chosen.values()):
        return _fall_back(source, wanted, limit)

    rows = header.rows if limit is None else min(limit, header.rows)
    raw = _gather(source, header, chosen, rows)
    with ThreadPoolExecutor(2) as pool:
        made = pool.map(lambda name: _column(raw.pop(name), header.types[chosen[name]]), chosen)
        data = dict(zip(chosen, made, strict=True))
    set_of = {name: header.label_sets[index] for name, index in chosen.items()}
    # The labels come after the last row, and reaching them would decompress the whole file.
    reads_labels = rows == header.rows or not source.is_compressed
    sets = read_value_labels(source, header, set(set_of.values()) - {""}) if reads_labels else {}
    return Extract(
        _info(source, header),
        columns.frame(data, rows),
        {name: dict(sets[each]) for name, each in set_of.items() if sets.get(each)},
        {name: text for name, i in chosen.items() if (text := header.variable_labels[i].strip())},
    )


def _info(source: RawFile, header: StataHeader) -> FileInfo:
    return source.info(f"Stata {header.format}", header.rows, header.names, header.label)


def _fall_back(source: RawFile, wanted: Wanted, limit: int | None) -> Extract:
    info = describe(source)
    return replace(readstat.read(source, wanted, limit), info=info)


def _gather(
    source: RawFile, header: StataHeader, chosen: dict[str, int], rows: int
) -> dict[str, NDArray[Any]]:
    """The chosen columns' raw values. One thread copies a block while the other reads the next."""
    *offsets, width = accumulate(header.widths, initial=0)
    block_rows = max(1, min(rows, BLOCK_BYTES // width))
    gathered = {name: np.empty(rows, header.types[i]) for name, i in chosen.items()}
    unread, turn = range(rows), threading.Lock()

    def read_into(block: NDArray[np.uint8]) -> range:
        nonlocal unread
        with turn:
            # `unread` stays empty if the read fails, so that an error stops both threads.
            these, rest, unread = unread[:block_rows], unread[block_rows:], range(0)
            if source.stream.readinto(block[: len(these)].reshape(-1).data) < len(these) * width:
                raise refusals.cut_short(source.name)
            unread = rest
            return these

    def take_blocks() -> None:
        block = np.empty((block_rows, width), np.uint8)
        fields = {
            name: np.ndarray(
                block_rows, header.order + header.types[i], block, offsets[i], (width,)
            )
            for name, i in chosen.items()
        }
        while rows_read := read_into(block):
            for name, field in fields.items():
                gathered[name][rows_read.start : rows_read.stop] = field[: len(rows_read)]

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(take_blocks)
        take_blocks()
        other.result()
    return gathered


def _column(values: NDArray[Any], type_: str) -> columns.Column:
    if type_.startswith("i"):
        return columns.integers(values, values >= _FIRST_MISSING[type_])
    if type_.startswith("f"):
        present = np.where(values < _FIRST_MISSING[type_], values, np.nan)
        return columns.numbers(present.astype(np.float64))
    letters = values.view(np.uint8).reshape(len(values), values.itemsize)
    ended = letters == 0
    # Plain ASCII is converted at once, since identifiers are too many to decode one by one.
    if letters.max(initial=0) < 128 and (ended[:, 1:] >= ended[:, :-1]).all():
        return columns.plain_texts(pa.array(values).cast(pa.string()))
    fields = pa.Array.from_buffers(
        pa.binary(values.itemsize), len(values), [None, pa.py_buffer(values)]
    ).dictionary_encode()
    distinct = [until_null(field) for field in fields.dictionary.to_pylist()]
    return columns.texts(distinct, fields.indices.to_numpy())
