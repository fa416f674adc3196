"""Figures 1-5."""

from collections.abc import Iterator

import pandas as pd

from tailcast.models.registry import label
from tailcast.reports import plots
from tailcast.reports.plots import Plot
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import percent

_STATES = {
    "mu": "μ",
    "lambda": "λ",
    "v": "v",
    "eta": "η",
    "mu1": "μ, first slot",
    "v1": "v, first slot",
}


def figures(results: Results) -> Iterator[Plot]:
    yield from _season(results)
    for draw in (_in_sample, _correlograms, _densities, _out_of_sample):
        for series in results:
            yield from draw(series, results)


def _season(results: Results) -> Iterator[Plot]:
    cycles = {s.label: curves["return"] for s in results if (curves := s.curves("season"))}
    if not cycles:
        return
    figure, axes = plots.panels(len(cycles), height=0.7 + 1.3 * len(cycles), sharex=True)
    months = pd.date_range("2000-01-01", periods=12, freq="MS")
    for panel, (name, cycle) in zip(axes, cycles.items(), strict=True):
        panel.plot(100 * cycle)
        panel.set(title=name, ylabel="q (%)")
        panel.set_xticks(months.day_of_year - 1, months.strftime("%b"))
    note = "The mean loss on each calendar day of the first window, less its trend."
    yield Plot("figure1", "Figure 1. The yearly cycle", note, figure, results.simulated)


def _in_sample(series: SeriesResults, results: Results) -> Iterator[Plot]:
    models = [m for m in ("nig-dcs", "nig-dcs-30min") if m in series.models]
    if models:
        (level,) = results.nearest_levels(0.05)
        figure = plots.var_panels(
            [(f"{percent(level)} VaR", series.by_model(models, level, sample="in"))]
        )
        yield plots.of(series, "figure2", "Figure 2. In-sample VaR", figure)


def _correlograms(series: SeriesResults, results: Results) -> Iterator[Plot]:
    if curves := series.curves("correlogram"):
        rows = -(-len(curves) // 2)
        figure, axes = plots.panels(rows, 2, height=0.3 + 1.4 * rows, sharey=True)
        for panel, (state, correlations) in zip(axes, curves.items(), strict=False):
            plots.correlogram(panel, correlations, series.windows[0], f"Score of {_STATES[state]}")
        figure.supylabel("Autocorrelation", size="medium")
        note = (
            "The band holds 95% of white noise with a constant variance. A score's variance moves, "
            "so more bars leave the band by chance; Tables A5 to A8 allow for that."
        )
        yield plots.of(
            series, "figure3", "Figure 3. Correlograms of the scores in sample", figure, note
        )


def _densities(series: SeriesResults, results: Results) -> Iterator[Plot]:
    for model in ("nig-dcs-30min", "nig-dcs"):
        if curves := series.curves(f"density {model}"):
            figure, (axes,) = plots.panels(height=2.4)
            for date, density in curves.items():
                axes.plot(100 * density.index, density / 100, label=date, linewidth=1.3)
            axes.set(xlabel="Daily return (%)", ylabel="Density")
            plots.legend(figure, axes)
            note = (
                f"{label(model)} on the days with the lowest, the median and the highest variance."
            )
            yield plots.of(series, "figure4", "Figure 4. Predictive densities", figure, note)
            return


def _out_of_sample(series: SeriesResults, results: Results) -> Iterator[Plot]:
    wanted = ("nig-dcs-30min", "nig-dcs", "rgarch-sstd-rv", "rgarch-sstd-rrv")
    models = [m for m in wanted if m in series.models] or series.models[:3]
    levels = results.nearest_levels(0.06, 0.05, 0.04)
    figure = plots.var_panels([(f"{percent(x)} VaR", series.by_model(models, x)) for x in levels])
    yield plots.of(series, "figure5", "Figure 5. Out-of-sample VaR", figure)
