"""Step 1 of the learned model: a volatility for each day of each window, and for the day after.

A base with fixed weights is adjusted to the series by a Bayesian regression within the window: how
far the day's size exceeded the base, on nine signals. The prior is learned across series, so a
short or quiet window stays near the typical slopes, and a long one gets slopes of its own.

The signal `echo` is the size of the surprises a whole number of quarters ago, which anticipates
earnings days.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tailcast.estimation.dot_products import dot_products
from tailcast.estimation.likelihood import filtered
from tailcast.estimation.recursion import Windows
from tailcast.models.learned import filters
from tailcast.rolling.history import Block

RV_WEIGHT = 0.75  # of realized variance against the range, on a day that has both
WEEKDAY_PRIOR_DAYS = 60.0

# Companies report every 13 weeks, most regularly after 52, and over the years slip by a week.
_QUARTERS = np.arange(1, 16)
_ON_TIME = 0.88**_QUARTERS * np.where(_QUARTERS % 4 == 0, 1.6, 1)
_LATE = _QUARTERS[3:]
ECHO_LAGS = np.concatenate([91 * _QUARTERS, 91 * _LATE + 7])
ECHO_WEIGHTS = np.concatenate([_ON_TIME, np.full(len(_LATE), 0.25)]) / 10


@dataclass(frozen=True)
class Prior:
    """The slopes' normal prior. Its precision is in units of the regression's error variance."""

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
    """Each window's regression of y, the day's size over the base less 1, on the signals."""

    base: np.ndarray
    signals: np.ndarray  # day by signal by position
    y: np.ndarray
    surprises: np.ndarray  # by how much each day's `news` exceeded an ordinary day's
    xx: np.ndarray  # X'X and X'y, over the traded days
    xy: np.ndarray

    def slopes(self, prior: Prior) -> np.ndarray:
        """The posterior means."""
        pull = (prior.precision * prior.mean).sum(axis=1)
        return np.linalg.solve(self.xx + prior.precision, (self.xy + pull)[..., None])[..., 0]


def read_past(block: Block) -> Past:
    first, stop = block.days.start - block.length, block.days.stop
    columns = {name: x[first : stop - 1] for name, x in block.history.columns.items()}
    returns = columns["return"]
    trading = columns.get("halted", np.zeros(len(returns))) == 0
    night = np.nan_to_num(returns - columns.get("open_to_close", returns))

    def windows(x: np.ndarray) -> np.ndarray:
        return sliding_window_view(x, block.length)

    traded = windows(trading).astype(float)
    r = windows(np.where(trading, returns, 0))
    unit = np.abs(r).sum(axis=1) / traded.sum(axis=1)
    r = r / unit[:, None]
    size = news = np.abs(r)
    measured = np.zeros_like(r)
    for name in ("range", "rv"):
        if name not in columns:
            continue
        known = (columns[name] > 0) & trading
        variance, has = np.where(known, columns[name], 0), windows(known)
        # A large gap is usually one piece of news, so the night counts for at most the day.
        measure = windows(np.sqrt(variance + np.minimum(night**2, variance)))
        to_returns = _conversion(measure, has, r)
        weight = has * np.where(measured, RV_WEIGHT, 1)
        size = size + weight * (measure * to_returns - size)
        news = np.where(has, windows(np.sqrt(variance + night**2)) * to_returns, news)
        measured = np.maximum(measured, has)

    dates = block.history.dates.to_numpy()[first:stop].astype("datetime64[D]").astype(np.int64)
    dates = sliding_window_view(dates, block.length + 1)
    return Past(unit, traded, r, size, news, measured, dates)


def _conversion(measure: np.ndarray, has: np.ndarray, r: np.ndarray) -> np.ndarray:
    """The factor that gives a measure the mean of |r| on its days. One bad tick cannot upset it."""
    days = np.maximum(has.sum(axis=1, keepdims=True), 1)
    typical = (np.sqrt(measure).sum(axis=1, keepdims=True) / days) ** 2
    total = np.minimum(measure, 20 * typical).sum(axis=1, keepdims=True)
    return (np.abs(r) * has).sum(axis=1, keepdims=True) / np.where(total > 0, total, 1)


def regress(past: Past) -> Regression:
    columns = {"r": past.r, "size": past.size, "measured": past.measured, "traded": past.traded}
    windows = Windows(columns, {"measured": past.measured[:, 0]})
    base, *of_averages = filtered(filters.BaseVolatility(), windows).values()
    before = base[:, :-1]
    y = np.minimum((past.news + np.abs(past.r)) / (2 * before), 6) - 1
    surprises = past.centred(np.clip(past.news / before, 1.5, 6))
    weekday = filters.weekday_means(past.centred(y), past.dates, WEEKDAY_PRIOR_DAYS)
    echo = filters.echoes(surprises, past.dates, ECHO_LAGS, ECHO_WEIGHTS)
    signals = np.stack([np.ones_like(base), *of_averages, weekday, echo], axis=1)

    x, days = signals, y.shape[1]
    if not past.traded.all():
        x = signals[:, :, :-1] * past.traded[:, None]
    xx, xy = dot_products(x, signals, days), dot_products(x, y[:, None], days)[:, :, 0]
    return Regression(base, signals, y, surprises, xx, xy)


def coming_echo(past: Past, regression: Regression, calendar_days: int) -> np.ndarray:
    """The mean of the echo over the next days, of which there may be up to 91."""
    by_age = np.zeros(ECHO_LAGS.max() + 2)  # the last is for all that is older
    for ahead in range(calendar_days):
        by_age[ECHO_LAGS - ahead] += ECHO_WEIGHTS / calendar_days
    age = past.dates[:, -1:] - past.dates[:, :-1]
    return (by_age.take(age, mode="clip") * regression.surprises).sum(axis=1)
