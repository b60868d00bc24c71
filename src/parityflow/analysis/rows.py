"""From an estimator's replicates to rows of `estimates.csv`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, compress
from typing import Any

import numpy as np
import pandas as pd

from parityflow.analysis.needs import Restrictions
from parityflow.arrays import Array
from parityflow.glossary import MEASURES, flag
from parityflow.methods import METHODS, ON_TOTALS
from parityflow.methods.base.estimates import (
    FEW_CLUSTERS,
    SMALL_SAMPLE,
    VERY_SMALL_SAMPLE,
    Estimate,
    EstimatorResults,
    Workings,
    add_flag,
)
from parityflow.survey.groups.groups import profiles_of
from parityflow.totals.spec import REPORTED_PARITIES
from parityflow.variance.confidence_intervals import ROUNDING, normal_interval, wilson_interval
from parityflow.variance.jackknife import standard_error

KEYS = ["by", "group", "method", "case"]
COLUMNS = [*KEYS, "measure", "parity", "estimate", "se", "lower", "upper", "n", "flag"]
_BUILT_ON_P0 = ("compounded_ppr", "parity_share")


@dataclass(frozen=True)
class Call:
    """One call of an estimator, with the labels, restrictions and flags that its rows get."""

    by: str
    group: str
    method: str
    case: str
    restrictions: Restrictions
    clusters: int = 0  # 0 for a published table
    se_flags: tuple[str, ...] = ()


@dataclass
class ResultTables:
    """The estimates of some methods, with their workings and what the user should be told."""

    estimates: pd.DataFrame
    workings: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    contrasts: pd.DataFrame = field(default_factory=pd.DataFrame)


class Rows:
    """Collects estimators' results. They are very many, so the table is built once, at the end."""

    def __init__(self) -> None:
        self._results: list[tuple[Call, Estimate, Array]] = []
        self._workings: dict[str, list[tuple[Call, Mapping[str, Any]]]] = defaultdict(list)

    def add(self, call: Call, results: EstimatorResults, coefficients: Array | None = None) -> None:
        """Compute standard errors with the jackknife's coefficients, and drop the replicates."""
        for result in results:
            if isinstance(result, Workings):
                # A view would keep all the replicates of its array in memory.
                columns = {name: np.array(column) for name, column in result.columns.items()}
                self._workings[result.name].append((call, columns))
            else:
                own = coefficients
                if result.clusters and not call.se_flags:  # neither stratified nor grouped
                    own = np.full(len(result.value) - 1, (result.clusters - 1) / result.clusters)
                se = standard_error(result.value if result.has_se else result.value[:1], own)
                result.value = result.value[0].copy()
                self._results.append((call, result, se))

    def tables(self, notes: list[str]) -> ResultTables:
        estimates = _table(self._results)
        methods = {call.method for call, *_ in self._results}
        for mark_rows in {ON_TOTALS[name].mark_rows for name in methods}:
            if mark_rows:
                mark_rows(estimates)
        workings = {name: _stack(workings) for name, workings in self._workings.items()}
        return ResultTables(estimates, workings, notes)


