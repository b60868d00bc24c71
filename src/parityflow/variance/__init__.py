"""Standard errors, covariances and confidence intervals, by the jackknife over clusters."""
