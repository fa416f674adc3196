"""Comparisons of models by their losses, on one series and over a panel."""
