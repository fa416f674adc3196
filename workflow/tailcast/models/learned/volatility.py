"""Step 1 of the learned model: a volatility for each day of each window, and for the day after.

A base with fixed weights is adjusted to the series by a Bayesian regression within the window: how
far the day's size exceeded the base, on nine signals. The prior is learned across series, so a
short or quiet window keeps the typical response and a long one earns its own.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tailcast.models.learned import filters
from tailcast.rolling.history import Block

MEASURE_WEIGHT = 0.75  # of realized variance against the range, on a day that has both
WEEKDAY_PRIOR_DAYS = 60.0

# Companies report every 13 weeks, most regularly after 52, and over the years slip by a week.
_QUARTERS = np.arange(1, 16)
_ON_TIME = 0.88**_QUARTERS * np.where(_QUARTERS % 4 == 0, 1.6, 1)
_LATE = _QUARTERS[3:]
ECHO_LAGS = np.concatenate([91 * _QUARTERS, 91 * _LATE + 7])
ECHO_WEIGHTS = np.concatenate([_ON_TIME, np.full(len(_LATE), 0.25)]) / 10


@dataclass(frozen=True)
class Prior:
    """A normal law of the slopes. The precision is in units of the regression's error variance."""

    mean: np.ndarray
    precision: np.ndarray


@dataclass(frozen=True)
class Past:
    """A block's windows, in units of each one's mean absolute return. Halted days hold zeros."""

    unit: np.ndarray
    traded: np.ndarray  # 1 or 0
    r: np.ndarray
    size: np.ndarray  # |r|, or where the day has one, a range or realized volatility of like mean
    news: np.ndarray  # the same, with the night's return in full
    measured: np.ndarray  # 1 or 0
    dates: np.ndarray  # in days, with the day to forecast

    def mean(self, x: np.ndarray) -> np.ndarray:
        return (x * self.traded).sum(axis=1) / self.traded.sum(axis=1)

    def centred(self, x: np.ndarray) -> np.ndarray:
        return (x - self.mean(x)[:, None]) * self.traded


@dataclass(frozen=True)
class Regression:
    """Each window's regression of y = size / base - 1 on the signals."""

    base: np.ndarray
    signals: np.ndarray  # day by signal by position
    y: np.ndarray
    xx: np.ndarray
    xy: np.ndarray

    def slopes(self, prior: Prior) -> np.ndarray:
        """The posterior means."""
        pull = (prior.precision * prior.mean).sum(axis=1)
        return np.linalg.solve(self.xx + prior.precision, (self.xy + pull)[..., None])[..., 0]


def read_past(block: Block) -> Past:
    first, stop = block.days.start - block.length, block.days.stop
    columns = block.history.columns

    def windows(x: np.ndarray) -> np.ndarray:
        return sliding_window_view(x, block.length)

    def column(name: str) -> np.ndarray:
        return columns[name][first : stop - 1] if name in columns else np.zeros(stop - 1 - first)

    returns, trading = column("return"), column("halted") == 0
    night = np.zeros_like(returns)
    if "open_to_close" in columns:
        night = np.nan_to_num(returns - column("open_to_close"))

    traded = windows(trading.astype(float)).copy()
    r = windows(np.where(trading, returns, 0))
    unit = np.abs(r).sum(axis=1) / traded.sum(axis=1)
    r = r / unit[:, None]
    size = news = np.abs(r)
    measured = np.zeros_like(r)
    for name in ("range", "rv"):
        known = (column(name) > 0) & trading
        if not known.any():
            continue
        variance = np.where(known, column(name), 0)
        # A large gap is usually one piece of news, so the night counts for at most the day.
        measure = windows(np.sqrt(variance + np.minimum(night**2, variance)))
        has = windows(known)
        to_returns = (np.abs(r) * has).sum(axis=1) / np.maximum(measure.sum(axis=1), 1e-300)
        weight = has * (1 - (1 - MEASURE_WEIGHT) * measured)
        size = size + weight * (measure * to_returns[:, None] - size)
        news = np.where(has, windows(np.sqrt(variance + night**2)) * to_returns[:, None], news)
        measured = np.maximum(measured, has)

    dates = block.history.dates[first:stop].to_numpy().astype("datetime64[D]").astype(np.int64)
    return Past(
        unit, traded, r, size, news, measured, sliding_window_view(dates, block.length + 1).copy()
    )


def regress(past: Past) -> Regression:
    days, length = past.r.shape
    signals = np.empty((days, len(filters.SIGNALS), length + 1))
    base = filters.base_volatility(past.r, past.size, past.measured, past.traded, signals)
    before = base[:, :-1]
    y = np.minimum((past.news + np.abs(past.r)) / (2 * before), 6) - 1
    surprise = past.centred(np.clip(past.news / before, 1.5, 6))
    signals[:, -2] = filters.weekday_means(past.centred(y), past.dates % 7, WEEKDAY_PRIOR_DAYS)
    signals[:, -1] = filters.echoes(surprise, past.dates, ECHO_LAGS, ECHO_WEIGHTS)
    return Regression(base, signals, y, *filters.cross_products(signals, y, past.traded))
