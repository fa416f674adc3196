"""Distributions given by a sample: observed values, or seeded random draws."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np

from tailcast.distributions.base import Distribution, Tail

DRAWS = 10_000


@dataclass(frozen=True)
class Empirical(Distribution):
    """The quantile function that joins the ordered values by straight lines, as NumPy's does."""

    ordered: np.ndarray  # day by value, ascending

    def tail(self, levels: np.ndarray) -> Tail:
        position = levels * (self.ordered.shape[1] - 1)
        whole = position.astype(int)
        x = self.ordered[:, : whole.max() + 2].astype(float)
        fraction = position - whole
        quantile = x[:, whole] + fraction * (x[:, whole + 1] - x[:, whole])
        area = (np.cumsum(x, axis=1) - (x[:, :1] + x) / 2)[:, whole]
        return quantile, (area + fraction * (x[:, whole] + quantile) / 2) / position

    def mirrored(self) -> Self:
        return replace(self, ordered=-self.ordered[:, ::-1])


@dataclass(frozen=True)
class OrderStatistic(Empirical):
    """Equal mass on each of n values: the quantile at p is the ceil(n p)-th smallest."""

    def tail(self, levels: np.ndarray) -> Tail:
        mass = levels * self.ordered.shape[1]
        rank = np.ceil(mass - 1e-9).astype(int).clip(1)
        x = self.ordered[:, : rank.max()].astype(float)
        quantile = x[:, rank - 1]
        return quantile, (np.cumsum(x, axis=1)[:, rank - 1] - (rank - mass) * quantile) / mass


@dataclass(frozen=True)
class Weighted(Distribution):
    """The quantile function through each ordered value at the weight summed up to it."""

    ordered: np.ndarray  # day by value, ascending
    weights: np.ndarray  # likewise, adding up to 1

    def tail(self, levels: np.ndarray) -> Tail:
        mass = np.cumsum(self.weights, axis=1)
        reach = (mass < levels.max()).sum(axis=1).max() + 1  # no later value is read
        # Below the first value's weight the function is flat: it starts from that value at 0.
        x = np.column_stack([self.ordered[:, 0], self.ordered[:, :reach]])
        mass = np.pad(mass[:, :reach], ((0, 0), (1, 0)))
        strips = self.weights[:, :reach] * (x[:, :-1] + x[:, 1:]) / 2
        area = np.pad(np.cumsum(strips, axis=1), ((0, 0), (1, 0)))
        day = np.arange(len(x))[:, None]
        last = np.column_stack([(mass < level).sum(axis=1) - 1 for level in levels])
        rest, before = levels - mass[day, last], x[day, last]
        quantile = before + rest / self.weights[day, last] * (x[day, last + 1] - before)
        return quantile, (area[day, last] + rest * (before + quantile) / 2) / levels

    def mirrored(self) -> Self:
        return type(self)(-self.ordered[:, ::-1], self.weights[:, ::-1])


@dataclass(frozen=True)
class Simulated(Distribution):
    """Quantiles of DRAWS draws. Each day has its own seed, so no day depends on another."""

    seed: np.ndarray
    sign: np.ndarray

    @abstractmethod
    def draw(self, day: int, generator: np.random.Generator) -> np.ndarray: ...

    def tail(self, levels: np.ndarray) -> Tail:
        quantile, mean = np.empty((2, len(self.seed), len(levels)))
        for day, (seed, sign) in enumerate(zip(self.seed, self.sign, strict=True)):
            quantile[day], mean[day] = self.tail_of_day(day, int(seed), float(sign), levels)
        return quantile, mean

    def tail_of_day(self, day: int, seed: int, sign: float, levels: np.ndarray) -> Tail:
        return _tail_of_draws(sign * self.draw(day, np.random.default_rng(seed)), levels)

    def mirrored(self) -> Self:
        return replace(self, sign=-self.sign)


@dataclass(frozen=True)
class SimulatedNormal(Simulated):
    def draw(self, day: int, generator: np.random.Generator) -> np.ndarray:
        return generator.standard_normal(DRAWS)

    def tail_of_day(self, day: int, seed: int, sign: float, levels: np.ndarray) -> Tail:
        return _tail_of_normal_draws(seed, sign, tuple(levels))


@lru_cache(maxsize=20_000)
def _tail_of_normal_draws(seed: int, sign: float, levels: tuple[float, ...]) -> Tail:
    """A seed depends on the date alone, so the series of a batch share these."""
    draws = np.random.default_rng(seed).standard_normal(DRAWS)
    return _tail_of_draws(sign * draws, np.array(levels))


def _tail_of_draws(draws: np.ndarray, levels: np.ndarray) -> Tail:
    """Only the draws that the highest level reaches need sorting."""
    reach = int(levels.max() * len(draws)) + 2
    draws.partition(reach)
    draws[:reach].sort()
    return Empirical(draws[None, :]).tail(levels)


@dataclass(frozen=True)
class SimulatedNigSum(Simulated):
    """The sum of independent NIG variables, less its mean. The fields are day by term."""

    delta: np.ndarray
    alpha: np.ndarray
    beta: np.ndarray

    def draw(self, day: int, generator: np.random.Generator) -> np.ndarray:
        """Each term is beta W + sqrt(W) Z with W inverse Gaussian; given the Ws, one Z serves."""
        delta, alpha, beta = (x[day][:, None] for x in (self.delta, self.alpha, self.beta))
        mean = delta / np.sqrt(alpha**2 - beta**2)
        w = generator.wald(mean, delta**2, (len(delta), DRAWS))
        return (beta * (w - mean)).sum(axis=0) + np.sqrt(w.sum(axis=0)) * generator.standard_normal(
            DRAWS
        )
