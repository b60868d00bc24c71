"""The jackknife over clusters: which clusters each replicate leaves out, and the variance formula.

Let T be a group's total, t(j) the amount of it in cluster j, r the estimate from T, and r(j) the
estimate from replicate j. Deviations are taken from r, and not from the mean of the replicates.

Without strata (JK1, as in DHS's reports), over the k clusters that hold the group's women:

    replicate j = T − t(j)
    variance    = (k − 1)/k · Σ (r(j) − r)²

The replicate is not scaled up by k/(k − 1), because every estimate is made of ratios of totals.

With strata (JKn), the rest of j's stratum is scaled up to take its place. That stratum has the
total T(h), and n clusters in the whole sample, including those with no woman of the group:

    replicate j = T + T(h)/(n − 1) − t(j) · n/(n − 1)
    variance    = Σ (n − 1)/n · (r(j) − r)²

A stratum with only one cluster adds nothing to the variance.

A group with more clusters than the setting `jackknife_replicates` gets a *grouped* jackknife,
unless its method is `always_delete_one`. The clusters are assigned at random to about that many
*variance units*, and each replicate leaves out all the clusters of one unit. Without strata, k is
then the number of units. With strata, the replicate makes the change above for each of the unit's
clusters, and its coefficient is the mean of their (n − 1)/n.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from parityflow.arrays import Array

if TYPE_CHECKING:
    from scipy import sparse

_SEED = 1992
# Strata are classed by their number of clusters n. Within a class, (n − 1)/n varies little.
_SIZE_CLASSES = (2, 3, 4, 5, 7, 10, 20)


@dataclass(frozen=True)
class SampleDesign:
    """The clusters and strata of the whole sample, both numbered from 0."""

    clusters: int
    stratum: Array | None  # the stratum of each cluster
    most_replicates: int  # a group with more clusters than this gets a grouped jackknife

    @cached_property
    def stratum_size(self) -> Array:
        """For each cluster, n: the clusters in its stratum, or in an unstratified sample."""
        if self.stratum is None:
            return np.full(self.clusters, self.clusters)
        return np.bincount(self.stratum)[self.stratum]

    @cached_property
    def variance_unit(self) -> Array:
        """Each cluster's variance unit. All groups use the same units, so they can be compared.

        Clusters are assigned in a fixed pseudo-random order. The file's order would balance every
        unit across the regions, and so understate an unstratified variance.
        """
        # RandomState's stream is frozen, so results do not change with numpy's version.
        rank = np.random.RandomState(_SEED).permutation(self.clusters)
        if self.stratum is None:
            return rank % self.most_replicates
        # A replicate has one coefficient, (n − 1)/n, so a unit takes its clusters from strata of
        # about the same size n. Assigning each stratum's clusters in turn spreads them over units.
        unit, units_so_far = np.empty_like(rank), 0
        by_stratum = np.lexsort((rank, self.stratum))
        size_class = np.searchsorted(_SIZE_CLASSES, self.stratum_size[by_stratum], "right")
        for in_class in (by_stratum[size_class == each] for each in np.unique(size_class)):
            units = max(self.most_replicates * len(in_class) // self.clusters, _SIZE_CLASSES[-1])
            unit[in_class] = units_so_far + np.arange(len(in_class)) % units
            units_so_far += units
        return unit


@dataclass(frozen=True)
class Jackknife:
    """The replicates of one group. They are numbered from 1, because 0 is the full sample.

    The *affected* clusters are those whose removal changes the group's totals. Without strata
    they are the group's own clusters. With strata they are all the clusters of any stratum in
    which the group has women, since removing one scales up the others.
    """

    design: SampleDesign
    clusters: Array  # the clusters with women of the group, in ascending order
    affected: Array  # in ascending order
    replicate: Array  # the replicate that leaves out each affected cluster
    coefficients: Array  # what each replicate's squared deviation is multiplied by in the variance
    is_grouped: bool

    @property
    def rows(self) -> int:
        """The length of the replicate axis: the full sample, and then each replicate."""
        return len(self.coefficients) + 1

    @cached_property
    def replicate_of_cluster(self) -> Array:
        """The replicate that leaves out each of the group's own clusters."""
        return self.replicate[np.searchsorted(self.affected, self.clusters)]

    @cached_property
    def stratum_of_cluster(self) -> Array | None:
        """The stratum of each of the group's own clusters, numbered among the group's strata."""
        if self.design.stratum is None:
            return None
        return np.unique(self.design.stratum[self.clusters], return_inverse=True)[1]

    @cached_property
    def multiplier_of_cluster(self) -> Array:
        """n/(n − 1) for each of the group's own clusters, or 0 for a stratum's only cluster."""
        n = self.design.stratum_size[self.clusters]
        return n / np.where(n > 1, n - 1, np.inf)

    def stratified_totals(self, left_out: Array, by_stratum: Array) -> Array:
        """T + T(h)/(n − 1) − t(j) · n/(n − 1), as an array of cells by replicates.

        `left_out` holds the last term in that shape, with zeros for the full sample in column 0.
        `by_stratum` holds T(h), as an array of cells by strata.
        """
        total = by_stratum.sum(axis=-1, keepdims=True)
        # Totals are whole numbers. Rounding makes a total that loses its only woman exactly zero.
        return np.rint(total + (by_stratum @ self._added_share - left_out))

    @cached_property
    def _added_share(self) -> "sparse.csr_array":
        """Strata by replicates: the share of T(h) that each replicate adds, 1/(n − 1)."""
        from scipy import sparse

        assert self.design.stratum is not None
        n = self.design.stratum_size[self.affected]
        share = 1 / np.where(n > 1, n - 1, np.inf)
        if not self.is_grouped:
            # One replicate stands for all of a stratum's clusters that have no woman of the
            # group. It leaves out only one of them, so it must add T(h)/(n − 1) only once.
            share /= np.bincount(self.replicate)[self.replicate]
        stratum = np.unique(self.design.stratum[self.affected], return_inverse=True)[1]
        return sparse.csr_array((share, (stratum, self.replicate)), (stratum.max() + 1, self.rows))

    @cached_property
    def root_coefficients(self) -> Array:
        """√((n − 1)/n) for each affected cluster, for covariances.

        Here n is counted in the whole sample even without strata, so that two groups have the
        same coefficients. A group's own standard error uses its own k.
        """
        return np.sqrt(1 - 1 / self.design.stratum_size[self.affected])

    @cached_property
    def to_variance_units(self) -> "sparse.csr_array":
        """Variance units by replicates: it turns the deviations r(j) − r into one for each unit
        of the whole sample, scaled so that their squares sum to the variance."""
        from scipy import sparse

        unit = self.design.variance_unit[self.affected]
        if self.is_grouped:
            entries = np.sqrt(self.coefficients), (np.unique(unit), np.arange(1, self.rows))
        else:
            entries = self.root_coefficients, (unit, self.replicate)
        return sparse.csr_array(entries, (self.design.variance_unit.max() + 1, self.rows))


