"""The jobs of a run: what each reads, and the settings that it depends on."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from parityflow.config.settings import Settings
from parityflow.config.sources import Source
from parityflow.methods import FAMILIES, in_family
from parityflow.read.tables import is_table
from parityflow.runner.digest import code_digest
from parityflow.runner.task import read_task, write_task
from parityflow.store import layout
from parityflow.store.listing import is_intact
from parityflow.survey.variables import extra_variables

_COLLECTED = ("estimates.csv", "hazard_ratios.csv", "survey.json")
_TIDY = ("twins", "sample", "round")
_SELECT = ("by", "also_by", "cox_by", "mrbi_by", "cases", "zones", "columns")
_COX = ("covariates", "cox_parities", "cox_by", "horizon", "zones")
_TABLE = (
    *("methods", "decimal", "sheet", "years", "mean_age"),
    *(key for family in FAMILIES.values() for key in family.estimate),
)
# What a rule writes beside its folder.
_FILES = {
    "collect": (*_COLLECTED, layout.RESOLVED_CONFIG),
    "compare": ("manifest.json",),
    "summarise": ("tables.xlsx", layout.RESOLVED_CONFIG, layout.SUMMARY),
    "draw_report": ("report.html",),
}


@dataclass(frozen=True)
class Job:
    rule: str
    folder: str  # the one that it writes, if any
    inputs: Sequence[str] = ()
    survey: str = ""
    family: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def task_file(self) -> str:
        name = "_".join(filter(None, (self.rule, self.family)))
        return (layout.PRIVATE / "tasks" / self.survey / f"{name}.json").as_posix()

    @property
    def outputs(self) -> list[str]:
        files = [Path(self.survey, name).as_posix() for name in _FILES.get(self.rule, ())]
        return [*files, *filter(None, [self.folder])]

    @property
    def task(self) -> str:
        """All that the job is told. It reruns when this text changes."""
        code = code_digest(f"parityflow.stages.{self.rule}")
        return json.dumps(vars(self) | {"code": code}, indent=1)


class Plan:
    """Answers the rules' questions, so that they need no logic."""

    families = tuple(FAMILIES)

    def __init__(
        self, out: Path, sources: Sequence[Source], failed: Mapping[str, str], study_samples: int
    ) -> None:
        self.out = out
        if len(sources) + len(failed) > 1:
            sources = [_with_merged_states(source) for source in sources]
        jobs = [job for source in sources for job in _survey_jobs(source)]
        jobs += [Job("papers", "papers"), Job("study", "study", details={"samples": study_samples})]
        if sources:
            jobs += _run_jobs(sources, failed)
        self.jobs = {(job.rule, job.survey, job.family): job for job in jobs}

    def targets(self) -> list[str]:
        surveys = [job.survey for job in self.jobs.values() if job.rule == "compare"]
        return ["report.html", "tables.xlsx", "figures", *(f"{s}/manifest.json" for s in surveys)]

    def inputs(self, rule: str) -> Callable[[Any], list[str]]:
        def files(wildcards: Any) -> list[str]:
            job = self._job(rule, wildcards)
            return [job.task_file, *job.inputs]

        return files

    def params(self, rule: str) -> Callable[[Any], str]:
        return lambda wildcards: self._job(rule, wildcards).task

    def priority(self, wildcards: Any) -> int:
        """The slowest families start first, so that no core waits for one at the end."""
        return {"intervals": 5, "period": 3, "schedules": 2, "birth_order": 1}.get(
            wildcards.family, 0
        )

    def _job(self, rule: str, wildcards: Any) -> Job:
        return self.jobs[rule, wildcards.get("survey", ""), wildcards.get("family", "")]

    def write_tasks(self, dry_run: bool) -> None:
        """Renew a task file only if its job must rerun, so that its date tells Snakemake."""
        for job in self.jobs.values():
            path = self.out / job.task_file
            if not (path.is_file() and (dry_run or self._stands(job))):
                write_task(path, job.task)

    def _stands(self, job: Job) -> bool:
        """Whether a job's task is as it was, and nobody has altered its files."""
        written = read_task(self.out / job.task_file)
        return written == job.task and (not job.folder or is_intact(self.out / job.folder))

    def is_finished(self) -> bool:
        """Whether every output is there, and newer than all that it was made from."""
        try:
            for job in (job for job in self.jobs.values() if job.rule not in ("papers", "study")):
                inputs = [self._made_at(name) for name in (job.task_file, *job.inputs)]
                if min(map(self._made_at, job.outputs)) < max(inputs) or not self._stands(job):
                    return False
        except OSError:
            return False
        return True

    def _made_at(self, name: str) -> int:
        path = self.out / name
        return (path / layout.CONTENTS if path.is_dir() else path).stat().st_mtime_ns


