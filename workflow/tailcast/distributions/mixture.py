"""A mixture of normals, which is the true distribution of the simulated market's returns."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtr

from tailcast.distributions.base import Distribution, Tail
from tailcast.distributions.symmetric import normal_density


@dataclass(frozen=True)
class NormalMixture(Distribution):
    weights: np.ndarray  # day by component, like the others
    means: np.ndarray
    sds: np.ndarray

    def tail(self, levels: np.ndarray) -> Tail:
        weights, means, sds = (x[:, None, :] for x in (self.weights, self.means, self.sds))
        width = (np.abs(means) + 10 * sds).max(axis=2)
        quantile = np.zeros((len(width), len(levels)))
        for halving in range(1, 50):
            z = (quantile[..., None] - means) / sds
            quantile += np.sign(levels - (weights * ndtr(z)).sum(axis=2)) * width / 2**halving
        return quantile, (weights * (means * ndtr(z) - sds * normal_density(z))).sum(2) / levels

    def mirrored(self) -> Self:
        return replace(self, means=-self.means)
