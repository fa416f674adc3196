"""A column of the user's choice in a variance equation: omega becomes omega + slope x.

Day t's value moves the variance of day t + 1. To keep that variance positive whatever the sign of
x or of the slope, x is mapped to u, from 0 at the window's lowest value to 1 at its highest, and
the intercept is estimated as

    omega (1 - u) + theta u / mean(u)
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcast.estimation.recursion import Names
from tailcast.estimation.symbols import Symbol
from tailcast.rolling.history import Block


def intercept(p: Names, x: Symbol) -> Symbol:
    return p.omega + (p.theta - p.omega * p.mean_u) * x


@dataclass(frozen=True)
class Regressor:
    """By window. Where the column is constant or absent, x is 0 and has no effect."""

    x: np.ndarray  # u / mean(u), by day
    mean_u: np.ndarray
    lowest: np.ndarray
    step: np.ndarray  # the rise in x when the user's column rises by 1
    stale: np.ndarray  # whether the last day's value is missing

    @classmethod
    def of(cls, block: Block) -> "Regressor":
        """A missing day takes the last value before it or, with none, the window's mean."""
        column = block.history.columns["regressor"]
        values = block.windows(pd.Series(column).ffill().to_numpy())
        present = np.maximum(np.isfinite(values).sum(axis=1), 1)
        values = np.where(np.isnan(values), (np.nansum(values, axis=1) / present)[:, None], values)
        lowest = values.min(axis=1)
        above = values - lowest[:, None]
        # The last day's value has moved no variance yet, so it says nothing about the slope.
        moves = np.ptp(values[:, :-1], axis=1) > 1e-12 * np.abs(lowest)
        step = moves / np.where(moves, above.mean(axis=1), 1)
        mean_u = moves * above.mean(axis=1) / np.where(moves, above.max(axis=1), 1)
        stale = np.isnan(block.windows(column)[:, -1])
        return cls(above * step[:, None], mean_u, lowest, step, stale)

    def constants(self) -> dict[str, np.ndarray]:
        return {"mean_u": self.mean_u, "first_x": self.x[:, 0], "last_x": self.x[:, -1]}

    def line(self, omega: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The intercept and the slope on the user's own column."""
        slope = (theta - omega * self.mean_u) * self.step
        return omega - slope * self.lowest, slope
