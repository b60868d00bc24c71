"""parityflow on SIMULATED files up to NFHS-5's size, beside pyreadstat and the last release.

It needs about 10 GB of disk in the working folder, and prints a Markdown table.
"""

import argparse
import io
import json
import math
import platform
import shutil
import subprocess
import tarfile
from collections.abc import Callable, Iterator
from pathlib import Path

import psutil
from measure import Measurement, into_cache, python

WOMEN, CLUSTERS, COLUMNS, DISTRICTS = 724_115, 30_000, 5_972, 707
EARLIER = "6e6936d"  # the last release
_BASELINE = "import sys, pyreadstat; pyreadstat.read_dta(sys.argv[1], usecols=sys.argv[2:])"
Row = tuple[str, Measurement, str]


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.folder, self.repeats = options.folder.resolve(), options.repeats
        self.model_survey = options.model_survey and options.model_survey.resolve()

    def parityflow(self, *arguments: object, source: Path | None = None) -> Measurement:
        return python("-m", "parityflow", *arguments, folder=self.folder, source=source)

    def simulated(self, name: str, **settings: object) -> str:
        if not (self.folder / name).exists():
            self.parityflow("simulate", name, *(f"--set={k}={v}" for k, v in settings.items()))
        return name

    def run(self, *arguments: object, source: Path | None = None) -> Measurement:
        """A run into an empty results folder."""
        shutil.rmtree(self.folder / "results", ignore_errors=True)
        return self.parityflow("run", *arguments, "--cores=2", source=source)

    def in_turn(self, *works: Callable[[], Measurement]) -> list[tuple[Measurement, str]]:
        """Each one's median. They take turns, so that all meet the same state of the machine."""
        found = zip(*([work() for work in works] for _ in range(self.repeats)), strict=True)
        return [
            (sorted(runs)[len(runs) // 2], "of " + ", ".join(f"{m.seconds:.1f}" for m in runs))
            for runs in found
        ]

    def earlier_release(self) -> Path:
        if not (self.folder / EARLIER).exists():
            tree = subprocess.check_output(
                ["git", "archive", EARLIER], cwd=Path(__file__).parents[1]
            )
            with tarfile.open(fileobj=io.BytesIO(tree)) as archive:
                archive.extractall(self.folder / EARLIER, filter="data")
        source = self.folder / EARLIER / "src"
        python("-m", "compileall", "-q", source, folder=self.folder)
        return source


def _outlines(file: Path) -> None:
    """An invented outline of 200 points for each simulated district."""
    features = []
    for code in range(1, DISTRICTS + 1):
        x, y = divmod(code, 27)
        turns = [(math.tau * i / 200, 0.45 + 0.05 * math.sin(i * code)) for i in range(200)]
        ring = [[70 + x + r * math.cos(a), 8 + y + r * math.sin(a)] for a, r in turns]
        outline = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        names = {"REGNAME": f"district {code}"}
        features.append({"type": "Feature", "properties": names, "geometry": outline})
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def nfhs5(bench: Bench) -> Iterator[Row]:
    sizes = {"women": WOMEN, "clusters": CLUSTERS, "columns": COLUMNS}
    file = bench.simulated("wide.dta", round="nfhs5", **sizes)
    _outlines(bench.folder / "districts.geojson")

    def run(*arguments: str, source: Path | None = None) -> Measurement:
        into_cache(bench.folder / file)
        return bench.run(file, *arguments, source=source)

    def load() -> Measurement:
        listing = (bench.folder / "results/wide/1_extract/contents.json").read_bytes()
        columns = json.loads(listing)["recode.parquet"]["columns"]
        into_cache(bench.folder / file)
        return python("-c", _BASELINE, file, *columns, folder=bench.folder)

    earlier = bench.earlier_release()
    then, now = bench.in_turn(lambda: run(source=earlier), run)
    yield from _compared("NFHS-5's size, the whole default run", then, now)
    yield "Nothing changed", bench.parityflow("run", file, "--cores=2"), ""
    changed = bench.parityflow("run", file, "--cores=2", "--set=growth_rate=0.01")
    yield "A changed `growth_rate`", changed, ""
    yield "`parityflow inspect`", bench.parityflow("inspect", file), ""
    yield "pyreadstat loads the columns that we read", load(), ""
    mapped = ("--set=districts=true", "--set=boundaries.district=districts.geojson")
    yield "With 707 districts, mapped", run(*mapped), ""


def _compared(
    name: str, then: tuple[Measurement, str], now: tuple[Measurement, str]
) -> Iterator[Row]:
    yield f"{name}, by the last release", *then
    yield name, now[0], f"{now[0].seconds / then[0].seconds:.2f} × the last release; {now[1]}"


def _against_earlier(bench: Bench, name: str, *files: object) -> Iterator[Row]:
    source = bench.earlier_release()
    then, now = bench.in_turn(lambda: bench.run(*files, source=source), lambda: bench.run(*files))
    yield from _compared(name, then, now)


def model(bench: Bench) -> Iterator[Row]:
    if bench.model_survey:
        yield from _against_earlier(bench, "DHS's model survey", bench.model_survey)


def rounds(bench: Bench) -> Iterator[Row]:
    files = [bench.simulated(f"nfhs{n}.dta", round=f"nfhs{n}", women=40_000) for n in (3, 4, 5)]
    yield from _against_earlier(bench, "Three rounds of 40,000 women", *files)


def many(bench: Bench) -> Iterator[Row]:
    for count in (10, 30):
        small = [{"women": 2000, "states": 1, "seed": seed} for seed in range(count)]
        surveys = {f"s{each['seed']}": {"simulate": each} for each in small}
        config = json.dumps({"run": list(surveys), "surveys": surveys})
        (bench.folder / "many.yaml").write_text(config, encoding="utf-8")
        measured = bench.run("--config=many.yaml")
        yield f"{count} surveys of 2,000 women", measured, f"{measured.seconds / count:.1f} s each"


def main() -> None:
    parts = {part.__name__: part for part in (nfhs5, model, rounds, many)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("results/benchmark"))
    parser.add_argument("--model-survey", type=Path, help="DHS's ZZIR62DT.ZIP, for two more rows")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)

    memory = psutil.virtual_memory().total / 2**30
    print(f"{platform.system()}, {psutil.cpu_count()} cores, {memory:.0f} GiB, ", end="")
    print(f"Python {platform.python_version()}\n")
    print("| Work | Seconds | Largest process, GiB | All processes, GiB | Result |")
    print("|---|---|---|---|---|")
    for part in options.only:
        for name, m, remark in parts[part](Bench(options)):
            figures = f"{m.seconds:.1f} | {m.largest_gib:.2f} | {m.total_gib:.2f}"
            print(f"| {name} | {figures} | {remark} |", flush=True)


if __name__ == "__main__":
    main()
