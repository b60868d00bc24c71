"""Pasupuleti & Chattopadhyay's schedules: rates by age and birth order, summed or fitted."""

from parityflow.methods.schedule.clusters import cluster_regions
from parityflow.methods.schedule.method import EMPIRICAL, PK1, WALD

__all__ = ["EMPIRICAL", "PK1", "WALD", "cluster_regions"]