def _table(results: list[tuple[Call, Estimate, Array]]) -> pd.DataFrame:
    """The rows of estimates.csv, from each call's full-sample estimate and standard error."""
    calls, estimates, errors = zip(*results, strict=True) if results else ((), (), ())
    lengths = [result.value.size for result in estimates]
    estimate = np.concatenate([[], *(result.value for result in estimates)], axis=None)
    se = np.concatenate([[], *errors], axis=None)
    n, size, degrees_of_freedom, women = np.full((4, len(estimate)), np.nan)
    raised: dict[str, Array] = defaultdict(lambda: np.zeros(len(estimate), bool))
    starts = list(accumulate(lengths, initial=0))
    for result, span in zip(estimates, map(slice, starts, starts[1:]), strict=True):
        n[span] = result.n
        size[span] = result.n if result.sample_size is None else result.sample_size
        if result.women_at_extreme is not None:
            degrees_of_freedom[span], women[span] = (
                result.degrees_of_freedom,
                result.women_at_extreme,
            )
        for word, where in result.flags.items():
            raised[word][span] = where
    estimate, se = (np.where(np.isinf(each), np.nan, each) for each in (estimate, se))

    def each(values: Iterable[Any], dtype: type = object) -> Array:
        """Repeat each result's value once for each of its rows."""
        return np.fromiter(values, dtype, len(lengths)).repeat(lengths)

    def inherited(held: Iterable[tuple[str, ...]], where: Any) -> dict[str, Array]:
        """For each flag that any result inherits, the rows that get it."""
        combination, combinations = pd.factorize(np.fromiter(held, object, len(lengths)))
        return {
            word: np.array([word in words for words in combinations])[combination].repeat(lengths)
            & where
            for word in set().union(*combinations)
        }

    parity = each((e.first_parity if e.value.ndim else np.nan for e in estimates), float)
    parity += np.arange(len(parity)) - each(starts[:-1], int)
    lowest = each((MEASURES[e.measure].lowest for e in estimates), float)
    highest = each((MEASURES[e.measure].highest for e in estimates), float)
    has_se = each((e.has_se for e in estimates), bool)
    clusters = each((call.clusters for call in calls), int) * has_se
    uses_p0 = ~(parity > 0) | each((e.measure in _BUILT_ON_P0 for e in estimates), bool)
    restrictions = [call.restrictions for call in calls]
    withheld = each((r.withheld for r in restrictions), bool)
    withheld |= each((r.first_birth_withheld for r in restrictions), bool) & uses_p0
    withheld |= parity < each((r.lowest_parity for r in restrictions), int)
    withheld &= ~raised["configured"]
    estimate[withheld] = se[withheld] = np.nan
    known = np.isfinite(estimate)
    flags = {
        "nobody_at_risk": ~known & (n == 0) & ~withheld,
        "small_sample": known & (size < SMALL_SAMPLE),
        "very_small_sample": known & (size < VERY_SMALL_SAMPLE),
        "outside_range": (estimate < lowest - ROUNDING) | (estimate > highest + ROUNDING),
        **raised,
        "few_clusters": known & (clusters > 0) & (clusters < FEW_CLUSTERS),
        "undefined_replicate": known & np.isnan(se) & (clusters > 1),
        "no_variation": (se < ROUNDING) & ~raised["configured"],
    }
    for more in (
        inherited((r.first_birth_flags for r in restrictions), uses_p0),
        inherited((r.flags for r in restrictions), True),
        inherited((call.se_flags for call in calls), np.isfinite(se)),
    ):
        flags |= {word: where | flags.get(word, False) for word, where in more.items()}

    lower, upper = normal_interval(estimate, se, lowest, highest)
    share = np.isfinite(degrees_of_freedom + se) & ~flags["outside_range"]
    lower[share], upper[share] = wilson_interval(
        estimate[share], se[share], women[share], degrees_of_freedom[share]
    )
    columns = (
        each(call.by for call in calls),
        each(call.group for call in calls),
        each(call.method for call in calls),
        each(e.case or call.case for call, e in zip(calls, estimates, strict=True)),
        each(e.measure for e in estimates),
        _integers(parity),
        estimate,
        se,
        lower,
        upper,
        _integers(n),
        _flag_text(flags, known),
    )
    table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
    return table[~(parity >= REPORTED_PARITIES)].reset_index(drop=True)


def _integers(numbers: Array) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(
        np.nan_to_num(numbers).round().astype(np.int64), np.isnan(numbers)
    )


def _flag_text(flags: Mapping[str, Array], known: Array) -> Array:
    """Join each row's flags into text. An empty estimate with no caution gets "undefined"."""
    explained = np.any([where for word, where in flags.items() if flag(word).caution], axis=0)
    marks = {word: flags[word] for word in sorted(flags, key=lambda w: (not flag(w).caution, w))}
    marks = {"undefined": ~(known | explained)} | marks
    # There are few distinct combinations of flags, so each is joined into text only once.
    combination, example = profiles_of(np.packbits([*marks.values()], axis=0))
    held = np.transpose([where[example] for where in marks.values()]).tolist()
    return np.array([";".join(compress(marks, each)) for each in held], object)[combination]


def _stack(workings: list[tuple[Call, Mapping[str, Any]]]) -> pd.DataFrame:
    lengths = [len(next(iter(columns.values()))) for _, columns in workings]
    table: dict[str, Any] = {}
    for key in KEYS:
        codes, labels = pd.factorize(np.array([getattr(call, key) for call, _ in workings], object))
        table[key] = pd.Categorical.from_codes(np.repeat(codes, lengths), labels)
    for name in workings[0][1]:
        table[name] = np.concatenate([columns[name] for _, columns in workings])
    return pd.DataFrame(table, copy=False)


def in_fixed_order(
    families: list[pd.DataFrame], groups: pd.DataFrame, columns: list[str] = COLUMNS
) -> pd.DataFrame:
    """Stack the families' rows, sorted by group and method. A method's rows keep their order."""
    filled = [family for family in families if len(family)]
    if not filled:
        return Rows().tables([]).estimates.reindex(columns=columns)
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
