"""Each change in a chained TFR between two surveys, split into the part due to each birth."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from parityflow.analysis.contrasts import CHAIN_COLUMNS, CHAIN_TERMS, tested
from parityflow.analysis.trends.changes import FLAGS_OF_CHANGE
from parityflow.arrays import Array
from parityflow.methods.base import decomposition
from parityflow.methods.base.decomposition import DEPTH

_SERIES = ["survey", "by", "group", "method", "case"]
_KEYS = ["country", "by", "group", "method", "case", "survey", "previous"]
COLUMNS = [*_KEYS, "measure", "parity", "difference", "se", "lower", "upper", "p_value", "flag"]


def trend_parts(trends: pd.DataFrame, covariances: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Decompose each change in the TFR, from trends.csv and each survey's covariances.csv files.

    The samples are independent, so their variances add.
    """
    chains = pd.concat(covariances, names=["survey"]).reset_index("survey")
    totals, ratios = (trends[trends["measure"] == measure] for measure in ("tfr", "ppr"))
    now = totals[totals["change"].notna()]
    before = _rows(totals, now.assign(survey=now["previous"]), _SERIES)
    parts, errors, depth = _split(_chains(chains, now), _chains(chains, before))

    pair, parity = np.nonzero((np.arange(DEPTH + 1) <= depth[:, None]) & (depth[:, None] > 0))
    table = now.iloc[pair].reset_index(drop=True).assign(parity=pd.array(parity, "Int64"))
    is_tail = parity == depth[pair]
    words = table["flag"] + ";linearised_se;" + _flags_of_level(before).to_numpy()[pair]
    untestable = np.zeros(len(table), bool)
    for survey in ("survey", "previous"):
        wanted = table.assign(survey=table[survey])
        ratio = _rows(ratios, wanted, [*_SERIES, "parity"])
        words += ";" + _flags_of_level(ratio)
        untestable |= ratio["estimate"].isin([0, 1]) | (ratio["se"] == 0)
    words += np.where(is_tail, ";this_and_higher", np.where(untestable, ";not_testable", ""))
    table = table[[*_KEYS, "parity"]].assign(
        measure="tfr_part",
        difference=parts[pair, parity],
        se=errors[pair, parity],
        flag=words,
        withheld=False,
    )
    return tested(table)[COLUMNS]


def _flags_of_level(rows: pd.DataFrame) -> pd.Series:
    """The flags of these estimates, without those that describe their own earlier change."""
    return rows["flag"].fillna("").str.replace("|".join(FLAGS_OF_CHANGE), "", regex=True)


def _rows(table: pd.DataFrame, wanted: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Look up each row of `wanted` in `table`. A row that is not found has missing values."""
    return wanted[keys].merge(table, "left", keys)


def _chains(chains: pd.DataFrame, rows: pd.DataFrame) -> Array:
    """Look up each row's chain of PPRs and TFR, or give NaN if it has none.

    The result is indexed by row and by term of the chain. Its last axis holds the term's value,
    followed by its covariances with all the terms.
    """
    terms = len(CHAIN_TERMS)
    blocks = chains[CHAIN_COLUMNS].to_numpy(float).reshape(-1, terms, len(CHAIN_COLUMNS))
    wanted = rows[["survey", "source_by", "source_group", "method", "case"]]
    names = pd.MultiIndex.from_frame(chains[_SERIES].iloc[::terms])
    place = names.get_indexer(pd.MultiIndex.from_frame(wanted))
    return np.where(place[:, None, None] >= 0, blocks[place], np.nan)


def _split(own: Array, earlier: Array) -> tuple[Array, Array, Array]:
    """Decompose the difference between each pair of chains.

    The result is the parts, their standard errors, and the parity from which all later births are
    pooled into one part.
    """
    depths = decomposition.common_depth(own[..., 0], earlier[..., 0])
    parts, errors = np.full((2, len(own), DEPTH + 1), np.nan)
    for depth in np.unique(depths[depths > 0]):
        kept, size = [*range(depth), DEPTH], depth + 1
        a, b = (each[depths == depth][:, kept] for each in (own, earlier))
        covariance = np.zeros((len(a), 2 * size, 2 * size))
        covariance[:, :size, :size] = a[..., 1:][..., kept]
        covariance[:, size:, size:] = b[..., 1:][..., kept]
        found = decomposition.linearised(a[..., 0], b[..., 0], covariance)
        parts[depths == depth, :size], errors[depths == depth, :size] = found
    return parts, errors, depths
