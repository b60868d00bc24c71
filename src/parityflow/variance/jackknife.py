"""The jackknife over clusters, with or without strata.

Without strata, replicate j lacks cluster j, and var = (k − 1)/k · Σ (r(j) − r)² over the group's
k clusters. With them, the rest of j's stratum is scaled up by n/(n − 1) to take its place, and
var = Σ (n − 1)/n · (r(j) − r)², where n counts the stratum's clusters in the whole sample.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from parityflow.arrays import Array

_SEED = 1992
_SIZE_CLASSES = (2, 3, 4, 5, 7, 10, 20)  # of strata, within each of which (n − 1)/n varies little


class SampleDesign:
    """The whole sample's clusters, which are numbered from 0 here."""

    def __init__(self, clusters: int, stratum: Array | None, most_replicates: int) -> None:
        self.clusters, self.stratum, self.most_replicates = clusters, stratum, most_replicates

    @cached_property
    def stratum_size(self) -> Array:
        """Of each cluster's stratum, or of the whole sample if there are none."""
        if self.stratum is None:
            return np.full(self.clusters, self.clusters)
        return np.bincount(self.stratum)[self.stratum]

    @cached_property
    def batch(self) -> Array:
        """The replicate that leaves out each cluster, in every group too large for one each.

        Clusters are dealt out in a fixed pseudo-random order. Their own order would balance every
        replicate across regions, and understate an unstratified variance.
        """
        # RandomState's stream is frozen, so results do not move with numpy's version.
        turn = np.random.RandomState(_SEED).permutation(self.clusters)
        if self.stratum is None:
            return turn % self.most_replicates
        # A replicate has one weight, so its clusters come from different strata of about one size.
        batch, batches = np.empty_like(turn), 0
        in_turn = np.lexsort((turn, self.stratum))
        size_class = np.searchsorted(_SIZE_CLASSES, self.stratum_size[in_turn], "right")
        for own in (in_turn[size_class == each] for each in np.unique(size_class)):
            share = max(self.most_replicates * len(own) // self.clusters, _SIZE_CLASSES[-1])
            batch[own] = batches + np.arange(len(own)) % share
            batches += share
        return batch


@dataclass(frozen=True)
class Jackknife:
    """One group's replicates, which are numbered from 1: row 0 is the whole group."""

    design: SampleDesign
    clusters: Array  # the group's own
    moved: Array  # the clusters whose loss changes its totals
    replicate: Array  # of each of those
    weight: Array  # of each replicate in the variance
    is_grouped: bool

    @cached_property
    def own_replicate(self) -> Array:
        return self.replicate[np.searchsorted(self.moved, self.clusters)]

    @cached_property
    def own_stratum(self) -> Array | None:
        """Of each of the group's clusters, numbered among the strata that it touches."""
        if self.design.stratum is None:
            return None
        return np.unique(self.design.stratum[self.clusters], return_inverse=True)[1]

    @cached_property
    def own_multiple(self) -> Array:
        """n/(n − 1). A replicate is T − that × its cluster's totals + the stratum's / (n − 1)."""
        n = self.design.stratum_size[self.clusters]
        return n / np.where(n > 1, n - 1, np.inf)

    @cached_property
    def _gains(self) -> Any:
        """Strata by replicates: the share of each stratum's totals that is added."""
        from scipy import sparse

        assert self.design.stratum is not None
        n = self.design.stratum_size[self.moved]
        gains = 1 / np.where(n > 1, n - 1, np.inf)
        if not self.is_grouped:  # clusters that share a replicate are left out one at a time
            gains /= np.bincount(self.replicate)[self.replicate]
        stratum = np.unique(self.design.stratum[self.moved], return_inverse=True)[1]
        shape = (stratum.max() + 1, len(self.weight) + 1)
        return sparse.csr_array((gains, (stratum, self.replicate)), shape)

    @cached_property
    def scale(self) -> Array:
        """Of each moved cluster's deviation, so that their squares sum to a variance."""
        return np.sqrt(1 - 1 / self.design.stratum_size[self.moved])

    @cached_property
    def by_batch(self) -> Any:
        """It takes the replicates' deviations to the whole sample's batches, scaled likewise."""
        from scipy import sparse

        batch = self.design.batch[self.moved]
        entries = self.scale, (batch, self.replicate)
        if self.is_grouped:
            entries = np.sqrt(self.weight), (np.unique(batch), 1 + np.arange(len(self.weight)))
        return sparse.csr_array(entries, (self.design.batch.max() + 1, len(self.weight) + 1))

    @cached_property
    def _ones(self) -> Array:
        return np.ones(len(self.weight) + 1)

    def leave_out(self, sums: Array) -> Array:
        """Turn sums into replicates. Along the last axis, `sums` has an empty column, then the
        totals of each replicate's clusters, then those of each stratum. It is overwritten."""
        flat, width = sums.reshape(-1, sums.shape[-1]), len(self.weight) + 1
        if self.design.stratum is None:
            whole = flat @ self._ones  # faster than a sum
            return np.subtract(whole[:, None], flat, out=flat).reshape(sums.shape)
        own, strata = flat[:, :width], flat[:, width:]
        replicates = strata.sum(axis=-1, keepdims=True) + (strata @ self._gains - own)
        # Totals are whole numbers, and one that loses its only woman must be exactly zero.
        return np.rint(replicates).reshape(*sums.shape[:-1], width)


def jackknife(design: SampleDesign, clusters: Array, delete_one: bool) -> Jackknife:
    """For a group with women in these clusters, which are in ascending order."""
    is_grouped = not delete_one and len(clusters) > design.most_replicates
    if design.stratum is None:
        moved, unit = clusters, design.batch[clusters] if is_grouped else clusters
    else:
        moved = np.flatnonzero(np.isin(design.stratum, design.stratum[clusters]))
        # A stratum's clusters with nobody in the group all give the same replicate.
        unit = np.where(np.isin(moved, clusters), moved, design.clusters + design.stratum[moved])
        unit = design.batch[moved] if is_grouped else unit
    units, replicate = np.unique(unit, return_inverse=True)
    if design.stratum is None:
        weight = np.full(len(units), (len(units) - 1) / len(units))
    else:
        weight = np.bincount(replicate, 1 - 1 / design.stratum_size[moved])
        if is_grouped:
            weight = weight / np.bincount(replicate)
    return Jackknife(design, clusters, moved, replicate + 1, weight, is_grouped)


@np.errstate(invalid="ignore")  # an infinite replicate is an undefined one
def standard_error(replicates: Array, weight: Array | None = None) -> Array:
    """NaN with an undefined replicate, or with no variance to be had. Row 0 is the estimate."""
    k = len(replicates) - 1
    if weight is None:
        weight = np.full(k, (k - 1) / max(k, 1))
    if k < 1 or not np.count_nonzero(weight):
        return np.full(replicates.shape[1:], np.nan)
    deviations = replicates[1:] - replicates[0]
    return np.sqrt(weight @ np.square(deviations, out=deviations))
