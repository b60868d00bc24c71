"""Each change in a chained TFR between two surveys, split into the part due to each birth."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from parityflow.analysis.contrasts import CHAIN_COLUMNS, CHAIN_TERMS, tested
from parityflow.arrays import Array
from parityflow.core import decomposition

_KEYS = ["country", "by", "group", "method", "case", "survey", "previous"]
COLUMNS = [*_KEYS, "measure", "parity", "difference", "se", "lower", "upper", "p_value", "flag"]


def trend_parts(trends: pd.DataFrame, covariances: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """From the rows of trends.csv, and each survey's covariances.csv files stacked.

    The samples are independent, so their variances add.
    """
    chains = {survey: _chains(table) for survey, table in covariances.items()}
    by_key = {
        (r.survey, r.by, r.group, r.method, r.case, -1 if r.measure == "tfr" else r.parity): r
        for r in trends.itertuples()
    }
    rows = []
    for (survey, *series, parity), now in by_key.items():
        if parity != -1 or pd.isna(now.change):
            continue
        sides = (now, by_key[now.previous, *series, -1])
        a, b = (
            chains.get(r.survey, {}).get((r.source_by, r.source_group, *series[2:])) for r in sides
        )
        if a is None or b is None or not (depth := decomposition.common_depth(a[:, 0], b[:, 0])):
            continue
        kept = [*range(depth), len(CHAIN_TERMS) - 1]
        own, earlier = (chain[kept, 1:][:, kept] for chain in (a, b))
        covariance = np.block([[own, np.zeros_like(own)], [np.zeros_like(own), earlier]])
        parts = zip(*decomposition.linearised(a[kept, 0], b[kept, 0], covariance), strict=True)
        for i, (part, se) in enumerate(parts):
            ratios = [by_key.get((name, *series, i)) for name in (survey, now.previous)]
            words = ["linearised_se", *(r.flag for r in (*sides, *ratios) if r is not None)]
            # The earlier row may say why it has no change of its own.
            words = [word for word in ";".join(words).split(";") if word != "boundary_change"]
            if i == depth:
                words.append("this_and_higher")
            elif any(r is not None and (r.estimate in (0, 1) or r.se == 0) for r in ratios):
                words.append("not_testable")
            keys = now.country, *series, survey, now.previous
            rows.append((*keys, "tfr_part", i, part, se, ";".join(words), False))
    return tested(pd.DataFrame(rows, columns=[*COLUMNS[:11], "flag", "withheld"]))[COLUMNS]


def _chains(table: pd.DataFrame) -> dict[tuple[str, ...], Array]:
    """Each chain's terms by row: their values, then their covariances."""
    terms = len(CHAIN_TERMS)
    keys = map(tuple, table[["by", "group", "method", "case"]].to_numpy()[::terms])
    blocks = table[CHAIN_COLUMNS].to_numpy(float).reshape(-1, terms, len(CHAIN_COLUMNS))
    return dict(zip(keys, blocks, strict=True))
