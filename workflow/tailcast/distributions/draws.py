"""A large simulated sample, of which only the tail that is asked for is sorted."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tailcast.distributions.base import Distribution, Tail
from tailcast.distributions.empirical import Empirical

_THINNING = 20  # one draw in so many is looked at, to guess where the tail ends


@dataclass(frozen=True)
class Draws(Distribution):
    """The same as `Empirical` of the sorted draws. A day with a NaN draw has NaN quantiles."""

    draws: np.ndarray  # day by draw

    @property
    def ordered(self) -> np.ndarray:
        return np.sort(self.draws, axis=1)

    def tail(self, levels: np.ndarray) -> Tail:
        size = self.draws.shape[1]
        count = min(int(levels.max() * (size - 1)) + 2, size)
        ordered = np.empty_like(self.draws)  # Empirical reads no further than `count`
        for day, draws in enumerate(self.draws):
            ordered[day, :count] = _lowest(draws, count)
        return Empirical(ordered).tail(levels)

    def mirrored(self) -> Self:
        return replace(self, draws=-self.draws)


def _lowest(draws: np.ndarray, count: int) -> np.ndarray:
    if np.isnan(draws.min()):
        return np.full(count, np.nan)
    thinned, expected = np.sort(draws[::_THINNING]), count / _THINNING
    end = thinned[min(int(expected + 2 * expected**0.5), len(thinned) - 1)]
    tail = draws.compress(draws <= end)
    return np.sort(tail if len(tail) >= count else draws)[:count]
