"""Cluster analysis of regions by their PPRs and mean ages at birth."""

import numpy as np

from parityflow.arrays import Array


def cluster_regions(features: Array) -> Array:
    """Single linkage on standardised columns, as scipy's linkage matrix. A row is a region."""
    from scipy.cluster.hierarchy import linkage

    sd = features.std(axis=0, ddof=1)
    # Rounding noise in a constant column must not be blown up to a whole standard deviation.
    varies = sd > 1e-9
    standardised = (features - features.mean(axis=0)) / np.where(varies, sd, np.inf)
    return linkage(standardised, "single")
