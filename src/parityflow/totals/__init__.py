"""Weighted totals by cluster and by group, which are all that an estimator takes.

- `spec`: a method declares what each woman contributes to each cell of a table.
- `tabulate`: the contributions are multiplied by the women's weights, and added up by cluster.
- `by_cluster`: the result, `ClusterTotals`. The package `variance` makes replicates from it.
- `group_totals`: `Totals`, one group's totals and their replicates, as an estimator takes them.
- `audit_tables`: the same totals, laid out as tables for people to read.

A *group* is a domain of estimation, such as rural Bihar. A *grouping* is a set of groups, such as
state by residence. A *case* is one variant of a method's table, such as one period of time.
"""
