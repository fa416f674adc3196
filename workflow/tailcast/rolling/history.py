"""What a model sees of a market: its past, cut into windows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view


@dataclass(frozen=True, eq=False)
class History:
    """The days on which a model's inputs exist. Position n, after the last, is the next day."""

    dates: pd.DatetimeIndex  # n + 1
    columns: Mapping[str, np.ndarray]  # `return`, realized measures and slots, n each
    season: Mapping[str, np.ndarray] = field(default_factory=dict)  # q of a column, n + 1 each

    def __len__(self) -> int:
        return len(self.dates) - 1

    def slots(self, minutes: int) -> list[str]:
        return [name for name in self.columns if name.startswith(f"{minutes}min_")]


@dataclass(frozen=True)
class Block:
    """Consecutive days to forecast, each from the `length` days before it.

    An in-sample block has one day, and stands for the fitted values of that day's window.
    """

    history: History
    length: int
    days: range
    seed: int = 0
    in_sample: bool = False
    levels: tuple[float, ...] = ()  # with `tails`, only for models that are fitted for each level
    tails: tuple[str, ...] = ()
    wanted: tuple[int, ...] | None = None  # the rows whose forecasts will be used; None for all

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.windows(self.history.columns[column])

    def windows(self, series: np.ndarray) -> np.ndarray:
        """`series` as a read-only matrix of window by day."""
        past = series[self.days.start - self.length : self.days.stop - 1]
        return sliding_window_view(past, self.length)

    def traded(self, column: str = "return") -> np.ndarray:
        """A column with NaN in trading halts, whose zeros would drive a fitted variance to zero."""
        values, halted = self.history.columns[column], self.history.columns.get("halted", 0)
        return self.windows(np.where(halted, np.nan, values))

    def next_season(self, column: str) -> np.ndarray:
        """For each day of each window, the seasonal term of the day after it."""
        season = self.history.season.get(column, np.zeros(len(self.history) + 1))
        return self.windows(season[1:])

    def unit(self) -> np.ndarray:
        """Each window's standard deviation of returns, in which its fit measures them."""
        return _unit(self.history, self.length, self.days)

    def standardised(self) -> np.ndarray:
        """The returns, by window and day, in each window's `unit`."""
        return _standardised(self.history, self.length, self.days)

    def seeds(self) -> np.ndarray:
        """A seed for each day, which depends on its date and on no other day."""
        return self.seed * 1_000_000 + np.array([date.toordinal() for date in self.dates()])

    def dates(self) -> pd.DatetimeIndex:
        first, stop = self.days.start, self.days.stop
        if self.in_sample:
            first, stop = first - self.length, first
        return self.history.dates[first:stop]


@lru_cache(maxsize=1)
def _unit(history: History, length: int, days: range) -> np.ndarray:
    """Cached, like the next, since every model asks for it on the same days."""
    unit = Block(history, length, days)["return"].std(axis=1)
    unit.flags.writeable = False
    return unit


@lru_cache(maxsize=1)
def _standardised(history: History, length: int, days: range) -> np.ndarray:
    returns = Block(history, length, days)["return"] / _unit(history, length, days)[:, None]
    returns.flags.writeable = False
    return returns


def centred(windows: np.ndarray) -> np.ndarray:
    """Each row less the mean of its known values."""
    return windows - np.nanmean(windows, axis=1, keepdims=True)
