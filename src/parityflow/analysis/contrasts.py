"""Contrasts: a group's PPRs and TFR less its reference group's, on the same replicates."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isnan, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd

from parityflow.arrays import Array, ratio
from parityflow.glossary import flag
from parityflow.methods import ON_TOTALS
from parityflow.methods.base import decomposition
from parityflow.methods.base.decomposition import DEPTH
from parityflow.methods.base.estimates import Estimate, EstimatorResults
from parityflow.totals.by_cluster import TabulatedGroup
from parityflow.totals.spec import REPORTED_PARITIES
from parityflow.variance.confidence_intervals import ROUNDING, Z_95, at_zero_or_one, p_value
from parityflow.variance.covariance import ReplicatedEstimates
from parityflow.variance.jackknife import Jackknife, standard_error

_KEYS = ["by", "group", "method", "case", "reference", "reference_case"]
COLUMNS = [*_KEYS, "measure", "parity", "difference", "se", "lower", "upper", "p_value", "flag"]
CHAIN_TERMS = [*(f"p{i}" for i in range(DEPTH)), "tfr"]
CHAIN_COLUMNS = ["value", *(f"with_{term}" for term in CHAIN_TERMS)]
_TFR = -1  # stands for the TFR in a list of parities
# A difference does not inherit these flags, which describe a single figure's own error.
_NOT_INHERITED = {"no_variation", "undefined_replicate", "undefined"}


@dataclass(frozen=True)
class _Figures:
    """The replicated PPRs and TFR of one group, method and case, with its chain if it has one."""

    replicated: ReplicatedEstimates
    parities: list[int]
    chain: Array  # positions among the columns


class _Difference(NamedTuple):
    measure: str
    parity: int
    difference: float
    se: float
    flags: str
    rests_on: tuple[int, ...]  # the figures whose flags it inherits


class Contrasts:
    """Keeps the replicates of each group's PPRs and TFR until every group has been estimated."""

    def __init__(self, groups: Sequence[TabulatedGroup]) -> None:
        self._groups = groups
        self._figures: dict[tuple[int, str, str], _Figures] = {}

    def keep(
        self, group: int, method: str, case: str, found: EstimatorResults, jackknife: Jackknife
    ) -> None:
        own = {e.measure: e for e in found if isinstance(e, Estimate) and e.case is None}
        columns, parities = [], []
        if "ppr" in own:
            ratios, first = own["ppr"].value, own["ppr"].first_parity
            parities = list(range(first, min(first + ratios.shape[1], REPORTED_PARITIES)))
            columns = list(ratios.T[: len(parities)])
        chain = []
        if "tfr" in own:
            chain = [*range(min(len(parities), DEPTH)), len(columns)] if parities else []
            columns.append(own["tfr"].value)
            parities.append(_TFR)
        if chain and "tmfr" in own:
            # A chain that starts at first union clips its ratios to [0, 1]. Its P0 is multiplied
            # by the share who ever marry, so that the chain sums to the TFR.
            ratios_in_chain = list(np.clip([columns[i] for i in chain[:-1]], 0, 1))
            ratios_in_chain[0] = ratios_in_chain[0] * ratio(own["tfr"].value, own["tmfr"].value)
            chain[:-1] = range(len(columns), len(columns) + len(ratios_in_chain))
            columns += ratios_in_chain
        if columns:
            values = np.array(columns).T.copy()
            values[np.isinf(values)] = np.nan
            replicated = ReplicatedEstimates(values, jackknife)
            self._figures[group, method, case] = _Figures(
                replicated, parities, np.array(chain, int)
            )

    def table(self, references: Mapping[int, int], estimates: pd.DataFrame) -> pd.DataFrame:
        """The table of contrasts between each group and its reference group.

        `estimates` gives each figure's flags, and says which figures were withheld.
        """
        if not (pairs := list(self._pairs(references))):
            return pd.DataFrame(columns=COLUMNS)
        contrasted = estimates["method"].isin({method for _, method, _ in self._figures})
        figures = estimates[contrasted & estimates["measure"].isin(["ppr", "tfr"])]
        keys = zip(*(figures[name].tolist() for name in _KEYS[:4]), strict=True)
        parities = figures["parity"].to_numpy(int, na_value=_TFR).tolist()
        marks = zip(figures["estimate"].isna(), figures["flag"], strict=True)
        shown: dict[tuple, dict[int, tuple[bool, str]]] = defaultdict(dict)
        for key, parity, mark in zip(keys, parities, marks, strict=True):
            shown[key][parity] = mark
        rows = []
        for own, other in pairs:
            a, b = (self._name(*key) for key in (own, other))
            for each in _differences(self._figures[own], self._figures[other]):
                withheld, flags = False, each.flags
                for parity in each.rests_on:
                    (empty_a, flags_a), (empty_b, flags_b) = shown[a][parity], shown[b][parity]
                    withheld, flags = withheld or empty_a or empty_b, f"{flags};{flags_a};{flags_b}"
                rows.append((*a, b[1], b[3], *each[:4], flags, withheld))
        table = pd.DataFrame(rows, columns=[*COLUMNS[:10], "flag", "withheld"])
        return tested(table)[COLUMNS]

    def covariances(self) -> pd.DataFrame:
        """Each chain's covariance matrix, from which a change between surveys is decomposed."""
        chains = {key: figures for key, figures in self._figures.items() if len(figures.chain)}
        if not chains:
            return pd.DataFrame()
        blocks = np.full((len(chains), len(CHAIN_TERMS), len(CHAIN_COLUMNS)), np.nan)
        for block, figures in zip(blocks, chains.values(), strict=True):
            places, chain = np.array([*range(len(figures.chain) - 1), DEPTH]), figures.chain
            block[places, 0] = figures.replicated.values[0, chain]
            block[places[:, None], 1 + places] = figures.replicated.covariance[
                chain[:, None], chain
            ]
        names = [(*self._name(*key), term) for key in chains for term in CHAIN_TERMS]
        numbers = pd.DataFrame(blocks.reshape(-1, len(CHAIN_COLUMNS)), columns=CHAIN_COLUMNS)
        return pd.DataFrame(names, columns=[*_KEYS[:4], "term"]).join(numbers)

    def _name(self, group: int, method: str, case: str) -> tuple[str, str, str, str]:
        return self._groups[group].by, self._groups[group].label, method, case

    def _pairs(self, references: Mapping[int, int]) -> Iterator[tuple[tuple, tuple]]:
        for own in self._figures:
            group, method, case = own
            other_case = ON_TOTALS[method].reference_cases.get(case)
            for other in ((references.get(group), method, case), (group, method, other_case)):
                if other in self._figures:
                    yield own, other


