"""Parquet extracts."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet as pq

from parityflow.errors import ParityflowError
from parityflow.read import columns, refusals
from parityflow.read.extract import Extract, FileInfo, Wanted
from parityflow.read.names import choose
from parityflow.read.source import RawFile
from parityflow.read.text import decode_narrow

_BATCH_ROWS = 1 << 16


def describe(source: RawFile) -> FileInfo:
    with _opened(source) as file:
        return _info(source, file)


def read(source: RawFile, wanted: Wanted, limit: int | None) -> Extract:
    with _opened(source) as file:
        info, names = _info(source, file), file.schema_arrow.names
        chosen = {name: names[i] for name, i in choose(names, wanted, source.name).items()}
        rows = min(file.metadata.num_rows, limit or file.metadata.num_rows)
        if not chosen:
            return Extract(info, columns.frame({}, rows))
        batches, count = [], 0
        size = min(rows, _BATCH_ROWS)
        for batch in file.iter_batches(size, columns=list(chosen.values()), use_threads=False):
            batch.validate(full=True)
            batches.append(batch)
            count += len(batch)
            if count >= (limit or rows + 1):
                break
        if min(count, limit or count) != rows:
            raise refusals.damaged(source.name, "it does not hold the rows it declares")
        table = pa.Table.from_batches(batches).slice(0, rows)
        data = {name: _column(table[theirs], theirs, source) for name, theirs in chosen.items()}
        return Extract(info, columns.frame(data, rows))


@contextmanager
def _opened(source: RawFile) -> Iterator[pq.ParquetFile]:
    source.stream.seek(source.size - 4)
    if source.stream.read(4) != b"PAR1":
        raise refusals.cut_short(source.name)
    try:
        yield pq.ParquetFile(source.stream, pre_buffer=False, page_checksum_verification=True)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, UnicodeError, KeyError) as fault:
        raise refusals.damaged(source.name, fault) from fault


def _info(source: RawFile, file: pq.ParquetFile) -> FileInfo:
    return source.info("Parquet", max(file.metadata.num_rows, 0), file.schema_arrow.names)


def _column(chunks: pa.ChunkedArray, name: str, source: RawFile) -> columns.Column:
    values, kind = chunks.combine_chunks(), pa.types
    if kind.is_nested(values.type):
        raise ParityflowError(
            f"{source.name} holds lists or records in {name}. Save it with one value to a cell."
        )
    if kind.is_boolean(values.type) or kind.is_null(values.type):
        values = values.cast(pa.int8())
    if kind.is_integer(values.type):
        missing = values.is_null().to_numpy(zero_copy_only=False)
        return columns.integers(values.fill_null(0).to_numpy(), missing)
    if kind.is_decimal(values.type):
        values = values.cast(pa.string()).cast(pa.float64())  # the direct cast rounds wrongly
    if kind.is_floating(values.type):
        return columns.numbers(values.cast(pa.float64()).to_numpy(zero_copy_only=False))
    if kind.is_temporal(values.type):
        values = values.cast(pa.string())
    encoded = values.cast(pa.large_binary()).dictionary_encode()
    distinct = [decode_narrow(text) for text in encoded.dictionary.to_pylist()]
    return columns.texts(distinct, encoded.indices.fill_null(-1).to_numpy())
