"""Any distribution as a table of quantiles and tail means, so that levels can be chosen later."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from scipy.special import ndtri

from tailcast.distributions.base import Distribution, Tail
from tailcast.distributions.symmetric import normal_density

# In millionths. The usual levels are among them, and need no interpolation.
LEVELS = np.array([
    1, 2, 4, 10, 20, 50, 100, 150, 200, 300, 500, 700, 1000, 1500, 2000, 2500, 3000, 4000, 5000,
    6000, 7500, 10_000, 12_500, 15_000, 17_500, 20_000, 25_000, 30_000, 35_000, 40_000, 45_000,
    50_000, 60_000, 70_000, 80_000, 90_000, 100_000, 125_000, 150_000, 175_000, 200_000, 250_000,
    300_000, 350_000, 400_000, 450_000, 500_000,
]) / 1e6  # fmt: skip
# Plotted against these, the quantiles of any usual distribution are nearly a straight line.
_SCORES = ndtri(LEVELS)


@dataclass(frozen=True)
class Tabulated(Distribution):
    """Each field is day by level: the quantiles at LEVELS, and then the means below them."""

    lower: np.ndarray
    upper: np.ndarray  # the same, for minus the variable

    def tail(self, levels: np.ndarray) -> Tail:
        """Below the first of LEVELS there is no answer."""
        quantiles, means = np.hsplit(self.lower.astype(float), 2)
        return _interpolated(quantiles, levels), _interpolated(means, levels)

    def mirrored(self) -> Self:
        return replace(self, lower=self.upper, upper=self.lower)


def _interpolated(table: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """By a spline whose slopes are limited so that it never falls (Hyman, 1983)."""
    chords = np.pad(np.diff(table) / np.diff(_SCORES), ((0, 0), (1, 1)), "edge")
    steepest = 3 * np.minimum(chords[:, :-1], chords[:, 1:])
    slopes = CubicSpline(_SCORES, table, axis=1)(_SCORES, 1).clip(0, steepest)
    return CubicHermiteSpline(_SCORES, table, slopes, axis=1, extrapolate=False)(ndtri(levels))


def means_below(quantiles: np.ndarray) -> np.ndarray:
    """The tail means of a smooth distribution, from its quantiles at LEVELS."""
    inside = (_integration_weights() * quantiles).sum(axis=1)
    return (LEVELS[0] * _mean_beyond(quantiles) + inside) / LEVELS


def _mean_beyond(quantiles: np.ndarray) -> float:
    """Beyond the table, by the Pareto tail through its first three points. Their levels double."""
    outer, inner = np.diff(quantiles[:3])
    if outer <= 0 or inner <= 0:
        return float(quantiles[0])
    shape = min(np.log2(outer / inner), 0.99)  # from 1 on, the mean would be infinite
    spread = outer / np.log(2) if abs(shape) < 1e-6 else outer * shape / (1 - 2**-shape)
    return float(quantiles[0] - spread / (1 - shape))


@cache
def _integration_weights() -> np.ndarray:
    """Row i integrates a quantile function from the first level to the i-th, by a spline."""
    return CubicSpline(_SCORES, np.diag(normal_density(_SCORES))).antiderivative()(_SCORES)
