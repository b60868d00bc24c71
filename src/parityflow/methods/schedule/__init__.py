"""Pasupuleti & Chattopadhyay's schedules: rates by age and birth order, summed or fitted."""

from parityflow.methods.schedule.clusters import cluster_regions
from parityflow.methods.schedule.empirical import schedule_empirical, tempo_adjust
from parityflow.methods.schedule.fitted import schedule_curve
from parityflow.methods.schedule.method import EMPIRICAL, PK1, WALD

__all__ = [
    "EMPIRICAL",
    "PK1",
    "WALD",
    "cluster_regions",
    "schedule_curve",
    "schedule_empirical",
    "tempo_adjust",
]
