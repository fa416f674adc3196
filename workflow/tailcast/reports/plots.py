"""The one plot style, and the kinds of plot that several papers share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailcast.reports.table import SIMULATED, Place

if TYPE_CHECKING:
    from tailcast.reports.results import SeriesResults

# The palette of Okabe and Ito, which survives colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9",
)  # fmt: skip
GREY, INK = "#a0a6ad", "#1f2933"
WIDTH = 8.5
STYLE: Any = {
    "font.size": 8.5, "text.color": INK, "text.parse_math": False, "lines.linewidth": 0.9,
    "axes.prop_cycle": cycler(color=COLOURS), "axes.spines.top": False,
    "axes.spines.right": False, "axes.edgecolor": "#52606d", "axes.titlesize": 9,
    "axes.titlelocation": "left", "axes.titleweight": "bold", "axes.grid": True,
    "axes.axisbelow": True, "axes.xmargin": 0.01, "grid.color": "#e8ebee", "legend.frameon": False,
    "date.converter": "concise", "savefig.dpi": 150,
}  # fmt: skip


@dataclass(frozen=True)
class Plot:
    name: str  # of its file
    title: str
    note: str
    figure: Figure
    simulated: bool
    place: Place = ""

    def at(self, place: Place) -> "Plot":
        return replace(self, place=place)


def of(series: "SeriesResults", name: str, title: str, figure: Figure, note: str = "") -> Plot:
    """A plot of one series."""
    return Plot(f"{name}_{series.key}", f"{title}: {series.label}", note, figure, series.simulated)


def write_figures(plots: Iterable[Plot], folder: Path) -> list[dict[str, Any]]:
    """Draw and save the plots one by one, and return their captions."""
    folder.mkdir(parents=True, exist_ok=True)
    captions = []
    with mpl.rc_context(STYLE):
        for plot in plots:
            if plot.simulated:
                plot.figure.suptitle(SIMULATED[:-1], x=0.995, ha="right", color=RED, size=8.5)
            path = folder / f"{plot.name}.png"
            plot.figure.savefig(path, metadata={"Software": None})
            plot.figure.clear()
            captions.append({**vars(plot), "figure": str(path)})
    return captions


def panels(
    rows: int = 1, columns: int = 1, height: float = 2.7, **shared: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure((WIDTH, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def legend(figure: Figure, axes: Axes) -> None:
    """One legend under all the panels, clear of the data."""
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=len(labels) if len(labels) < 6 else 3
    )


def var_panels(
    contents: Sequence[tuple[str, Mapping[str, pd.DataFrame]]], points: bool = False
) -> Figure:
    """For each title, daily losses under its VaR curves, with a dot where the first is exceeded.

    A curve is a frame of `loss` and `var` by date, in decimal returns or else in `points`.
    """
    figure, axes = panels(len(contents), height=0.8 + 1.7 * len(contents), sharex=True)
    unit = 1 if points else 100
    for panel, (title, curves) in zip(axes, contents, strict=True):
        name, first = next(iter(curves.items()))
        panel.plot(unit * first["loss"], color=GREY, linewidth=0.5, label="Loss")
        for i, (each, rows) in enumerate(curves.items()):
            panel.plot(unit * rows["var"], label=each, zorder=3 - i / 10)
        hits = first["loss"][first["loss"] > first["var"]]
        panel.plot(unit * hits, "o", color=INK, markersize=2, label=f"Beyond {name}", zorder=4)
        panel.set(title=title, ylabel="Loss (points)" if points else "Loss (%)")
    legend(figure, axes[0])
    return figure


def stacked_series(series: Mapping[str, pd.Series], logarithmic: bool = False) -> Figure:
    """A panel for each series, on one time axis."""
    figure, axes = panels(len(series), height=0.9 + 1.25 * len(series), sharex=True)
    for panel, (name, values) in zip(axes, series.items(), strict=True):
        panel.plot(values, linewidth=0.5)
        panel.set_ylabel(name)
        if logarithmic:
            panel.set_yscale("log")
            panel.yaxis.set_major_formatter("{x:.0e}")
            panel.minorticks_off()
    return figure


def correlogram(axes: Axes, correlations: pd.Series, days: float, title: str) -> None:
    """Bars by lag, over the 95% band of white noise."""
    band = 1.96 / np.sqrt(days)
    axes.axhspan(-band, band, color=SKY, alpha=0.25, linewidth=0)
    axes.vlines(correlations.index, 0, correlations.to_numpy(), linewidth=1.8)
    axes.axhline(0, color=INK, linewidth=0.5)
    axes.set(title=title, xlabel="Lag (days)", xlim=(0, correlations.index.max() + 1))
    axes.locator_params(axis="x", integer=True)
