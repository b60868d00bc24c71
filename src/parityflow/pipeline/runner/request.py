"""What a user asked for, in a form that the command line can hand to Snakemake."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from parityflow.config.load import check
from parityflow.config.model import RAW_FOLDER, Config
from parityflow.config.sources import Source, find_sources
from parityflow.errors import ParityflowError

REQUEST_VARIABLE = "PARITYFLOW_REQUEST"  # the environment variable that names a stored request
PLACEHOLDER_CHARACTERS = re.compile("[{}<>]")  # Snakemake reads these as wildcards in a path
DEFAULT_CONFIG = Path("config/config.yaml")


def shipped(name: str) -> Path:
    """A file of the workflow: inside the wheel, or in the checkout for an editable install."""
    package = Path(__file__).resolve().parents[2]
    return (package / "_shipped" if (package / "_shipped").is_dir() else package.parents[1]) / name


@dataclass
class Request:
    """What the user asked for, in plain values that can be saved as JSON for cluster jobs."""

    keys: dict[str, Any]  # the config, unchecked
    bases: list[str]  # the folders in which relative paths are looked for, in order
    failed: dict[str, str] = field(default_factory=dict)  # surveys to leave out, and why
    target: str | None = None  # `papers` or `study`, which need no survey
    arguments: list[str] = field(default_factory=list)  # Snakemake's command line
    # `parityflow run` has Snakemake work in the results folder, and leaves the project untouched.
    in_results: bool = False

    def config(self) -> Config:
        return check(Config, self.keys)

    def sources(self) -> list[Source]:
        if self.target:
            return []
        found = find_sources(self.config(), [Path(base) for base in self.bases])
        sources = list(map(_with_usable_name, found))
        return [_with_merged_states(each) for each in sources] if len(sources) > 1 else sources

    def out(self) -> Path:
        out = (Path(self.bases[0]) / Path(self.config().out).expanduser()).resolve()
        if any(out.is_relative_to((Path(base) / RAW_FOLDER).resolve()) for base in self.bases):
            raise ParityflowError(
                f"{RAW_FOLDER} is never written to. Choose another output folder."
            )
        if out.is_file():
            raise ParityflowError(f"{out} is a file. Give a folder for the output.")
        return out

    def prefix(self) -> str:
        """The path from Snakemake's working folder to the results, as used in the rules."""
        if self.in_results:
            return ""
        self.out()  # refuses a folder that cannot take the results
        folder = Path(os.path.normpath(Path(self.config().out).expanduser())).as_posix()
        if PLACEHOLDER_CHARACTERS.search(folder):
            raise ParityflowError(
                f"Snakemake cannot write to '{folder}', because it reads braces and angle brackets "
                "as placeholders. Choose another `out`, or use `parityflow run`."
            )
        return "" if folder == "." else f"{folder}/"


def _with_usable_name(source: Source) -> Source:
    """A path with bytes that are not text, as from an old zip, cannot go into the results."""
    try:
        str(source.file).encode()
    except UnicodeEncodeError:
        name, path = (
            str(each).encode(errors="replace").decode() for each in (source.name, source.file)
        )
        problem = f"The path {path} has a character that is not valid text. Rename the file."
        return replace(source, name=name, problem=problem)
    return source


def _with_merged_states(source: Source) -> Source:
    """Add groupings in which India's split states are merged, so that rounds can be compared."""
    settings = source.settings
    merged = [
        ":".join("merged_region" if name == "region" else name for name in by.split(":"))
        for by in settings.groupings
        if "region" in by.split(":") and "merged_region" not in by
    ]
    also_by = list(dict.fromkeys([*settings.also_by, *merged]))
    return replace(source, settings=settings.model_copy(update={"also_by": also_by}))
