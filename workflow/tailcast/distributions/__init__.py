"""Innovation and predictive laws: densities, quantiles and tail means."""
