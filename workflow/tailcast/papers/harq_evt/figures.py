"""Figures 1-3."""

from collections.abc import Iterator

from tailcast.models.registry import label
from tailcast.reports import plots
from tailcast.reports.plots import Plot
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import percent

DAYS_SHOWN = 200


def figures(results: Results) -> Iterator[Plot]:
    for draw in (_series, _tails, _forecasts):
        for series in results:
            yield from draw(series, results)


def _series(series: SeriesResults, results: Results) -> Iterator[Plot]:
    if curves := series.curves("series"):
        shown = {
            "Price": curves["close"],
            "Return (%)": 100 * curves["return"],
            "RV × 10⁴": 1e4 * curves["rv"],
        }
        yield plots.of(
            series, "figure1", "Figure 1. Price, return and RV", plots.stacked_series(shown)
        )


def _tails(series: SeriesResults, results: Results) -> Iterator[Plot]:
    if not series.found("tails", "lower"):
        return
    figure, axes = plots.panels(1, 2, height=2.5, sharey=True)
    for panel, side in zip(axes, ("lower", "upper"), strict=True):
        (observed, empirical), (model, fitted) = series.curves(f"tail {side}").items()
        panel.plot(empirical, "o", markersize=2.5, color=plots.ORANGE, label=observed)
        panel.plot(fitted, color=plots.BLUE, linewidth=1.3, label=model)
        title = "{} tail: shape {shape:.2f}, scale {scale:.2f}"
        panel.set_title(title.format(side.capitalize(), **series.found("tails", side)))
        panel.set_xlabel("Excess of the standardised return over the threshold")
    axes[0].set_ylabel("Distribution function")
    plots.legend(figure, axes[0])
    yield plots.of(
        series, "figure2", "Figure 2. Empirical and fitted tails", figure, "On the whole sample."
    )


def _forecasts(series: SeriesResults, results: Results) -> Iterator[Plot]:
    model = "harq" if "harq" in series.models else series.models[0]
    curves = {
        f"{percent(level)} VaR": series.var_path(model, level).iloc[:DAYS_SHOWN]
        for level in results.nearest_levels(0.1, 0.05, 0.01)
    }
    figure = plots.var_panels([(label(model), curves)])
    yield plots.of(series, "figure3", f"Figure 3. The first {DAYS_SHOWN} forecasts", figure)
