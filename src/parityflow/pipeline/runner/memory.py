"""A worker reuses its memory from job to job, and returns it when idle or when memory is short.

The system has to clear each page that a process maps afresh, which for a large survey can take a
sixth of a run.
"""

import ctypes
import sys

import psutil

_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8  # from glibc's malloc.h
_SAFETY_FACTOR = 4  # memory is short if less than this many times a worker's size is free


def _glibc() -> ctypes.CDLL | None:
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        return library
    return None


def keep_freed_memory() -> None:
    """Make numpy and Arrow share one heap, which keeps freed memory until `release_unused`."""
    import pyarrow

    if library := _glibc():
        library.mallopt(_M_MMAP_MAX, 0)
        library.mallopt(_M_TRIM_THRESHOLD, -1)
        library.mallopt(_M_ARENA_MAX, 1)
        pyarrow.set_memory_pool(pyarrow.system_memory_pool())


def is_short() -> bool:
    return bool(
        psutil.virtual_memory().available < _SAFETY_FACTOR * psutil.Process().memory_info().rss
    )


def release_unused() -> None:
    """Return freed memory to the operating system."""
    import pyarrow

    pyarrow.default_memory_pool().release_unused()
    if library := _glibc():
        library.malloc_trim(0)
