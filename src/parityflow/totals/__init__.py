"""Weighted totals by cluster and by group, which are all that an estimator takes."""
