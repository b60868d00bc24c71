"""The stored totals by cluster, opened as an auditor would open them."""

import json

import numpy as np
import pandas as pd
import pytest
from support import pick, read_estimates

from parityflow.methods import ON_TOTALS


def test_a_ratio_and_its_standard_error_follow_from_the_parquet_files(finished):
    folder = finished / "my survey/4_totals/birth_order"
    groups = json.loads((folder / "by_cluster.json").read_text(encoding="utf-8"))["groups"]
    rural = [group["label"] for group in groups].index("rural")
    series = [("series", "==", "birth_orders/age45/order_births")]
    births = pd.read_parquet(folder / "by_cluster.parquet", filters=series)
    members = pd.read_parquet(folder / "subcluster_groups.parquet")
    subclusters = pd.read_parquet(folder / "subclusters.parquet")
    subclusters = subclusters.merge(members[members["group_number"] == rural])
    by_cluster = births.merge(subclusters).pivot_table("scaled_total", "cluster", "cell", "sum")
    by_cluster = by_cluster.reindex(subclusters["cluster"].unique()).fillna(0)

    second, third, k = by_cluster[1], by_cluster[2], len(by_cluster)
    ratio = third.sum() / second.sum()
    replicates = (third.sum() - third) / (second.sum() - second)
    se = np.sqrt((k - 1) / k * ((replicates - ratio) ** 2).sum())
    row = pick(read_estimates(finished / "my survey"), "cohort", "ppr", "age45", "rural").loc[2]
    assert [row["estimate"], row["se"]] == pytest.approx([ratio, se])


def test_no_two_specs_share_a_name():
    """The manifest finds a file's description by its name alone."""
    specs = {id(spec): spec.name for method in ON_TOTALS.values() for spec in method.specs}
    assert len(set(specs.values())) == len(specs)
