"""A file's checksum, computed while its data are read, so that it is read only once."""

import io
from collections.abc import Callable
from typing import Any

from xxhash import xxh3_128

_BLOCK = 1 << 20


class HashedFile(io.RawIOBase):
    """A file that hashes each of its bytes once and in order, wherever the reader seeks.

    The hash is XXH3, which is enough to detect a changed file. SHA-256 would take longer than all
    the rest of reading a large Stata file.
    """

    def __init__(
        self, file: io.FileIO, size: int, progress: Callable[[float], None] | None
    ) -> None:
        self._file, self._size, self._progress = file, size, progress
        self._hash = xxh3_128()
        self._hashed = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        start = self._file.tell()
        if 0 < start - self._hashed <= _BLOCK:
            self.hash_up_to(start)
        count = self._file.readinto(buffer) or 0
        if start <= self._hashed < start + count:
            self._add(memoryview(buffer)[self._hashed - start : count])
        return count

    def hash_up_to(self, end: int) -> None:
        """Hash the bytes before `end` that the reader has skipped."""
        position = self._file.tell()
        self._file.seek(self._hashed)
        while self._hashed < end and (data := self._file.read(min(end - self._hashed, _BLOCK))):
            self._add(memoryview(data))
        self._file.seek(position)

    def checksum(self) -> str:
        self.hash_up_to(self._size)
        return f"xxh128:{self._hash.hexdigest()}"

    def _add(self, data: memoryview) -> None:
        self._hash.update(data)
        before, self._hashed = self._hashed, self._hashed + len(data)
        if self._progress and 200 * before // self._size < 200 * self._hashed // self._size:
            self._progress(min(self._hashed / self._size, 1.0))