def _differences(own: _Figures, other: _Figures) -> Iterator[_Difference]:
    a, b = own.replicated.values[0], other.replicated.values[0]
    covariance = own.replicated.joint_covariance(other.replicated)
    grouped = own.replicated.jackknife.is_grouped or other.replicated.jackknife.is_grouped
    is_extreme = at_zero_or_one(np.concatenate([a, b])).tolist()
    variances, untestable = covariance.diagonal().tolist(), {}
    for i, parity in enumerate(own.parities):
        if parity not in other.parities:
            continue
        j = len(a) + other.parities.index(parity)
        variance = variances[i] + variances[j] - 2 * covariance.item(i, j)
        se = 0 if variance < ROUNDING * (variances[i] + variances[j]) else sqrt(variance)
        at_bound = parity != _TFR and (is_extreme[i] or is_extreme[j])
        is_fixed = min(variances[i], variances[j]) < ROUNDING**2 and not isnan(variance)
        untestable[parity] = "not_testable" if at_bound or is_fixed else ""
        measure, difference = "tfr" if parity == _TFR else "ppr", a.item(i) - b.item(j - len(a))
        yield _Difference(measure, parity, difference, se, untestable[parity], (parity,))

    if not len(own.chain) or not (
        depth := int(decomposition.common_depth(a[own.chain], b[other.chain]))
    ):
        return
    mine, theirs = (each.chain[[*range(depth), -1]] for each in (own, other))
    if replicates := None if grouped else own.replicated.paired_replicates(other.replicated):
        found = decomposition.parts(replicates[0][:, mine], replicates[1][:, theirs])
        parts, errors, how = found[0], standard_error(found, replicates[2]), ""
    else:
        places = np.concatenate([mine, len(a) + theirs])
        chains = a[None, mine], b[None, theirs], covariance[places[:, None], places]
        (parts,), (errors,) = decomposition.linearised(*chains)
        how = "linearised_se"
    for parity in range(depth):
        own_flags = f"{how};{untestable[parity]}"
        yield _Difference(
            "tfr_part", parity, parts[parity], errors[parity], own_flags, (parity, _TFR)
        )
    yield _Difference(
        "tfr_part", depth, parts[-1], errors[-1], f"{how};this_and_higher", (depth - 1, _TFR)
    )


def tested(table: pd.DataFrame) -> pd.DataFrame:
    """Add confidence intervals and p-values to differences, and put their flags in order."""
    table = table.astype({"difference": float, "se": float, "withheld": bool, "flag": object})
    table.loc[table["withheld"], ["difference", "se"]] = np.nan
    has_no_error = table["flag"].str.contains("no_clusters", regex=False)
    table["se"] = table["se"].mask(has_no_error)
    known = table["difference"].notna()
    raised = {
        "not_testable": table["se"] < ROUNDING,
        "no_error": known & table["se"].isna() & ~has_no_error,
        "nothing_to_compare": ~known,
    }
    flags = table["flag"].to_numpy(object, copy=True)
    for word, where in raised.items():
        flags[where.to_numpy()] += f";{word}"
    se = table["se"].mask(np.array(["not_testable" in text for text in flags], bool))
    in_order = {text: _in_order(text) for text in set(flags)}
    return table.assign(
        parity=table["parity"].astype("Int64").mask(table["measure"] == "tfr"),
        lower=table["difference"] - Z_95 * se,
        upper=table["difference"] + Z_95 * se,
        p_value=p_value(table["difference"] / se),
        flag=pd.Series([in_order[text] for text in flags], table.index, object),
    )


def _in_order(text: str) -> str:
    flags = set(text.split(";")) - _NOT_INHERITED - {""}
    return ";".join(sorted(flags, key=lambda word: (not flag(word).caution, word)))
