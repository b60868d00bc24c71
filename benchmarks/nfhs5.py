"""parityflow on a SIMULATED file of NFHS-5's size, beside pyreadstat merely loading it.

It needs about 8 GB of disk in the working folder, and prints a Markdown table.
"""

import argparse
import json
import platform
import shutil
import timeit
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import psutil
from measure import Measurement, into_cache, python

WOMEN, CLUSTERS, COLUMNS = 724_115, 30_000, 5_972
REPEATS = 3
_BASELINE = "import sys, pyreadstat; pyreadstat.read_dta(sys.argv[1], usecols=sys.argv[2:])"
Row = tuple[str, Measurement, str]


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def simulated(self, name: str, women: int, columns: int = 1) -> str:
        sizes = {"women": women, "clusters": women * CLUSTERS // WOMEN, "columns": columns}
        if not (self.folder / name).exists():
            settings = [f"--set={key}={value}" for key, value in sizes.items()]
            self.parityflow("simulate", name, "--set=round=nfhs5", *settings)
        into_cache(self.folder / name)
        return name

    def parityflow(self, *arguments: str) -> Measurement:
        return python("-m", "parityflow", *arguments, folder=self.folder)

    def rerun(self, file: str, *arguments: str) -> Measurement:
        return self.parityflow("run", file, "--cores=2", *arguments)

    def run(self, file: str, *arguments: str) -> Measurement:
        shutil.rmtree(self.folder / "results", ignore_errors=True)
        return self.rerun(file, *arguments)


def _spread(measured: list[Measurement]) -> str:
    return "median of " + ", ".join(f"{each.seconds:.0f}" for each in measured)


def wide_file(bench: Bench) -> Iterator[Row]:
    file = bench.simulated("wide.dta", WOMEN, COLUMNS)
    results, runs, baselines = bench.folder / "results", [], []
    for _ in range(REPEATS):  # in turn, so that both meet the same state of the machine
        into_cache(bench.folder / file)
        runs.append(bench.run(file))
        contents = json.loads((results / "wide/1_extract/contents.json").read_text("utf-8"))
        columns = contents["recode.parquet"]["columns"]
        into_cache(bench.folder / file)
        baselines.append(python("-c", _BASELINE, file, *columns, folder=bench.folder))
    whole, baseline = (sorted(each)[REPEATS // 2] for each in (runs, baselines))

    groups = len((results / "wide/3_select/groups.csv").read_text("utf-8").splitlines()) - 1
    idle = bench.rerun(file)
    changed = bench.rerun(file, "--set=growth_rate=0.01")
    read_again = "extract" in changed.output

    into_cache(bench.folder / file)
    task = ".parityflow/tasks/wide/extract.json"
    extract = python("-m", "parityflow.runner.job", task, "logs/alone.log", folder=results)

    def against(measured: Measurement) -> str:
        return f"{measured.seconds / baseline.seconds:.2f} × the baseline"

    yield f"Baseline: pyreadstat loads our {len(columns)} columns", baseline, _spread(baselines)
    yield f"The whole default run, {groups} groups", whole, f"{against(whole)}; {_spread(runs)}"
    yield "The extract step alone", extract, against(extract)
    yield "A changed `growth_rate`", changed, f"raw file {'' if read_again else 'not '}read again"
    yield "Nothing changed", idle, ""
    yield "`parityflow inspect`", bench.parityflow("inspect", file), ""
    districts = bench.run(file, "--set=by=district", "--set=methods=direct,cohort,period")
    yield "707 districts with `direct`, `cohort` and `period`", districts, ""
    zipped = bench.run(bench.simulated("wide.zip", WOMEN, COLUMNS))
    yield "The whole default run, from the zip", zipped, against(zipped)


def ten_times(bench: Bench) -> Iterator[Row]:
    small, large = (bench.run(bench.simulated(f"narrow{n}.dta", n)) for n in (WOMEN // 10, WOMEN))
    growth = (
        f"{large.seconds / small.seconds:.1f} × the time, {large.gib / small.gib:.1f} × the memory"
    )
    yield f"A narrow file of {WOMEN // 10:,} women", small, ""
    yield f"A narrow file of {WOMEN:,} women", large, growth


def direct_in_memory(model_survey: Path) -> Iterator[str]:
    import parityflow
    from parityflow.analysis.survey import estimate_groups
    from parityflow.config.settings import Settings
    from parityflow.core.collapse import tabulate
    from parityflow.survey.recode import read_recode
    from parityflow.survey.select import select
    from parityflow.survey.tidy import tidy

    keys = {"by": ["total"], "methods": ["direct"]}
    settings, recode = Settings(**keys), read_recode(model_survey, {}, [])[0]
    people = tidy(recode, settings)[0]

    def from_women() -> None:
        totals = tabulate(people, select(recode, people, settings)[0], settings, ["direct"])[0]
        estimate_groups(totals, people.facts, settings, ["direct"])

    calls = {
        "`direct` and its jackknife, from the model survey's women and births": from_women,
        "The same by `parityflow.estimate`, with checking and tidying": lambda: parityflow.estimate(
            recode.data, **keys
        ),
    }
    for name, call in calls.items():
        seconds = median(timeit.repeat(call, number=1, repeat=21))
        yield f"| {name} | {seconds:.3f} | | median of 21 |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("results/benchmark"))
    parser.add_argument("--model-survey", type=Path, help="DHS's ZZIR62DT.ZIP, for one more row")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(options.folder.resolve())

    memory = psutil.virtual_memory().total / 2**30
    print(f"{platform.system()}, {psutil.cpu_count()} cores, {memory:.0f} GiB, ", end="")
    print(f"Python {platform.python_version()}\n")
    print("| Measure | Seconds | Peak GiB | Result |\n|---|---|---|---|")
    for rows in (wide_file, ten_times):
        for name, measured, remark in rows(bench):
            print(
                f"| {name} | {measured.seconds:.1f} | {measured.gib:.2f} | {remark} |", flush=True
            )
    if options.model_survey:
        print(*direct_in_memory(options.model_survey), sep="\n")


if __name__ == "__main__":
    main()
