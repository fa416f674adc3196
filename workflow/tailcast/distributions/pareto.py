"""Generalised Pareto (GPD) tails beyond the outer tenth of a sample, empirical inside it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import exprel

from tailcast.distributions.base import Distribution, Tail
from tailcast.distributions.empirical import Empirical


def tail_count(size: int) -> int:
    return size // 10


@dataclass(frozen=True)
class ParetoTails(Distribution):
    ordered: np.ndarray  # day by value, ascending
    shape: np.ndarray  # day by tail: lower, upper
    spread: np.ndarray  # the GPD's scale, likewise

    def tail(self, levels: np.ndarray) -> Tail:
        """Liu et al. (2018), eq. 16: u + (scale / shape) ((level n / n_u)^-shape - 1)."""
        size = self.ordered.shape[1]
        count = tail_count(size)
        share = count / size
        threshold = self.ordered[:, count, None].astype(float)
        shape, spread = self.shape[:, :1], self.spread[:, :1]
        outer = np.minimum(levels, share)
        depth = -np.log(outer / share)
        excess = spread * depth * exprel(shape * depth)  # exprel keeps a shape near 0 exact
        mean = threshold - (excess + spread) / (1 - shape)

        inside = levels > share
        inner, inner_mean = Empirical(self.ordered).tail(np.append(levels, share))
        between = levels * inner_mean[:, :-1] - share * inner_mean[:, -1:]
        return (
            np.where(inside, np.maximum(inner[:, :-1], threshold), threshold - excess),
            np.where(inside, (share * mean + between) / levels, mean),
        )

    def mirrored(self) -> Self:
        return type(self)(-self.ordered[:, ::-1], self.shape[:, ::-1], self.spread[:, ::-1])
