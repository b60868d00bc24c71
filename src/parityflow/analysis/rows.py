"""From an estimator's replicates to rows of `estimates.csv`."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pandas as pd

from parityflow.analysis.needs import Ruling
from parityflow.arrays import Array
from parityflow.core.estimates import (
    FEW_CLUSTERS,
    REPORTED_PARITIES,
    SMALL_SAMPLE,
    VERY_SMALL_SAMPLE,
    Estimate,
    Findings,
    Workings,
    add_flag,
)
from parityflow.core.jackknife import standard_error
from parityflow.core.limits import ROUNDING, normal_limits, wilson_limits
from parityflow.glossary import MEASURES, flag
from parityflow.methods import METHODS, ON_TOTALS

KEYS = ["by", "group", "method", "case"]
COLUMNS = [*KEYS, "measure", "parity", "estimate", "se", "lower", "upper", "n", "flag"]


@dataclass(frozen=True)
class Call:
    """One run of an estimator, and what its rows inherit."""

    by: str
    group: str
    method: str
    case: str
    ruling: Ruling
    clusters: int = 0  # none for a published table
    se_flags: tuple[str, ...] = ()


@dataclass
class Outcome:
    """The estimates of some methods, with their workings and what the user should be told."""

    estimates: pd.DataFrame
    workings: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    contrasts: pd.DataFrame = field(default_factory=pd.DataFrame)


class Rows:
    """A large survey has tens of thousands of results, so they are tabled together at the end."""

    def __init__(self) -> None:
        self._results: list[tuple[Call, Estimate, Array]] = []
        self._workings: dict[str, list[tuple[Call, Mapping[str, Any]]]] = defaultdict(list)

    def add(self, call: Call, results: Findings, weight: Array | None = None) -> None:
        """`weight` is that of each replicate in a variance. The results lose their replicates."""
        for result in results:
            if isinstance(result, Workings):
                # A view would keep all the replicates of its array in memory.
                columns = {name: np.array(column) for name, column in result.columns.items()}
                self._workings[result.name].append((call, columns))
            else:
                se = standard_error(result.value if result.has_se else result.value[:1], weight)
                result.value = result.value[0].copy()
                self._results.append((call, result, se))

    def outcome(self, notes: list[str]) -> Outcome:
        estimates = _table(self._results)
        methods = {call.method for call, *_ in self._results}
        for mark_rows in {ON_TOTALS[name].mark_rows for name in methods}:
            if mark_rows:
                mark_rows(estimates)
        workings = {name: _stack(parts) for name, parts in self._workings.items()}
        return Outcome(estimates, workings, notes)


def _table(results: list[tuple[Call, Estimate, Array]]) -> pd.DataFrame:
    """Each result's value is by now the whole group's alone."""
    lengths = [result.value.size for _, result, _ in results]
    spans = [slice(*ends) for ends in pairwise(accumulate(lengths, initial=0))]
    estimate, se, n, size, parity, freedom, women = np.full((7, sum(lengths)), np.nan)
    own: dict[str, Array] = defaultdict(lambda: np.zeros(len(estimate), bool))
    for (_, result, errors), span in zip(results, spans, strict=True):
        estimate[span], se[span], n[span] = result.value, errors, result.n
        size[span] = result.n if result.sample_size is None else result.sample_size
        if result.women_at_extreme is not None:
            freedom[span], women[span] = result.freedom, result.women_at_extreme
        if result.value.ndim:
            parity[span] = range(result.first_parity, result.first_parity + result.value.size)
        for word, where in result.flags.items():
            own[word][span] = where
    estimate, se = (np.where(np.isinf(each), np.nan, each) for each in (estimate, se))

    def each(value: Callable[[Call, Estimate], Any], dtype: type = object) -> Array:
        return np.array([value(call, result) for call, result, _ in results], dtype).repeat(lengths)

    def inherited(words: Callable[[Call], tuple[str, ...]], where: Any) -> dict[str, Array]:
        held = [words(call) for call, *_ in results]
        return {
            w: np.repeat([w in own for own in held], lengths) & where for w in set().union(*held)
        }

    measure = each(lambda _, result: result.measure)
    lowest = each(lambda _, result: MEASURES[result.measure].lowest, float)
    highest = each(lambda _, result: MEASURES[result.measure].highest, float)
    clusters = each(lambda call, result: call.clusters if result.has_se else 0, int)
    uses_p0 = ~(parity > 0) | np.isin(measure, ("compounded_ppr", "parity_share"))
    withheld = each(lambda call, _: call.ruling.withheld, bool)
    withheld |= each(lambda call, _: call.ruling.first_birth_withheld, bool) & uses_p0
    withheld |= parity < each(lambda call, _: call.ruling.lowest_parity, int)
    withheld &= ~own["configured"]
    estimate[withheld] = se[withheld] = np.nan
    known = np.isfinite(estimate)
    flags = {
        "nobody_at_risk": ~known & (n == 0),
        "small_sample": known & (size < SMALL_SAMPLE),
        "very_small_sample": known & (size < VERY_SMALL_SAMPLE),
        "outside_range": (estimate < lowest - ROUNDING) | (estimate > highest + ROUNDING),
        **own,
        "few_clusters": known & (clusters > 0) & (clusters < FEW_CLUSTERS),
        "undefined_replicate": known & np.isnan(se) & (clusters > 1),
        "no_variation": (se < ROUNDING) & ~own["configured"],
    }
    for more in (
        inherited(lambda call: call.ruling.first_birth_flags, uses_p0),
        inherited(lambda call: call.ruling.flags, True),
        inherited(lambda call: call.se_flags, np.isfinite(se)),
    ):
        flags |= {word: where | flags.get(word, False) for word, where in more.items()}

    lower, upper = normal_limits(estimate, se, lowest, highest)
    share = np.isfinite(freedom + se) & ~flags["outside_range"]
    lower[share], upper[share] = wilson_limits(
        estimate[share], se[share], women[share], freedom[share]
    )
    columns = (
        each(lambda call, _: call.by),
        each(lambda call, _: call.group),
        each(lambda call, _: call.method),
        each(lambda call, result: result.case or call.case),
        measure,
        pd.array(parity, "Int64"),
        estimate,
        se,
        lower,
        upper,
        pd.array(n.round(), "Int64"),
        _words(flags, known),
    )
    table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
    return table[~(parity >= REPORTED_PARITIES)].reset_index(drop=True)


def _words(flags: Mapping[str, Array], known: Array) -> Array:
    """Each row's flags as text. An empty estimate always says why."""
    explained = np.any([where for word, where in flags.items() if flag(word).caution], axis=0)
    words = np.where(known | explained, "", ";undefined").astype(object)
    for word in sorted(flags, key=lambda word: (not flag(word).caution, word)):
        words[flags[word]] += f";{word}"
    return np.array([text[1:] for text in words], object)


def _stack(parts: list[tuple[Call, Mapping[str, Any]]]) -> pd.DataFrame:
    lengths = [len(next(iter(columns.values()))) for _, columns in parts]
    table: dict[str, Any] = {}
    for key in KEYS:
        codes, labels = pd.factorize(np.array([getattr(call, key) for call, _ in parts], object))
        table[key] = pd.Categorical.from_codes(np.repeat(codes, lengths), labels)
    for name in parts[0][1]:
        table[name] = np.concatenate([columns[name] for _, columns in parts])
    return pd.DataFrame(table)


def in_fixed_order(
    families: list[pd.DataFrame], groups: pd.DataFrame, columns: list[str] = COLUMNS
) -> pd.DataFrame:
    """Join families' rows: by group, then by method, and within a method as they came."""
    filled = [family for family in families if len(family)]
    if not filled:
        return Rows().outcome([]).estimates.reindex(columns=columns)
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
