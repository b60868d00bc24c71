"""Reading a zip's member or a gzip file as a seekable stream, without unpacking it to disk."""

import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING
from zipfile import BadZipFile

from parityflow.errors import ParityflowError
from parityflow.read import limits, refusals

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_FAULTS = (BadZipFile, zlib.error, lzma.LZMAError, OSError, ValueError, RuntimeError)
_BLOCK = 1 << 20
_RECENT = 1 << 17


@contextmanager
def faults_as_damage(file: str) -> Iterator[None]:
    """Turn the exceptions of a decompressor into a message for the user."""
    try:
        yield
    except EOFError as fault:
        raise refusals.cut_short(file) from fault
    except _FAULTS as fault:
        raise refusals.damaged(file, fault) from fault


class Decompressed(io.RawIOBase):
    """A decompressed stream in which a seek costs nothing until the next read.

    Readers seek to the end only to learn the size, and a real seek there would decompress the whole
    file. A seek backwards would start the decompression again, so the latest bytes are kept to
    serve short steps back. No byte is ever skipped, so the decompressor checks the CRC at the end.

    Parameters
    ----------
    start
        Opens the decompressor at the first byte.
    size
        The decompressed size. A gzip file declares none, so it is None until the end is reached.
    file
        The name that messages give.
    """

    def __init__(self, start: Callable[[], IO[bytes]], size: int | None, file: str) -> None:
        self._start, self.size, self._file = start, size, file
        self._stream: IO[bytes] | None = None
        self._position = self._decompressed = 0
        self._recent = b""  # the bytes that end at `_decompressed`
        self._verified = False

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            offset += self.measure()
        elif whence == io.SEEK_CUR:
            offset += self._position
        if offset < 0:
            raise refusals.cut_short(self._file)
        self._position = offset
        return offset

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer)
        if self._is_past_end(self._position):
            return 0
        if 0 < (behind := self._decompressed - self._position) <= len(self._recent):
            data = self._recent[-behind:][: len(target)]
        else:
            self._advance(self._position)
            data = self._decompress(min(len(target), _BLOCK))
        target[: len(data)] = data
        self._position += len(data)
        return len(data)

    def measure(self) -> int:
        """The decompressed size, which for a gzip file takes a pass over it."""
        while self.size is None:
            self._decompress(_BLOCK)
        return self.size

    def verify(self) -> None:
        """Read whatever is left, so that the CRC is checked."""
        size = self.measure()
        if not self._verified:
            self._advance(size)

    def _is_past_end(self, position: int) -> bool:
        return self.size is not None and position >= self.size

    def _advance(self, position: int) -> None:
        if position < self._decompressed:
            self._stream, self._decompressed = None, 0
        while self._decompressed < position and not self._is_past_end(self._decompressed):
            self._decompress(min(position - self._decompressed, _BLOCK))

    def _decompress(self, count: int) -> bytes:
        # zipfile reports a fault only once. Dropping the stream makes a later read meet it again.
        stream, done = self._stream, self._decompressed
        self._stream, self._decompressed = None, 0
        with faults_as_damage(self._file):
            stream = stream or self._start()
            data = stream.read(count)
        if not data and self.size is None:
            self.size = done
        if not data and not self._is_past_end(done):
            raise refusals.cut_short(self._file)
        if done + len(data) > limits.MAX_BYTES:
            raise ParityflowError(
                f"{self._file} unpacks to more than the limit of {limits.MAX_BYTES:,} bytes. If it "
                "is not damaged, make a smaller extract; otherwise download it again."
            )
        self._stream, self._decompressed = stream, done + len(data)
        self._recent = (self._recent + data[-_RECENT:])[-_RECENT:]
        self._verified |= self._decompressed == self.size
        return data


def is_gzip(start: bytes) -> bool:
    return start.startswith(b"\x1f\x8b")


def open_gzip(packed: IO[bytes], file: str) -> Decompressed:
    def start() -> IO[bytes]:
        packed.seek(0)
        return gzip.open(packed)  # type: ignore[return-value]

    return Decompressed(start, None, file)
