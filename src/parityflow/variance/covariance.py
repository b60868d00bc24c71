"""How two groups' figures vary together, over the replicates of the whole sample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parityflow.arrays import Array
from parityflow.variance.jackknife import Jackknife


@dataclass(frozen=True)
class Covariance:
    """Some figures of one group: a column for each, and a row for each of its replicates."""

    values: Array
    scheme: Jackknife

    @cached_property
    def _by_cluster(self) -> Array:
        """Deviations, scaled so that their squares sum to a variance."""
        deviations = (self.values - self.values[0]).take(self.scheme.replicate, axis=0)
        return deviations * self.scheme.scale[:, None]

    @cached_property
    def _by_batch(self) -> Array:
        return self.scheme.by_batch @ (self.values - self.values[0])

    @cached_property
    def covariance(self) -> Array:
        deviations = self._by_batch if self.scheme.is_grouped else self._by_cluster
        return deviations.T @ deviations

    def joint_covariance(self, other: "Covariance") -> Array:
        """Of these figures, followed by the other's."""
        if self.scheme.is_grouped or other.scheme.is_grouped:
            deviations = np.hstack([self._by_batch, other._by_batch])
            return deviations.T @ deviations
        place, shared = _places(self.scheme.moved, other.scheme.moved)
        across = self._by_cluster[shared].T @ other._by_cluster[place[shared]]
        joint, own = np.empty((sum(across.shape),) * 2), len(across)
        joint[:own, :own], joint[own:, own:] = self.covariance, other.covariance
        joint[:own, own:], joint[own:, :own] = across, across.T
        return joint

    def side_by_side(self, other: "Covariance") -> tuple[Array, Array, Array] | None:
        """Both groups' figures in the same replicates, and each replicate's weight in a variance.
        None if there would be too many."""
        design, moved = self.scheme.design, (self.scheme.moved, other.scheme.moved)
        if max(map(len, moved)) > design.most_replicates:
            return None
        clusters = np.union1d(*moved)
        return self._on(clusters), other._on(clusters), 1 - 1 / design.stratum_size[clusters]

    def _on(self, clusters: Array) -> Array:
        place, moves = _places(clusters, self.scheme.moved)
        return self.values[np.append(0, np.where(moves, self.scheme.replicate[place], 0))]


def _places(wanted: Array, among: Array) -> tuple[Array, Array]:
    """Where each wanted value stands in an ascending array, and whether it is there at all."""
    place = np.minimum(np.searchsorted(among, wanted), len(among) - 1)
    return place, among[place] == wanted
