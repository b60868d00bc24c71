"""A table whose columns can be listed and then read: a file, a zip's member, or a DataFrame."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import TypeAlias

import pandas as pd

from parityflow.errors import ParityflowError
from parityflow.read import recode
from parityflow.read.extract import Extract, FileInfo, Progress
from parityflow.read.names import normalise


@dataclass(frozen=True)
class FileTable:
    """A data file. `member` is needed only for a zip that holds several."""

    path: Path
    member: str | None = None
    _extracts: dict[frozenset[str], Extract] = field(
        default_factory=dict, compare=False, repr=False
    )

    @property
    def name(self) -> str:
        """The table as messages name it."""
        inside = f"{PureWindowsPath(self.member).name} in " if self.member else ""
        return inside + self.path.name

    @cached_property
    def info(self) -> FileInfo:
        return recode.describe(self.path, self.member)

    def peek(self, columns: Collection[str], rows: int) -> pd.DataFrame:
        return recode.peek(self.path, columns.__contains__, rows, self.member).data

    def read(self, columns: Collection[str], progress: Progress | None = None) -> Extract:
        """Read every row. The result is cached, since all surveys in a file need these columns."""
        wanted = frozenset(columns)
        if wanted not in self._extracts:
            self._extracts[wanted] = recode.read_columns(
                self.path, wanted.__contains__, progress, self.member
            )
        return self._extracts[wanted]

    def read_as_written(self, columns: Collection[str]) -> pd.DataFrame | None:
        """A text file's cells with no conversion to numbers, or None for any other format."""
        if self.info.format != "CSV":
            return None
        return recode.read_text_columns(self.path, columns.__contains__, self.member)


@dataclass(frozen=True, eq=False)
class FrameTable:
    """A DataFrame, with the value labels of its columns."""

    frame: pd.DataFrame
    labels: Mapping[str, Mapping[float, str]]
    name: str = "DataFrame `data`"

    @cached_property
    def info(self) -> FileInfo:
        if len(self.frame) == 0:
            raise ParityflowError(f"{self.name} has no rows. Check how it was read or filtered.")
        columns = tuple(normalise(str(name)) for name in self.frame.columns)
        return FileInfo("DataFrame", None, len(self.frame), columns)

    def peek(self, columns: Collection[str], rows: int) -> pd.DataFrame:
        return self.read(columns).data.head(rows)

    def read(self, columns: Collection[str], progress: Progress | None = None) -> Extract:
        data = {}
        for given, name in zip(self.frame.columns, self.info.columns, strict=True):
            if name not in columns:
                continue
            if self.info.columns.count(name) > 1:
                raise ParityflowError(f"{self.name} has two columns for {name}. Drop one.")
            data[name] = self.frame[given].array
        labels = {normalise(str(name)): dict(own) for name, own in self.labels.items()}
        rows = pd.RangeIndex(len(self.frame))
        return Extract(self.info, pd.DataFrame(data, index=rows, copy=False), labels)

    def read_as_written(self, columns: Collection[str]) -> None:
        return None


Table: TypeAlias = FileTable | FrameTable
