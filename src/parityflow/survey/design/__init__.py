"""The sample design: weights, clusters, strata and all-women factors."""
