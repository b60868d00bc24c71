"""The setting that names the user's boundary files."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from parityflow.read.names import normalise
from parityflow.setting_types import SettingsGroup, distinct

SHAPEFILE_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def shapefile_parts(path: Path) -> dict[str, Path]:
    """The files of an unzipped shapefile, by suffix, given any one of them. Empty for any other
    kind of file."""
    if path.suffix.lower() not in SHAPEFILE_SUFFIXES:
        return {}
    spellings = ((s, path.with_suffix(case)) for s in SHAPEFILE_SUFFIXES for case in (s.upper(), s))
    return {suffix: file for suffix, file in spellings if file.is_file()}


def _one_or_more(names: object) -> object:
    """Let one name stand for a list. It is not split at commas, which place names may contain."""
    if names is None:
        return []
    return names if isinstance(names, list) else [names]


class BoundaryFile(SettingsGroup):
    """A boundary file, and how to match its areas with a grouping's."""

    file: str = Field(min_length=1, description="A GeoJSON file, a shapefile or a zip of them.")
    field: str | None = Field(None, description="The field with the areas' names or codes.")
    names: dict[str, Annotated[list[str], BeforeValidator(_one_or_more)]] = Field(
        {}, description="The survey's name: the file's name or names. `null` leaves it unmatched."
    )
    layer: str | None = Field(None, description="The layer to use, in a zip with several.")


def _file_alone(value: object) -> object:
    return {"file": value} if isinstance(value, str) else value


def _by_grouping(value: object) -> object:
    if isinstance(value, str) or (isinstance(value, dict) and "file" in value):
        raise ValueError("name the grouping too, as `boundaries: {region: states.zip}`")
    return {} if value is None else value


def _uncrossed(grouping: str) -> str:
    if ":" in grouping:
        raise ValueError(f"'{grouping}' is crossed, and has no map. Name one variable, as region")
    return normalise(grouping)


class MapSettings(SettingsGroup):
    boundaries: Annotated[
        dict[
            Annotated[str, AfterValidator(_uncrossed)],
            Annotated[BoundaryFile, BeforeValidator(_file_alone)],
        ],
        BeforeValidator(_by_grouping),
    ] = Field(
        {},
        description="Grouping: a GeoJSON file or shapefile to map it with, or "
        "`{file, field, names, layer}` to say how its areas match.",
    )

    @property
    def groupings(self) -> list[str]:
        """Add the groupings that have a boundary file, except districts.

        Only the setting `districts` adds those, since few surveys are large enough for them.
        """
        return distinct([*super().groupings, *(by for by in self.boundaries if by != "district")])
