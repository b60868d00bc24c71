"""What a user asked for, in a form that the command line can hand to Snakemake."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from parityflow.config.load import check
from parityflow.config.model import RAW_FOLDER, Config
from parityflow.config.sources import Source, find_sources
from parityflow.errors import ParityflowError
from parityflow.runner.plan import Plan

REQUEST = "PARITYFLOW_REQUEST"
DEFAULT_CONFIG = Path("config/config.yaml")


def shipped(name: str) -> Path:
    """A file of the workflow: inside the wheel, or in the checkout for an editable install."""
    package = Path(__file__).resolve().parent.parent
    return (package / "_shipped" if (package / "_shipped").is_dir() else package.parents[1]) / name


@dataclass
class Request:
    keys: dict[str, Any]  # the config, unchecked
    bases: list[str]  # where relative paths start
    failed: dict[str, str] = field(default_factory=dict)  # surveys to leave out, and why
    target: str | None = None  # `papers` or `study`, which need no survey

    def config(self) -> Config:
        return check(Config, self.keys)

    def sources(self) -> list[Source]:
        if self.target:
            return []
        return find_sources(self.config(), [Path(base) for base in self.bases])

    def plan(self, out: Path) -> Plan:
        sources = [source for source in self.sources() if source.name not in self.failed]
        if problems := [source.problem for source in sources if source.problem]:
            raise ParityflowError("\n".join(problems))
        return Plan(out, sources, self.failed, self.config().study_samples)

    def out(self) -> Path:
        out = (Path(self.bases[0]) / Path(self.config().out).expanduser()).resolve()
        if any(out.is_relative_to((Path(base) / RAW_FOLDER).resolve()) for base in self.bases):
            raise ParityflowError(
                f"{RAW_FOLDER} is never written to. Choose another output folder."
            )
        if out.is_file():
            raise ParityflowError(f"{out} is a file. Give a folder for the output.")
        return out


def check_output_folder(out: Path, sources: list[Source]) -> None:
    """Snakemake deletes a rule's old outputs, so none of them may be the user's own."""
    own = ["report.html", "tables.xlsx", "summary.txt", "tables", "figures", "papers", "study"]
    if not (out / ".parityflow").is_dir() and not (out / "config.resolved.yaml").is_file():
        for name in own:
            if (out / name).exists():
                raise ParityflowError(
                    f"{out} holds '{name}', which parityflow did not make and would replace. "
                    "Choose another output folder."
                )
    replaced = [out / name for name in own]
    replaced += [stage for source in sources for stage in (out / source.name).glob("[0-9]_*")]
    replaced += [out / source.name / "microdata" for source in sources]
    for source in sources:
        if source.file and any(source.file.is_relative_to(folder) for folder in replaced):
            raise ParityflowError(
                f"{source.file} lies among the outputs of this run, and would be replaced. "
                "Copy it elsewhere, or choose another output folder."
            )
