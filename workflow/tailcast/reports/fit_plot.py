"""The picture of one fit."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailcast.distributions.base import Distribution
from tailcast.distributions.symmetric import Normal
from tailcast.reports import plots

LAGS = 30


def fit_figure(
    title: str,
    mean: pd.Series,
    volatility: pd.Series,
    residuals: pd.Series,
    distribution: Distribution | None,
    path: str | Path | None,
) -> Figure:
    """Without a `distribution` that holds on all days, the Q-Q plot uses the normal one."""
    with mpl.rc_context(plots.STYLE):
        figure = Figure((plots.WIDTH, 5.4), layout="constrained")
        axes = figure.subplot_mosaic([["series", "series"], ["quantiles", "squares"]])
        series = axes["series"]
        returns = mean + volatility * residuals
        series.plot(100 * returns, color=plots.GREY, linewidth=0.5, label="Return")
        series.plot(100 * (mean + 2 * volatility), color=plots.BLUE, label="Mean ± 2 volatilities")
        series.plot(100 * (mean - 2 * volatility), color=plots.BLUE)
        series.set(title=title, ylabel="Return (%)")
        series.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0)

        _quantiles(axes["quantiles"], residuals.to_numpy(), distribution)
        squares = residuals**2
        correlations = pd.Series({lag: squares.autocorr(lag) for lag in range(1, LAGS + 1)})
        plots.correlogram(axes["squares"], correlations, len(squares), "Squared residuals")
        axes["squares"].set_ylabel("Autocorrelation")
        if path is not None:
            figure.savefig(path)
    return figure


def _quantiles(axes: Axes, residuals: np.ndarray, distribution: Distribution | None) -> None:
    name = "the fitted distribution"
    if distribution is None:
        name, distribution = "the normal distribution", Normal()
    levels = (np.arange(len(residuals)) + 0.5) / len(residuals)
    lower = distribution.tail(levels[levels <= 0.5])[0][0]
    upper = -distribution.mirrored().tail(1 - levels[levels > 0.5])[0][0]
    axes.axline((0, 0), slope=1, color=plots.INK, linewidth=0.5)
    axes.plot(np.append(lower, upper), np.sort(residuals), "o", markersize=2)
    axes.set(
        title=f"Residuals against {name}", xlabel="Quantile of the distribution", ylabel="Residual"
    )
    axes.margins(x=0.04)
