"""Covariances between estimates, within one group and between two.

Two groups that share clusters have correlated estimates. Their replicates are therefore paired by
the cluster that they leave out, or by the variance unit if either jackknife is grouped.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parityflow.arrays import Array
from parityflow.variance.jackknife import Jackknife


@dataclass(frozen=True)
class ReplicatedEstimates:
    """Several estimates of one group, each with its replicates."""

    values: Array  # a column for each estimate; row 0 is the full sample, and row j replicate j
    jackknife: Jackknife

    @cached_property
    def _deviations_by_cluster(self) -> Array:
        """r(j) − r for each affected cluster, scaled so that the squares sum to the variance."""
        deviations = (self.values - self.values[0]).take(self.jackknife.replicate, axis=0)
        return deviations * self.jackknife.root_coefficients[:, None]

    @cached_property
    def _deviations_by_unit(self) -> Array:
        """The scaled deviations r(j) − r for each variance unit of the whole sample."""
        return self.jackknife.to_variance_units @ (self.values - self.values[0])

    @cached_property
    def covariance(self) -> Array:
        """The covariance matrix of these estimates."""
        is_grouped = self.jackknife.is_grouped
        deviations = self._deviations_by_unit if is_grouped else self._deviations_by_cluster
        return deviations.T @ deviations

    def joint_covariance(self, other: "ReplicatedEstimates") -> Array:
        """The covariance matrix of these estimates followed by another group's."""
        if self.jackknife.is_grouped or other.jackknife.is_grouped:
            deviations = np.hstack([self._deviations_by_unit, other._deviations_by_unit])
            return deviations.T @ deviations
        position, shared = _locate(self.jackknife.affected, other.jackknife.affected)
        ours, theirs = self._deviations_by_cluster, other._deviations_by_cluster
        between = ours.compress(shared, axis=0).T @ theirs.take(position[shared], axis=0)
        return np.vstack(
            [np.hstack([self.covariance, between]), np.hstack([between.T, other.covariance])]
        )

    def paired_replicates(self, other: "ReplicatedEstimates") -> tuple[Array, Array, Array] | None:
        """Both groups' estimates without each cluster that affects either, and the coefficients.

        Any function of both groups can be computed on these. It gives None if either group is
        affected by more clusters than the design's limit on replicates.
        """
        design = self.jackknife.design
        affected = self.jackknife.affected, other.jackknife.affected
        if max(map(len, affected)) > design.most_replicates:
            return None
        clusters = np.union1d(*affected)
        coefficients = 1 - 1 / design.stratum_size[clusters]
        return self._without_each(clusters), other._without_each(clusters), coefficients

    def _without_each(self, clusters: Array) -> Array:
        """The full-sample estimates, followed by the estimates without each of these clusters.

        Leaving out a cluster that does not affect the group gives its full-sample estimate.
        """
        position, affects = _locate(clusters, self.jackknife.affected)
        return self.values[np.append(0, np.where(affects, self.jackknife.replicate[position], 0))]


def _locate(wanted: Array, among: Array) -> tuple[Array, Array]:
    """The position of each wanted value in an ascending array, and whether it is there at all."""
    position = np.minimum(np.searchsorted(among, wanted), len(among) - 1)
    return position, among[position] == wanted
