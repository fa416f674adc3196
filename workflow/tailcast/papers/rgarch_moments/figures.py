"""Figures 1-2."""

from collections.abc import Iterator

from tailcast.models.registry import label
from tailcast.reports import plots
from tailcast.reports.plots import Plot
from tailcast.reports.results import Results, SeriesResults

_NAMES = {"return": "Return (%)", "rv": "RV × 10⁴", "rs": "RS", "rk": "RK"}


def figures(results: Results) -> Iterator[Plot]:
    for series in results:
        yield from _moments(series)
    for series in results:
        figure = plots.stacked_series(
            {_NAMES[name]: x for name, x in series.curves("series").items()}
        )
        yield plots.of(series, "figure2", "Figure 2. Returns and realized measures", figure)


def _moments(series: SeriesResults) -> Iterator[Plot]:
    for model in series.models:
        if curves := series.curves(f"moments {model}"):
            figure, axes = plots.panels(2, height=3.4, sharex=True)
            for panel, (parameter, moment) in zip(
                axes, (("s", "skewness"), ("k", "kurtosis")), strict=True
            ):
                panel.plot(curves[moment], linewidth=0.6, label="The density's true moment")
                panel.plot(curves[parameter], linewidth=0.6, label="Its parameter, s or k")
                panel.set_ylabel(moment.capitalize())
            plots.legend(figure, axes[0])
            title = "Figure 1. Parameters and true moments"
            yield plots.of(series, "figure1", title, figure, f"{label(model)} on the whole sample.")