def jackknife(design: SampleDesign, clusters: Array, delete_one: bool) -> Jackknife:
    """The replicates of a group that has women in these clusters, given in ascending order.

    `delete_one` forbids the grouped jackknife, however many clusters there are.
    """
    is_grouped = not delete_one and len(clusters) > design.most_replicates
    if design.stratum is None:
        affected = left_out = clusters
    else:
        affected = np.flatnonzero(np.isin(design.stratum, design.stratum[clusters]))
        # A stratum's clusters with no woman of the group all give the same replicate. It is
        # computed once, and its coefficient below counts them all.
        label_of_stratum = design.clusters + design.stratum[affected]  # above every cluster's
        left_out = np.where(np.isin(affected, clusters), affected, label_of_stratum)
    if is_grouped:
        left_out = design.variance_unit[affected]
    # Affected clusters with the same label in `left_out` share a replicate.
    labels, replicate = np.unique(left_out, return_inverse=True)

    if design.stratum is None:
        coefficients = np.full(len(labels), (len(labels) - 1) / len(labels))
    else:
        coefficients = np.bincount(replicate, 1 - 1 / design.stratum_size[affected])
        if is_grouped:  # a unit's clusters are left out together, so it takes their mean
            coefficients = coefficients / np.bincount(replicate)
    return Jackknife(design, clusters, affected, replicate + 1, coefficients, is_grouped)


@np.errstate(invalid="ignore")  # an infinite replicate is an undefined one
def standard_error(replicates: Array, coefficients: Array | None = None) -> Array:
    """√Σ coefficient(j) · (r(j) − r)².

    Parameters
    ----------
    replicates
        The full-sample estimate r in row 0, and r(j) in each later row.
    coefficients
        One for each replicate. The default is (k − 1)/k, for k replicates.

    Returns
    -------
    Array
        The standard error of each column. It is NaN if a replicate is undefined, or if the design
        allows no variance, as with a single cluster.

    Examples
    --------
    Three of four women, each in her own cluster, are mothers:

    >>> float(standard_error(np.array([3 / 4, 2 / 3, 2 / 3, 2 / 3, 1])).round(6))
    0.25
    """
    k = len(replicates) - 1
    if coefficients is None:
        coefficients = np.full(k, (k - 1) / max(k, 1))
    if k < 1 or not np.count_nonzero(coefficients):
        return np.full(replicates.shape[1:], np.nan)
    deviations = replicates[1:] - replicates[0]
    return np.sqrt(coefficients @ np.square(deviations, out=deviations))
