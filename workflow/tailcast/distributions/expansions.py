"""Quantiles from skewness and kurtosis: Cornish-Fisher, and the squared Gram-Charlier density."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy.special import ndtri

from tailcast.distributions.base import Distribution, Tail
from tailcast.distributions.symmetric import Normal, normal_density
from tailcast.estimation.recursion import Names
from tailcast.estimation.special import log
from tailcast.estimation.symbols import Symbol

TAIL_LEVELS = (0.001, 0.1)  # the papers' range, on which repairs depend, whatever the level


@dataclass(frozen=True)
class CornishFisher(Distribution):
    """q = z + (z^2 - 1) s / 6 + (z^3 - 3z) (k - 3) / 24, as in Wang, Yan and Huang (2019)."""

    s: np.ndarray
    k: np.ndarray

    squared_skew: ClassVar[float] = 0.0

    def _polynomial(self, levels: np.ndarray) -> Tail:
        z, s, e = ndtri(levels), self.s[:, None], self.k[:, None] - 3
        s2 = self.squared_skew * s * s
        quantile = z + (z**2 - 1) * s / 6 + (z**3 - 3 * z) * e / 24 - (2 * z**3 - 5 * z) * s2 / 36
        bracket = 1 + z * s / 6 + (z**2 - 1) * e / 24 - (2 * z**2 - 1) * s2 / 36
        return quantile, -normal_density(z) / levels * bracket

    def _bends(self, low: float, high: float) -> np.ndarray:
        """The days on which the polynomial stops rising somewhere between two levels."""
        z, s, e = np.linspace(ndtri(low), ndtri(high), 25), self.s[:, None], self.k[:, None] - 3
        slope = 1 + z * s / 3 + (z**2 - 1) * e / 8 - self.squared_skew * (6 * z**2 - 5) * s * s / 36
        return (slope <= 0.01).any(axis=1)

    def _sound_levels(self) -> tuple[np.ndarray, np.ndarray]:
        """Each day's range for the polynomial: on a side where it bends, only to TAIL_LEVELS."""
        low, high = TAIL_LEVELS
        return (
            np.where(self._bends(1e-6, low), low, 1e-300)[:, None],
            np.where(self._bends(high, 0.5), high, 0.5)[:, None],
        )

    def tail(self, levels: np.ndarray) -> Tail:
        """Where the polynomial no longer rises, the quantile is a multiple of the normal one."""
        low, high = self._sound_levels()
        edges = np.clip(levels, low, high)
        (first, first_mean), (last, last_mean) = self._polynomial(low), self._polynomial(edges)
        z, inside = ndtri(levels), edges == levels
        slope = last / np.where(inside, 1, ndtri(edges))
        below = -first / ndtri(low) * normal_density(ndtri(np.minimum(levels, low)))
        between = edges * last_mean - low * first_mean
        above = (levels > high) * slope * (normal_density(ndtri(edges)) - normal_density(z))
        return np.where(inside, last, slope * z), (below + between + above) / levels

    def mirrored(self) -> Self:
        return replace(self, s=-self.s)

    def repaired(self, levels: np.ndarray) -> tuple[Distribution, np.ndarray]:
        """Shrink s and k - 3 together until the quantiles in TAIL_LEVELS are negative and rise."""
        factor = np.ones(len(self.s))
        for _ in range(400):
            distribution = replace(self, s=self.s * factor, k=3 + (self.k - 3) * factor)
            invalid = distribution._bends(*TAIL_LEVELS) | (
                distribution._polynomial(np.array(TAIL_LEVELS))[0][:, 1] >= 0
            )
            if not invalid.any():
                break
            factor[invalid] *= 0.95
        low, high = distribution._sound_levels()
        return distribution, (factor < 1)[:, None] | (levels < low) | (levels > high)


@dataclass(frozen=True)
class FullCornishFisher(CornishFisher):
    """With the term - (2z^3 - 5z) s^2 / 36 as well, as in Lau (2015), eq. 2.18."""

    squared_skew = 1.0


@dataclass(frozen=True)
class _Moved(Distribution):
    mean: np.ndarray
    sd: np.ndarray
    distribution: Distribution

    def tail(self, levels: np.ndarray) -> Tail:
        quantile, tail_mean = self.distribution.tail(levels)
        mean, sd = self.mean[:, None], self.sd[:, None]
        return mean + sd * quantile, mean + sd * tail_mean


@dataclass(frozen=True)
class GramCharlier(Distribution):
    """The density phi(z) psi(z)^2 / Gamma of Wang, Yan and Huang (2019), eq. 4.

    Squaring makes it a density, but its moments are then no longer (0, 1, s, k).
    """

    s: np.ndarray
    k: np.ndarray

    @staticmethod
    def log_density(z: Symbol, s: Symbol, k: Symbol, p: Names) -> Symbol:
        psi = 1 + s / 6 * (z**3 - 3 * z) + (k - 3) / 24 * (z**4 - 6 * z**2 + 3)
        gamma = 1 + s**2 / 6 + (k - 3) ** 2 / 24
        return Normal.log_density(z, p) + log(psi**2 / gamma)

    def moments(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The mean, variance, skewness and kurtosis."""
        s, e = self.s, self.k - 3
        gamma = 1 + s**2 / 6 + e**2 / 24
        m1 = s * e / 3 / gamma
        m2 = (1 + 7 * s**2 / 6 + 3 * e**2 / 8) / gamma
        m3 = (2 * s + 4 * s * e) / gamma
        m4 = (3 + 2 * e + 25 * s**2 / 2 + 41 * e**2 / 8) / gamma
        u2 = m2 - m1**2
        u3 = m3 - 3 * m2 * m1 + 2 * m1**3
        u4 = m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4
        return m1, u2, u3 / u2**1.5, u4 / u2**2

    def repaired(self, levels: np.ndarray) -> tuple[Distribution, np.ndarray]:
        mean, variance, skewness, kurtosis = self.moments()
        expansion, changed = CornishFisher(skewness, kurtosis).repaired(levels)
        return _Moved(mean, np.sqrt(variance), expansion), changed

    def tail(self, levels: np.ndarray) -> Tail:
        """The paper's section 2.3: Cornish-Fisher on the correct moments."""
        return self.repaired(levels)[0].tail(levels)

    def mirrored(self) -> Self:
        return replace(self, s=-self.s)
