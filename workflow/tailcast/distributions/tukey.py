"""Tukey's h distribution with a scale and an h for each side.

It is s Z exp(h Z^2 / 2) for a standard normal Z, with the lower s and h where Z < 0 and the upper
ones elsewhere, less its mean. At h = 0 a side is normal; beyond, its tail index is 1 / h.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from tailcast.distributions.base import Distribution, Tail
from tailcast.distributions.symmetric import normal_density


@dataclass(frozen=True)
class TwoSidedTukey(Distribution):
    lower_scale: np.ndarray
    upper_scale: np.ndarray
    lower_h: np.ndarray  # from 0 to below 1, like the next
    upper_h: np.ndarray

    def median(self) -> np.ndarray:
        lower = self.lower_scale / (1 - self.lower_h)
        upper = self.upper_scale / (1 - self.upper_h)
        return (lower - upper) / np.sqrt(2 * np.pi)

    def tail(self, levels: np.ndarray) -> Tail:
        z, median = ndtri(levels), self.median()[:, None]
        scale = np.where(z < 0, self.lower_scale[:, None], self.upper_scale[:, None])
        h = np.where(z < 0, self.lower_h[:, None], self.upper_h[:, None])
        # The integral of |s Z exp(h Z^2 / 2)| over the side that lies beyond z.
        beyond = scale * normal_density(z * np.sqrt(1 - h)) / (1 - h)
        below = np.where(z < 0, -beyond, -median - beyond)
        return median + scale * z * np.exp(h * z * z / 2), median + below / levels

    def mirrored(self) -> Self:
        return type(self)(self.upper_scale, self.lower_scale, self.upper_h, self.lower_h)
