"""Each woman's sample cluster."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.chance import hardly_any
from parityflow.survey.description import Findings
from parityflow.survey.records.recode import Recode


@dataclass(frozen=True, kw_only=True)
class Clusters(Findings):
    clusters: int


def cluster_keys(recode: Recode, *, is_india: bool) -> Array:
    """A number for each row's cluster, in order of region and code, and 0 where it has none."""
    # NFHS-3's v021 is not the national cluster number.
    preferred = ("v001", "v021") if is_india else ("v021", "v001")
    ranks = [_ranks(recode.data[name]) for name in preferred if name in recode]
    keys = [rank for rank in ranks if _varies(rank)] or ranks
    if not keys:
        return np.zeros(len(recode.data), np.int64)
    key = keys[0]
    if len(keys) > 1:  # a woman who lacks the first variable is placed by the second
        key = np.where((key == 0) & (keys[1] > 0), key.max() + keys[1], key)
    if "v024" in recode:  # some surveys number their clusters afresh in each region
        region = _ranks(recode.data["v024"])
        region[region == 0] = region.max() + 1
        key = np.where(key > 0, region * (key.max() + 1) + key, 0)
    return np.where(key > 0, pd.factorize(key, sort=True)[0] + 1, 0)


def _ranks(column: pd.Series) -> Array:
    return pd.factorize(column, sort=True)[0].astype(np.int64) + 1


def _varies(rank: Array) -> bool:
    """False for a variable that holds one placeholder, such as 0, in place of cluster numbers."""
    commonest = 1 + np.bincount(rank)[1:].argmax()
    return not hardly_any((rank > 0) & (rank != commonest))


def number_clusters(keys: Array) -> tuple[Array, Clusters]:
    """Number the clusters from 1 in the order of their keys, so the file's order plays no part."""
    missing, notes = keys == 0, []
    if not hardly_any(missing):
        note = "There are no standard errors, because the cluster (v021 or v001) is missing" + (
            f" for {missing.sum():,} women." if keys.any() else "."
        )
        return np.ones(len(keys), np.int32), Clusters(
            clusters=0, flags=["no_clusters"], notes=[note]
        )
    if missing.any():
        keys = np.where(missing, keys.max() + np.cumsum(missing), keys)
        notes.append(
            f"The cluster (v021 or v001) is missing for {missing.sum()} of the women. Each of them "
            "counts as a cluster of her own."
        )
    numbers = np.cumsum(np.bincount(keys) > 0).astype(np.int32)
    return numbers[keys], Clusters(clusters=int(numbers[-1]), notes=notes)
