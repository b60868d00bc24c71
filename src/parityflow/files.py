"""Writing files whole or not at all."""

import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from parityflow.errors import ParityflowError

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5)  # seconds


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def rename(old: Path, new: Path) -> None:
    """Rename, and retry for three seconds: Windows refuses while a virus scanner has the file."""
    for pause in (*_PAUSES, None):
        try:
            old.replace(new)
            return
        except PermissionError:
            if pause is not None:
                time.sleep(pause)
    held = new if ".partial" in str(old) else old
    what = f"A file in {held.absolute()}" if held.is_dir() else held.absolute()
    raise ParityflowError(
        f"{what} cannot be replaced. Close it in Excel or any other program, check that you may "
        "write there, and run again. Finished steps are kept."
    )


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the name `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        yield scratch
        rename(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with the same line ends on every system."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
