"""One job of the workflow, described by paths that are relative to the results folder."""

import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from parityflow.pipeline.runner.code import code_digest
from parityflow.pipeline.store import layout

NamedFiles = Mapping[str, str | Iterable[str]]  # a rule's inputs or outputs, by name


@dataclass(frozen=True)
class Job:
    stage: str  # the module of `pipeline/stages` that does the work
    wildcards: dict[str, str]
    params: dict[str, object]
    inputs: dict[str, Path | list[Path]]
    outputs: dict[str, Path]  # each is a file or a stage's folder
    files: dict[Path, Path]  # each file that the rule declares, and the output that holds it
    log: Path

    @classmethod
    def from_rule(
        cls,
        stage: str,
        wildcards: Mapping[str, str],
        params: Mapping[str, object],
        inputs: NamedFiles,
        outputs: NamedFiles,
        log: str,
        *,
        root: Path,
        surveys: Collection[str],
    ) -> "Job":
        """Translate a rule's paths, which start at Snakemake's working folder."""

        def relative(file: str) -> Path:
            return Path(os.path.relpath(file, root))

        def file_or_folder(file: str) -> Path:
            """The output that a file stands for: its folder if it is a stage's contents.json."""
            path = relative(file)
            is_stage = path.name == layout.CONTENTS and path.parent.as_posix() not in surveys
            return path.parent if is_stage else path

        declared = {name: [f] if isinstance(f, str) else list(f) for name, f in outputs.items()}
        return cls(
            stage,
            dict(wildcards.items()),
            dict(params.items()),
            {
                name: file_or_folder(files)
                if isinstance(files, str)
                else list(map(file_or_folder, files))
                for name, files in inputs.items()
                if name not in ("raw", "status")  # these two are not in the results folder
            },
            {name: file_or_folder(files[0]) for name, files in declared.items()},
            {
                relative(file): file_or_folder(files[0])
                for files in declared.values()
                for file in files
            },
            relative(log),
        )

    @property
    def survey(self) -> str:
        """The name of the job's survey, which is empty for a job that serves the whole run."""
        return self.wildcards.get("survey", "")

    @property
    def label(self) -> str:
        others = (word for key, word in self.wildcards.items() if key != "survey")
        step = " ".join([self.stage, *others]).replace("_", " ")
        return f"{self.survey}: {step}" if self.survey else step

    @property
    def first_output(self) -> Path:
        return next(iter(self.outputs.values()))

    @property
    def input_paths(self) -> list[Path]:
        named = self.inputs.values()
        return [path for each in named for path in (each if isinstance(each, list) else [each])]

    @property
    def fingerprint(self) -> str:
        """A checksum that changes with the job's code or any of its params."""
        return sha256(ascii([code_digest(self.stage), self.params]).encode()).hexdigest()