def _with_merged_states(source: Source) -> Source:
    """A trend needs India's split states put together again."""
    settings = source.settings
    merged = [
        ":".join("merged_region" if part == "region" else part for part in by.split(":"))
        for by in settings.groupings
        if "region" in by.split(":") and "merged_region" not in by
    ]
    also_by = list(dict.fromkeys([*settings.also_by, *merged]))
    return replace(source, settings=settings.model_copy(update={"also_by": also_by}))


def _dump(settings: Settings, keys: Sequence[str] | None = None) -> dict[str, Any]:
    return settings.model_dump(mode="json", include=None if keys is None else set(keys))


def _raw_file(path: Path) -> dict[str, Any]:
    """Dates alone would miss a replacement that kept an older date."""
    stat = path.stat()
    return {"file": str(path), "fingerprint": [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns]}


def _entry(source: Source) -> dict[str, Any]:
    """The survey as a config would name it, with every setting written out."""
    origin = (
        {"simulate": source.simulation.model_dump(mode="json")}
        if source.simulation
        else {"file": source.file.as_posix() if source.file else None}
    )
    return origin | _dump(source.settings)


def _survey_jobs(source: Source) -> list[Job]:
    def job(
        rule: str, folder: str, inputs: list[Job], keys: Sequence[str] = (), **more: Any
    ) -> Job:
        family = more.pop("family", "")
        folders = [each.folder for each in inputs]
        settings = _dump(source.settings, keys)
        return Job(rule, f"{source.name}/{folder}", folders, source.name, family, settings, more)

    if source.file and not source.settings.columns and is_table(source.file):
        jobs = [
            job("estimate_table", f"{layout.ESTIMATES}/table", [], _TABLE, **_raw_file(source.file))
        ]
    else:
        jobs = list(_microdata_jobs(source, job))
    collect = job("collect", "", jobs, entry=_entry(source))
    compare = job("compare", layout.COMPARE, [], stages=collect.inputs)
    return [*jobs, collect, replace(compare, inputs=_collected(source.name))]


def _collected(survey: str) -> list[str]:
    return [f"{survey}/{name}" for name in _COLLECTED]


def _microdata_jobs(source: Source, job: Callable[..., Job]) -> Iterator[Job]:
    settings, made = source.settings, []
    if source.file:
        raw = _raw_file(source.file)
    else:
        made = [job("simulate", layout.SIMULATED, [], simulate=_entry(source)["simulate"])]
        raw = {"file": f"{made[0].folder}/{layout.SIMULATED_FILE}"}
    extra = extra_variables(settings.variables)
    extract = job("extract", layout.EXTRACT, made, ["columns"], extra=extra, **raw)
    tidy = job("tidy", layout.TIDY, [extract], _TIDY)
    select = job("select", layout.SELECT, [extract, tidy], _SELECT)
    yield from (*made, extract, tidy, select)

    for name, family in FAMILIES.items():
        if methods := in_family(name, settings.methods):
            own = {"family": name, "methods": methods}
            totals = job(
                "tabulate", f"{layout.TOTALS}/{name}", [tidy, select], family.tabulate, **own
            )
            keys = (*family.estimate, "jackknife_replicates")
            yield totals
            yield job("estimate", f"{layout.ESTIMATES}/{name}", [tidy, totals], keys, **own)
    if "cox" in settings.methods:
        yield job("fit_cox", f"{layout.ESTIMATES}/cox", [extract, tidy], _COX)
    if settings.microdata != "parquet":
        yield job("export", layout.MICRODATA, [extract, tidy, select], ["microdata"])


def _run_jobs(sources: Sequence[Source], failed: Mapping[str, str]) -> list[Job]:
    names = [source.name for source in sources]
    inputs = [file for name in names for file in _collected(name)]
    details = {"surveys": names, "failed": dict(failed)}
    config = {"run": names, "surveys": {source.name: _entry(source) for source in sources}}
    return [
        Job("summarise", "tables", inputs, details=details | {"config": config}),
        Job("draw_report", "", inputs, details=details),
        Job("draw_figures", "figures", inputs, details={"surveys": names}),
    ]
