"""The filters that run along a window. Arrays have a row for each window.

A path has one more position than its window: position t is known before the window's day t, and
the last belongs to the day being forecast. Rows never mix, so a window's result is the same in any
block.
"""

from dataclasses import dataclass

import numpy as np

from tailcast.estimation.dot_products import dot_products
from tailcast.estimation.likelihood import filtered
from tailcast.estimation.recursion import Formulas, Names, Recursion, Windows
from tailcast.estimation.symbols import Symbol, Value, as_symbol, sqrt, where

FAST, MEDIUM, SLOW = 0.6, 0.9, 0.98  # decays of the averages of size
# The weights of those three averages and of the window's mean in the base volatility.
CLOSES_ALONE = (0.05, 0.45, 0.38, 0.12)
WITH_MEASURE = (0.30, 0.42, 0.20, 0.08)
JUMP = 5.0  # a size of more than this many base volatilities counts for less
SIGNALS = ("level", "fast", "slow", "mean", "squares", "fast_sign", "slow_sign", "weekday", "echo")
EVEN_SIGNALS, ODD_SIGNALS = [1, 2, 3, 4, 7, 8], [5, 6]  # the odd ones follow the returns' sign
WEEKDAY, ECHO = 7, 8  # the two that follow the calendar


@dataclass(frozen=True)
class BaseVolatility(Recursion):
    """A weighted sum of averages of size, and the signals that follow from the same averages.

    `r` and `size` are in units of the window's mean absolute return. No average moves in a halt.
    `share` is the share of the latest days that have a range or a realized variance.
    """

    exact = True
    parameters = ()
    recorded = ("base", *(f"signal_{name}" for name in SIGNALS[1:WEEKDAY]))

    def start(self, p: Names) -> Formulas:
        sizes = {"fast": 1.0, "medium": 1.0, "slow": 1.0, "squares": 1.7}
        return self._with_signals({**sizes, "fast_sign": 0, "slow_sign": 0, "share": p.measured})

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        jump = JUMP * state.base
        size = where(day.size > jump, sqrt(jump * day.size), day.size)
        damped = sqrt(jump * abs(day.r))
        move = where(abs(day.r) > jump, where(day.r < 0, -damped, damped), day.r)
        averages = {
            "fast": FAST * state.fast + (1 - FAST) * size,
            "medium": MEDIUM * state.medium + (1 - MEDIUM) * size,
            "slow": SLOW * state.slow + (1 - SLOW) * size,
            "squares": 0.93 * state.squares + 0.07 * move * move,
            "fast_sign": 0.7 * state.fast_sign + 0.3 * move,
            "slow_sign": 0.93 * state.slow_sign + 0.07 * move,
            "share": 0.7 * state.share + 0.3 * day.measured,
        }
        return self._with_signals(
            {name: where(day.traded > 0, x, state[name]) for name, x in averages.items()}
        )

    @staticmethod
    def _with_signals(averages: dict[str, Value]) -> Formulas:
        a = Names(lambda name: as_symbol(averages[name]))
        base = as_symbol(0)
        sizes = a.fast, a.medium, a.slow, as_symbol(1)
        for size, measured, alone in zip(sizes, WITH_MEASURE, CLOSES_ALONE, strict=True):
            base += size * (a.share * measured + (1 - a.share) * alone)
        inverse = 1 / base
        return {
            **averages,
            "base": base,
            "signal_fast": a.fast * inverse - 1,
            "signal_slow": a.slow * inverse - 1,
            "signal_mean": where(inverse > 3, 3, inverse) - 1,
            "signal_squares": sqrt(a.squares) * inverse - 1.3,
            "signal_fast_sign": a.fast_sign * inverse,
            "signal_slow_sign": a.slow_sign * inverse,
        }

    def finish(self, p: Names, state: Names) -> Formulas:
        return {}


@dataclass(frozen=True)
class _Average(Recursion):
    exact = True
    parameters = ()
    recorded = ("average",)

    def start(self, p: Names) -> Formulas:
        return {"average": 0}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        return {"average": p.decay * state.average + (1 - p.decay) * day.x}

    def finish(self, p: Names, state: Names) -> Formulas:
        return {}


def averages(x: np.ndarray, decay: float) -> np.ndarray:
    """The exponential average of x before each day of the window."""
    return filtered(_Average(), Windows({"x": x}, {"decay": decay}))["average"][:, :-1]


@dataclass(frozen=True)
class _WeekdayTotals(Recursion):
    """A total and a count for each weekday. `total` and `count` are those of the coming day."""

    exact = True
    parameters = ()
    recorded = ("total", "count")

    def start(self, p: Names) -> Formulas:
        return {f"{name}{k}": 0 for name in self.recorded for k in ("", *range(7))}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        states: Formulas = {}
        for name, term in (("total", day.x), ("count", 1)):
            states[name] = 0
            for k in range(7):
                states[f"{name}{k}"] = state[f"{name}{k}"] + where(_is(day.weekday, k), term, 0)
                states[name] = where(_is(day.next_weekday, k), states[f"{name}{k}"], states[name])
        return states

    def finish(self, p: Names, state: Names) -> Formulas:
        return {}


def _is(weekday: Symbol, k: int) -> Symbol:
    return (weekday > k - 0.5) & (weekday < k + 0.5)


def weekday_means(x: np.ndarray, dates: np.ndarray, prior_days: float) -> np.ndarray:
    """The path of the mean of x on earlier days of the same weekday, shrunk towards zero."""
    weekdays = dates - dates // 7 * 7  # NumPy's remainder is several times slower
    columns = {"x": x, "weekday": weekdays[:, :-1], "next_weekday": weekdays[:, 1:]}
    paths = filtered(_WeekdayTotals(), Windows(columns))
    return paths["total"] / (paths["count"] + prior_days)


def echoes(x: np.ndarray, dates: np.ndarray, lags: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The path of the weighted sum of x at `lags`, which like `dates` count calendar days."""
    since_first, windows = dates - dates[:, :1], len(x)
    by_date, total = np.zeros((2, since_first.max() + 1, windows))
    places = since_first * windows + np.arange(windows)[:, None]
    by_date.ravel()[places[:, :-1]] = x
    for lag, weight in zip(lags, weights, strict=True):
        total[lag:] += weight * by_date[:-lag]
    return total.take(places)


def adjusted(base: np.ndarray, signals: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The base times v + sqrt(1 + v^2), which is about 1 + v and positive, for v = X b."""
    v = np.zeros_like(base)
    for k in range(slopes.shape[1]):
        v += slopes[:, k, None] * signals[:, k]
    return base * (v + np.sqrt(1 + v * v))


def weighted_sums(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """x @ weights.T."""
    return dot_products(x[None], weights[None], x.shape[1])[0]
