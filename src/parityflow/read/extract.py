"""What is read from a microdata file, whatever its format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

Wanted = Callable[[str], bool]  # says of a normalised name whether to read the column
Progress = Callable[[float], None]  # is called with the share of the file read so far


@dataclass(frozen=True)
class FileInfo:
    """What a file's header says."""

    format: str  # "Stata 114", "SPSS", "SAS", "CSV" or "Parquet"
    member: str | None  # the name within the zip
    rows: int | None  # None if the header does not give the number
    columns: tuple[str, ...]  # all of them, normalised
    label: str = ""


@dataclass(frozen=True)
class Extract:
    """Some columns of a file, as codes, under their normalised names."""

    info: FileInfo
    data: DataFrame
    value_labels: dict[str, dict[float, str]] = field(default_factory=dict)
    variable_labels: dict[str, str] = field(default_factory=dict)
    checksum: str = ""  # "algorithm:hex" of the file on disk; empty unless all of it was read
