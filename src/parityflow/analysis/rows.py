"""From an estimator's replicates to rows of `estimates.csv`."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from parityflow.estimators.base import REPORTED_PARITIES, Array, Estimate, Results, Workings
from parityflow.glossary import MEASURES, SMALL_SAMPLE, VERY_SMALL_SAMPLE, flag
from parityflow.methods import METHODS
from parityflow.variance import confidence_limits, standard_error

KEYS = ["by", "group", "method", "case"]
COLUMNS = [*KEYS, "measure", "parity", "estimate", "se", "lower", "upper", "n", "flag"]
FEW_CLUSTERS = 10
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Call:
    """One run of an estimator, and what its rows inherit."""

    by: str
    group: str
    method: str
    case: str
    clusters: int = 0  # none for a published table
    flags: tuple[str, ...] = ()
    first_birth_flags: tuple[str, ...] = ()  # only for P0 and what is built on it
    se_flags: tuple[str, ...] = ()


@dataclass
class Outcome:
    """The estimates of some methods, with their workings and what the user should be told."""

    estimates: pd.DataFrame
    workings: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


class Rows:
    def __init__(self) -> None:
        self._rows: list[tuple[Any, ...]] = []
        self._workings: dict[str, list[tuple[Call, Mapping[str, Any]]]] = defaultdict(list)

    def add(self, call: Call, results: Results) -> None:
        for result in results:
            if isinstance(result, Workings):
                self._workings[result.name].append((call, result.columns))
            else:
                self._rows += _rows(call, result)

    def outcome(self, notes: list[str]) -> Outcome:
        columns = zip(*self._rows, strict=True) if self._rows else [()] * len(COLUMNS)
        estimates = pd.DataFrame(dict(map(_typed, COLUMNS, columns)))
        if "schedule_fits" in self._workings:
            _mark_better_curve(estimates)
        workings = {name: _stack(parts) for name, parts in self._workings.items()}
        return Outcome(estimates, workings, notes)


def _typed(name: str, values: tuple[Any, ...]) -> tuple[str, Any]:
    if name in ("parity", "n"):
        return name, pd.array(np.round(np.array(values, float)), "Int64")
    return name, np.array(values, float if name in ("estimate", "se", "lower", "upper") else object)


def _rows(call: Call, result: Estimate) -> list[tuple[Any, ...]]:
    by_parity = result.value.ndim == 2
    replicates = result.value.reshape(len(result.value), -1)
    replicates = np.where(np.isfinite(replicates), replicates, np.nan)
    estimate, measure = replicates[0], MEASURES[result.measure]
    se = standard_error(replicates if result.has_se else replicates[:1])
    lower, upper = confidence_limits(estimate, se, measure)
    n = np.full(estimate.shape, result.n, float)
    parity = np.arange(len(estimate)) + result.first_parity if by_parity else np.array([np.nan])

    size = n if result.sample_size is None else np.asarray(result.sample_size, float)
    known, sampled = np.isfinite(estimate), result.has_se and call.clusters > 0
    uses_p0 = ~(parity > 0) | (result.measure == "compounded_ppr")
    fixed = np.asarray(result.flags.get("configured", False), bool)
    flags: dict[str, Any] = {
        "nobody_at_risk": ~known & (n == 0),
        "small_sample": known & (size < SMALL_SAMPLE),
        "very_small_sample": known & (size < VERY_SMALL_SAMPLE),
        "outside_range": (estimate < measure.lowest - _ROUNDING)
        | (estimate > measure.highest + _ROUNDING),
        **result.flags,
        **dict.fromkeys(call.first_birth_flags, uses_p0),
        **dict.fromkeys(call.flags, True),
        "few_clusters": known & (sampled and call.clusters < FEW_CLUSTERS),
        "undefined_replicate": known & np.isnan(se) & (sampled and call.clusters > 1),
        "no_variation": (se < _ROUNDING) & ~fixed,
        **dict.fromkeys(call.se_flags, np.isfinite(se)),
    }
    labels = call.by, call.group, call.method, result.case or call.case, result.measure
    columns = (parity, estimate, se, lower, upper, n)
    rows = zip(*(column.tolist() for column in columns), _words(flags, known), strict=True)
    return [(*labels, *row) for row in rows if not row[0] >= REPORTED_PARITIES]


def _words(flags: Mapping[str, Any], known: Array) -> list[str]:
    words: list[list[str]] = [[] for _ in known]
    for word, where in flags.items():
        raised = np.asarray(where).ravel().tolist()
        if any(raised):
            for own in words if len(raised) == 1 else compress(words, raised):
                own.append(word)
    for column in (~known).nonzero()[0]:  # an empty estimate always says why
        if not any(flag(word).caution for word in words[column]):
            words[column].insert(0, "undefined")
    return [";".join(each) for each in words]


def _mark_better_curve(estimates: pd.DataFrame) -> None:
    fits = estimates[(estimates["measure"] == "igf") & estimates["estimate"].notna()]
    rivals = fits.groupby(["by", "group", "case", "parity"])["estimate"]
    better = fits.index[fits["estimate"] > rivals.transform("min")]
    estimates.loc[better, "flag"] = add_flag(estimates.loc[better, "flag"], "better_fit")


def add_flag(flags: pd.Series, word: str) -> pd.Series:
    return (flags + f";{word}").str.removeprefix(";")


def _stack(parts: list[tuple[Call, Mapping[str, Any]]]) -> pd.DataFrame:
    lengths = [len(next(iter(columns.values()))) for _, columns in parts]
    table: dict[str, Any] = {}
    for key in KEYS:
        codes, labels = pd.factorize(np.array([getattr(call, key) for call, _ in parts], object))
        table[key] = pd.Categorical.from_codes(np.repeat(codes, lengths), labels)
    for name in parts[0][1]:
        table[name] = np.concatenate([np.asarray(columns[name]) for _, columns in parts])
    return pd.DataFrame(table)


def in_fixed_order(families: list[pd.DataFrame], groups: pd.DataFrame) -> pd.DataFrame:
    """Join families' rows: by group, then by method, and within a method as they came."""
    filled = [family for family in families if len(family)]
    if not filled:
        return Rows().outcome([]).estimates
    estimates = pd.concat(filled, ignore_index=True)
    keys = ["by", "group"]
    group = pd.MultiIndex.from_frame(groups[keys]).get_indexer(
        pd.MultiIndex.from_frame(estimates[keys])
    )
    method = pd.Index(list(METHODS)).get_indexer(estimates["method"])
    return estimates.iloc[np.lexsort((method, group))].reset_index(drop=True)


def labelled(table: pd.DataFrame, survey: str, simulated: bool) -> pd.DataFrame:
    """Put the survey's name first, and mark every row of simulated data."""
    flags = add_flag(table["flag"].astype(str), "simulated") if simulated else table["flag"]
    return table.assign(survey=survey, flag=flags)[["survey", *table.columns]]
