"""Innovation and predictive distributions: densities, quantiles and tail means."""
