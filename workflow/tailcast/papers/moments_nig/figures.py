"""Figures 1-2."""

from collections.abc import Iterator

from tailcast.reports import plots
from tailcast.reports.plots import Plot
from tailcast.reports.results import Results
from tailcast.reports.table import percent

_NAMES = {"rv": "Variance", "m3": "|Third moment|", "m4": "Fourth moment"}


def figures(results: Results) -> Iterator[Plot]:
    for series in results:
        curves = series.curves("moments")
        if shown := {
            heading: curves[name].abs() for name, heading in _NAMES.items() if name in curves
        }:
            figure = plots.stacked_series(shown, logarithmic=True)
            yield plots.of(
                series, "figure1", "Figure 1. Realized moments", figure, "On log scales."
            )
    for series in results:
        leading = [model for model in ("rm-ewma-nig", "heavy") if model in series.models][:1]
        models = [m for m in (*leading, "t-fhs") if m in series.models] or series.models[:2]
        panels = []
        for level in results.nearest_levels(0.01, 0.005, 0.001):
            paths = series.by_model(models, level)
            averages = ", ".join(f"{name} {rows['var'].mean():.2%}" for name, rows in paths.items())
            panels.append((f"{percent(1 - level)} VaR. Averages: {averages}", paths))
        yield plots.of(series, "figure2", "Figure 2. VaR and losses", plots.var_panels(panels))
