"""Simulated panels of forecasts in which the truth about the models is known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtri

from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.losses import quantile_score

LEVELS = np.array([0.01, 0.05])


@dataclass(frozen=True)
class Series:
    name: str
    models: list
    dates: np.ndarray
    returns: np.ndarray
    var: np.ndarray  # by model, level and date
    horizon: int

    def frame(self):
        model, level, day = np.indices(self.var.shape).reshape(3, -1)
        columns = {
            "series": self.name,
            "date": self.dates[day],
            "model": np.array(self.models)[model],
            "tail": "lower",
            "level": LEVELS[level],
            "return": self.returns[day],
            "var": self.var.ravel(),
        }
        if self.horizon > 1:
            columns["horizon"] = self.horizon
        return pd.DataFrame(columns)

    def losses(self):
        """As from the frame, but quick enough for thousands of panels."""
        loss = quantile_score(LEVELS[:, None], -self.returns, self.var)
        hit = -self.returns > self.var
        return DailyLosses(self.models, LEVELS, self.dates, loss, hit, self.horizon)


def _persistent(rng, shape, memory):
    """Standard normal AR(1) series along the last axis."""
    draws = rng.standard_normal(shape) * np.sqrt(1 - memory**2)
    draws[..., 0] = rng.standard_normal(shape[:-1])
    return lfilter([1], [1, -memory], draws)


def _linked(common, own, correlation):
    return np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own


def panel(rng, errors, series=8, days=750, correlation=0.6, horizon=1):
    """Each series' forecasts. `errors` gives each model's typical error in log volatility.

    Returns, volatilities and the models' errors all move together across the series, and the
    errors last for about ten days. Models with errors of one size are equally good. Each series
    has its own first day and its own holidays.
    """

    def across(memory):
        draws = _persistent(rng, (1 + series, days + horizon), memory)
        return _linked(draws[0], draws[1:], correlation)

    volatility = 0.01 * np.exp(0.4 * across(0.98))
    windows = np.lib.stride_tricks.sliding_window_view
    returns = windows(volatility * across(0), horizon, axis=1).sum(axis=2)[:, :days]
    truth = np.sqrt(windows(volatility**2, horizon, axis=1).sum(axis=2))[:, :days]
    beliefs = np.array([truth * np.exp(size * across(0.9)[:, :days]) for size in errors.values()])
    dates = np.datetime64("2015-01-01") + np.arange(days)
    for i in range(series):
        traded = (rng.random(days) > 0.03) & (np.arange(days) >= i * days // (4 * series))
        var = -ndtri(LEVELS)[:, None] * beliefs[:, None, i, traded]
        yield Series(f"s{i}", list(errors), dates[traded], returns[i, traded], var, horizon)


def panel_frame(rng, errors, **design):
    return pd.concat([one.frame() for one in panel(rng, errors, **design)], ignore_index=True)
