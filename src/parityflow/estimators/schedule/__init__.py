"""Pasupuleti & Chattopadhyay's schedules: rates by age and birth order, summed or fitted."""

from parityflow.estimators.schedule.clusters import cluster_regions
from parityflow.estimators.schedule.empirical import schedule_empirical, tempo_adjust
from parityflow.estimators.schedule.fitted import schedule_curve
from parityflow.estimators.schedule.glossary import FLAGS, MEASURES

__all__ = [
    "FLAGS",
    "MEASURES",
    "cluster_regions",
    "schedule_curve",
    "schedule_empirical",
    "tempo_adjust",
]
