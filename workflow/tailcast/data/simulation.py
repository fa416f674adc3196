"""A seeded, simulated market with Shanghai's hours, whose true daily quantiles are known.

A day's log variance is the sum of a slow and a fast autoregression, both pushed up by yesterday's
fall in price. That variance is split between the night and 240 minutes in a noisy U shape. Jumps
arrive in the session, and some nights bring news. Given the variance, the day's return is a
mixture of normal distributions.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

FIRST_DAY = "2005-01-04"
MINUTES = np.r_[571:691, 781:901]  # bars end at 09:31-11:30 and 13:01-15:00

_DRIFT, _TYPICAL_SD = 6e-4, 0.0105
_PERSISTENCE, _SHOCK_SD = np.array([0.99, 0.6]), np.array([0.09, 0.25])
_LEVERAGE = 0.45  # the correlation of the variance's shocks with yesterday's loss
_NIGHT_SHARE = {1: 0.08, 3: 0.16}  # of the day's variance, by calendar days since the last close
_VACATION_SHARE = 0.5
_NEWS_CHANCE, _NEWS_FACTOR = 0.08, 6.0
_JUMPS_A_DAY, _JUMP_MEAN, _JUMP_SD, _MOST_JUMPS = 0.12, -0.3, 0.9, 4  # sizes in daily sds
_TICKS = 6  # prices within a minute, which give its high and low


@dataclass(frozen=True)
class Simulation:
    bars: pd.DataFrame  # time, open, high, low, close
    dates: pd.DatetimeIndex
    weights: np.ndarray  # the true distribution of each day's return: day by mixture component
    means: np.ndarray
    sds: np.ndarray


def trading_days(count: int) -> pd.DatetimeIndex:
    """Weekdays, less New Year and a break each in February, May and October."""
    days = pd.bdate_range(FIRST_DAY, periods=count * 11 // 10 + 30)
    closed = {1: 1, 2: 7, 5: 3, 10: 7}
    return days[days.day > days.month.map(lambda month: closed.get(month, 0))][:count]


def simulate(days: int, seed: int) -> Simulation:
    rng = np.random.default_rng(seed)
    dates = trading_days(days)
    gaps = np.diff(dates, prepend=dates[:1] - pd.Timedelta(days=1)) // np.timedelta64(1, "D")
    night_share = np.array([_NIGHT_SHARE.get(gap, _VACATION_SHARE) for gap in gaps])

    clock = np.linspace(0, 1, len(MINUTES))
    u_shape = 0.6 + 2.5 * np.exp(-clock / 0.07) + 0.7 * np.exp((clock - 1) / 0.1)
    shares = u_shape * np.exp(0.5 * rng.standard_normal((days, len(MINUTES) // 10))).repeat(10, 1)
    shares /= shares.sum(axis=1, keepdims=True)
    ticks = rng.standard_normal((days, len(MINUTES), _TICKS)) * np.sqrt(shares / _TICKS)[..., None]

    jump_odds = np.array([_JUMPS_A_DAY**n / math.factorial(n) for n in range(_MOST_JUMPS + 1)])
    jump_odds /= jump_odds.sum()
    jump_days = np.arange(days).repeat(rng.choice(len(jump_odds), days, p=jump_odds))
    jump_minutes = rng.integers(len(MINUTES), size=len(jump_days))
    for day, minute in zip(jump_days, jump_minutes, strict=True):
        ticks[day, minute, 0] += rng.normal(_JUMP_MEAN, _JUMP_SD)
    news = np.where(rng.random(days) < _NEWS_CHANCE, _NEWS_FACTOR, 1)
    night = rng.standard_normal(days) * np.sqrt(night_share * news)

    sd = _volatility(night + ticks.sum(axis=(1, 2)), rng)
    moves = np.column_stack([_DRIFT + sd * night, sd[:, None] * ticks.reshape(days, -1)])
    path = 1000 * np.exp(moves.cumsum().reshape(days, -1))

    jumps = np.tile(np.arange(len(jump_odds)), 2)
    night_factor = np.repeat([1, _NEWS_FACTOR], len(jump_odds))
    weights = np.outer([1 - _NEWS_CHANCE, _NEWS_CHANCE], jump_odds).ravel()
    variances = 1 + night_share[:, None] * night_factor + jumps * _JUMP_SD**2
    means = _DRIFT + sd[:, None] * jumps * _JUMP_MEAN
    sds = sd[:, None] * np.sqrt(variances)
    return Simulation(_bars(dates, path), dates, np.tile(weights, (days, 1)), means, sds)


def _volatility(shocks: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    own = math.sqrt(1 - _LEVERAGE**2) * rng.standard_normal((len(shocks), len(_PERSISTENCE)))
    factors = np.zeros_like(own)
    for t in range(1, len(shocks)):
        factors[t] = _PERSISTENCE * factors[t - 1] + _SHOCK_SD * (
            own[t] - _LEVERAGE * shocks[t - 1]
        )
    return _TYPICAL_SD * np.exp(factors.sum(axis=1) / 2)


def _bars(dates: pd.DatetimeIndex, path: np.ndarray) -> pd.DataFrame:
    """`path` holds each day's opening price and then every tick."""
    opens, ticks = path[:, :-1:_TICKS].ravel(), path[:, 1:].reshape(-1, _TICKS)
    stamps = dates.to_numpy()[:, None] + MINUTES * np.timedelta64(1, "m")
    prices = {
        "open": opens,
        "high": np.maximum(opens, ticks.max(axis=1)),
        "low": np.minimum(opens, ticks.min(axis=1)),
        "close": ticks[:, -1],
    }
    return pd.DataFrame({"datetime": stamps.ravel(), **prices})
