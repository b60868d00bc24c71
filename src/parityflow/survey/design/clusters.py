"""Each woman's sample cluster."""

import numpy as np
import pandas as pd

from parityflow.arrays import Array
from parityflow.survey.description import SurveyDescription
from parityflow.survey.records.recode import Recode


def cluster_keys(recode: Recode, description: SurveyDescription) -> Array:
    """A number for each row that rises with its cluster's key, and 0 where it has none."""
    # NFHS-3's v021 is not the national cluster number.
    preferred = ("v001", "v021") if description.india else ("v021", "v001")
    ranks = {name: _ranks(recode.data[name]) for name in preferred if name in recode}
    keys = [rank for rank in ranks.values() if rank.max() > 1] or list(ranks.values())
    if not keys:
        return np.zeros(len(recode.data), np.int64)
    key = keys[0]
    if len(keys) > 1:
        key = np.where((key == 0) & (keys[1] > 0), key.max() + keys[1], key)
    if "v024" in recode:
        region = _ranks(recode.data["v024"])
        region[region == 0] = region.max() + 1
        key = np.where(key > 0, region * (key.max() + 1) + key, 0)
    return np.where(key > 0, pd.factorize(key, sort=True)[0] + 1, 0)


def _ranks(column: pd.Series) -> Array:
    return pd.factorize(column, sort=True)[0].astype(np.int64) + 1


def number_clusters(keys: Array, description: SurveyDescription) -> Array:
    """Clusters numbered from 1 in the order of their keys, so the file's order plays no part."""
    if keys.all():
        numbers = np.cumsum(np.bincount(keys) > 0).astype(np.int32)
        description.clusters = int(numbers[-1])
        return numbers[keys]
    description.flags.append("no_clusters")
    description.notes.append(
        "There are no standard errors, because the cluster (v021 or v001) is missing"
        + (f" for {(keys == 0).sum():,} women." if keys.any() else ".")
    )
    return np.ones(len(keys), np.int32)
