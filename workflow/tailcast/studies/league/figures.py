"""The league at a glance, and each series' best model over time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tailcast.models.registry import label
from tailcast.reporting import plots
from tailcast.reporting.plots import Plot
from tailcast.reporting.table import percent
from tailcast.studies.league.standings import OURS, benchmark, cells, pooled
from tailcast.studies.results import Results, Sample, select

WORST_SHOWN = 1.3


def figures(results: Results) -> Iterator[Plot]:
    yield _at_a_glance(results)
    for sample in results:
        ratios = select(cells(results), series=sample.key, model=results.models)
        best = ratios.groupby("model")["ratio"].mean().idxmin()
        level = min(results.levels)
        paths = sample.by_model(list(dict.fromkeys([best, benchmark(results)])), level)
        title = f"The best model's {percent(level)} VaR"
        yield plots.of(sample, "best", title, plots.var_panels([("", paths)]))


def _at_a_glance(results: Results) -> Plot:
    table, samples = pooled(results), list(results)
    figure, (loss, passing, tomorrow) = plots.panels(
        1, 3, height=1.3 + 0.165 * len(table), sharey=True, width_ratios=[2.2, 1.1, 1.1]
    )
    place = pd.Series(np.arange(len(table)), table.index)
    colours = [plots.RED if model == OURS else plots.BLUE for model in table.index]
    by_series = cells(results).groupby(["model", "series"])["ratio"].mean().reset_index()
    if len(samples) > 1:
        inside = by_series[by_series["ratio"] <= WORST_SHOWN]
        loss.plot(
            inside["ratio"], place[inside["model"]], "|", color=plots.GREY, label="One series"
        )
    shown = table["ratio"].clip(upper=WORST_SHOWN)
    loss.scatter(shown, place, 22, colours, zorder=3, label="Pooled")
    for model, ratio in table["ratio"][table["ratio"] > WORST_SHOWN].items():
        loss.text(WORST_SHOWN, place[model], f"{ratio:.2f}   ", ha="right", va="center", size=7)
    loss.axvline(1, color=plots.INK, linewidth=0.6)
    loss.set(
        title="Which are best",
        xlabel=f"Quantile loss relative to {label(benchmark(results))}",
        xmargin=0.04,
    )
    loss.set_yticks(place, [label(model) for model in table.index])
    loss.set_ylim(len(table) - 0.4, -0.6)
    if len(samples) > 1:
        loss.legend(loc="upper right")

    passing.barh(place, 100 * table["passes"] / table["tested"], 0.62, color=colours)
    passing.set(title="Which pass", xlabel="Coverage tests passed (%)", xlim=(0, 100))
    if not table["tested"].any():
        passing.text(50, place.mean(), "Too few days", ha="center")
    _tomorrow(tomorrow, results, samples[0], place, colours)
    note = "Models are ordered by their pooled loss; lower is better."
    return Plot("league", "The league at a glance", note, figure, results.simulated, lead=True)


def _tomorrow(
    axes: Axes, results: Results, sample: Sample, place: pd.Series, colours: list[str]
) -> None:
    level = min(results.levels)
    rows = select(sample.next_day, level=level, variant="default", tail=results.tails[0])
    var = rows.drop_duplicates("model").set_index("model")["var"].reindex(place.index)
    axes.barh(place, 100 * var, 0.62, color=colours)
    axes.set_title(f"Tomorrow's {percent(level)} VaR")
    when = f"{rows['date'].iloc[0]:%Y-%m-%d}" if len(rows) else "not forecast"
    axes.set_xlabel(f"Loss (%), {when}\n{sample.label[:30]}")
