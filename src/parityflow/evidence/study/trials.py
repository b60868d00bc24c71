"""Drawing many surveys from a population, and running the pipeline's own code on them.

Most of a small survey's time goes on setting up, so several are analysed as the groups of one
file. Each has its own clusters and strata, and gets exactly the figures that it would get alone.
"""

import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from typing import Any

import pandas as pd

from parityflow.analysis import whole
from parityflow.config.settings import Settings
from parityflow.evidence.study.populations import FIGURE, Grouping, population, truth_of
from parityflow.methods import METHODS
from parityflow.simulation.survey import simulate_survey
from parityflow.survey.layouts.variables import extra_variables
from parityflow.survey.records.recode import recode_from_frame

WOMEN_IN_A_FILE = 60_000
_CODES_PER_DRAW = 1000  # more than the clusters of a survey that shares a file
# A draw is one simulated survey in the file. Crossing it with a constant leaves it without a
# reference group, which saves the time of contrasting each draw with the whole file.
EACH_DRAW = "draw:everyone"
_LABELS = {"everyone": {1.0: "total"}}
_GROUPINGS = {"total": [EACH_DRAW], "residence": [EACH_DRAW, "draw:residence"], "district": []}


@dataclass(frozen=True)
class Trial:
    """Surveys of one population and size, all analysed alike."""

    population: str
    women: int
    clusters: int
    samples: int
    settings: dict[str, Any]
    by: Grouping = "total"

    @property
    def seeds(self) -> range:
        """The seeds of this trial's surveys. Trials have different seeds, so are independent."""
        first = zlib.crc32(f"{self.population} {self.women}".encode())
        return range(first, first + self.samples)


def run_trials(trials: Sequence[Trial], workers: int, count: Callable[[int], None]) -> pd.DataFrame:
    """Every figure that has a true value, by population and size. `count` is told the progress."""
    files = [(trial, seeds) for trial in trials for seeds in _in_files(trial)]
    found = []
    for (trial, seeds), rows in zip(files, _analysed(files, workers), strict=True):
        rows = rows.dropna(subset="truth")
        found.append(rows.assign(population=trial.population, women=trial.women))
        count(len(seeds))
    figures = pd.concat(found, ignore_index=True)
    # These methods' P0 is among married women, while the true P0 is among all women.
    from_union = [name for name, method in METHODS.items() if method.needs.starts_at_union]
    return figures[~(figures["method"].isin(from_union) & figures["parity"].isin([0]))]


def _in_files(trial: Trial) -> list[range]:
    # Smoothed districts get one survey to a file, since smoothing would otherwise borrow from the
    # file's other surveys.
    together = 1 if trial.by == "district" else max(WOMEN_IN_A_FILE // trial.women, 1)
    return [trial.seeds[start : start + together] for start in range(0, trial.samples, together)]


def _analysed(files: list[tuple[Trial, range]], workers: int) -> Iterator[pd.DataFrame]:
    if workers == 1:
        yield from map(analyse, *zip(*files, strict=True))
        return
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        yield from pool.map(analyse, *zip(*files, strict=True))


def analyse(trial: Trial, seeds: range) -> pd.DataFrame:
    """Each survey's estimates and contrasts. A contrast is a row with a `reference`."""
    settings = _settings(trial)
    extra = extra_variables(settings.variables)
    found = whole.analyse(recode_from_frame(_one_file(trial, seeds), _LABELS, {}, extra), settings)
    if trial.by == "district":
        rows = found.estimates.query("by == 'district'").astype({"group": int})
        rows = rows.assign(seed=seeds[0], reference="")
    else:
        rows = _by_draw(found, seeds)
    rows = rows[["seed", "group", "reference", *FIGURE, "estimate", "lower", "upper", "flag"]]
    return rows.assign(truth=truth_of(rows, trial.population, trial.by))


def _settings(trial: Trial) -> Settings:
    usual: dict[str, Any] = {
        "by": _GROUPINGS[trial.by],
        "trend_windows": 0,
        "calendar_by": [],
        # The growth corrections are told the true rate, which is their best case.
        "growth_rate": population(trial.population).growth_rate,
        # The whole file's figures are not wanted, so it gets no more replicates than a draw.
        "jackknife_replicates": min(max(trial.clusters, 50), 1000),
    }
    if trial.by == "residence":
        # One stratum for each draw gives its contrasts the errors of a survey without strata.
        usual["strata"] = "draw"
    else:
        usual["contrast_methods"] = []
    return Settings(**usual | trial.settings)


def _one_file(trial: Trial, seeds: range) -> pd.DataFrame:
    size = {"women": trial.women, "clusters": trial.clusters}
    surveys = []
    for draw, seed in enumerate(seeds):
        women = simulate_survey(population(trial.population, **size, seed=seed)).data
        for name in ("v001", "v021", "v022"):
            women[name] += _CODES_PER_DRAW * draw
        women["draw"], women["everyone"] = draw, 1
        surveys.append(women)
    return pd.concat(surveys, ignore_index=True).drop(columns="caseid")


def _by_draw(found: whole.Analysis, seeds: range) -> pd.DataFrame:
    rows = found.estimates[found.estimates["by"] == EACH_DRAW].assign(reference="")
    contrasts = found.contrasts[found.contrasts["by"] != "total"]
    if len(contrasts):
        of_groups = contrasts["case"] == contrasts["reference_case"]
        reference = contrasts["reference"].str.partition(":")[2]
        contrasts = contrasts.rename(columns={"difference": "estimate"}).assign(
            reference=reference.where(of_groups, contrasts["reference_case"])
        )
        rows = pd.concat([rows, contrasts], ignore_index=True)
    labels = rows["group"].str.partition(":")
    return rows.assign(seed=seeds[0] + labels[0].astype(int), group=labels[2])
