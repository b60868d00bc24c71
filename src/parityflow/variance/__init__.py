"""Standard errors, covariances and confidence intervals, by the jackknife over clusters.

A standard error is made in five steps.

1. `totals.tabulate` adds the women's weights up to totals by cluster.
2. `jackknife.jackknife` decides, for one group of women (a domain), which clusters each replicate
   leaves out, and the coefficient of each replicate in the variance.
3. `replicates.GroupReplicates` computes the group's totals in the full sample, and in each
   replicate by subtracting the totals of the clusters that are left out.
4. A method's estimator turns totals into an estimate. It treats all the replicates alike, so it
   returns the full-sample estimate r and every replicate's estimate r(j) in one array.
5. `jackknife.standard_error` returns √Σ coefficient(j) · (r(j) − r)².

`analysis.survey` takes steps 2 to 4 for every group and method, and `analysis.rows` takes step 5.
Cox models and smoothed districts have standard errors of their own, in their methods' modules.

`confidence_intervals` turns an estimate and its standard error into a 95% confidence interval:
Wilson's for an estimate that its method marks as a proportion, and otherwise ± 1.96 SE.
`covariance` pairs the replicates of two groups, for the standard error of their difference.
"""
