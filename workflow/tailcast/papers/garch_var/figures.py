"""Figures 1-9. As in the paper, losses and VaR are in index points."""

from collections.abc import Iterator

import pandas as pd

from tailcast.models.registry import label
from tailcast.reports import plots
from tailcast.reports.plots import Plot
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import percent

_GARCH = ("garch-normal", "garch-t", "garch-ged")


def figures(results: Results) -> Iterator[Plot]:
    for series in results:
        yield from _one_model(series, results, {1: "simple", 2: "riskmetrics"})
        curves = series.curves("series")
        figure = plots.stacked_series({"Return (%)": 100 * curves["return"]})
        yield plots.of(series, "figure3", "Figure 3. Returns of the first window", figure)
        figure, axes = plots.panels(1, 2, height=2.1, sharey=True)
        for panel, (name, values) in zip(axes, series.curves("correlogram").items(), strict=True):
            plots.correlogram(panel, values, len(curves["return"]), name)
        axes[0].set_ylabel("Correlation")
        note = "The band holds 95% of white noise."
        yield plots.of(series, "figure4", "Figure 4. Correlograms of returns", figure, note)
        figure = plots.stacked_series({"Residual (%)": 100 * curves["residual"]})
        yield plots.of(series, "figure5", "Figure 5. Residuals of the AR(2)", figure)
        yield from _one_model(series, results, dict(enumerate(_GARCH, 6)))
        yield from _overlay(series, results)


def _in_points(series: SeriesResults, rows: pd.DataFrame) -> pd.DataFrame:
    change = series.market.daily["close"].diff().loc[rows.index]
    return rows.assign(loss=change.where(rows["tail"] == "upper", -change), var=rows["var_points"])


def _one_model(series: SeriesResults, results: Results, models: dict[int, str]) -> Iterator[Plot]:
    for place, model in models.items():
        if model in series.models:
            curves = {
                f"{percent(1 - level)} VaR": _in_points(series, series.var_path(model, level))
                for level in results.nearest_levels(0.05, 0.01)
            }
            figure = plots.var_panels([("", curves)], points=True)
            yield plots.of(
                series, f"figure{place}", f"Figure {place}. Absolute VaR of {label(model)}", figure
            )


def _overlay(series: SeriesResults, results: Results) -> Iterator[Plot]:
    (level,) = results.nearest_levels(0.05)
    models = [model for model in _GARCH if model in series.models]
    shown = [
        (title, {name: _in_points(series, rows) for name, rows in curves.items()})
        for title, variant in (
            ("Unit-variance quantiles", "default"),
            ("The paper's multipliers", "printed"),
        )
        if (curves := series.by_model(models, level, variant=variant))
    ]
    if shown:
        title = f"Figure 9. The GARCH models' {percent(1 - level)} VaR"
        yield plots.of(series, "figure9", title, plots.var_panels(shown, points=True))
