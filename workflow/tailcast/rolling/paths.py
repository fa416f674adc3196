"""The distribution of a sum of coming returns, by simulating paths through a model's own recursion.

The shocks are not random draws. They are PATHS evenly spaced quantiles of their distribution, in
one fixed, shuffled order. Each day of the horizon reads them from another random place in that
order. So every day's shocks have exactly the right distribution, as in a Latin hypercube, and a
forecast needs only a few random numbers.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from tailcast.distributions.base import Distribution
from tailcast.distributions.draws import Draws
from tailcast.estimation.recursion import Recursion
from tailcast.estimation.simulation import PATHS, SimulationArrays, simulator
from tailcast.estimation.vectors import LANES

_SLICES = 48  # of each half of a fitted distribution, whose quantiles are costly


@dataclass(frozen=True)
class Shocks:
    """A distribution as ascending values, each taken by `counts` of the paths."""

    values: np.ndarray  # day by value; one row serves for all days
    counts: np.ndarray

    @classmethod
    def of(cls, distribution: Distribution) -> "Shocks":
        """The means of slices of `distribution`, which narrow to a single path in the far tails."""
        scores = np.linspace(ndtri(1 / PATHS), 0, _SLICES)
        edges = np.unique(np.round(PATHS * ndtr(scores)).astype(int))
        counts, levels = np.diff(edges, prepend=0), edges / PATHS
        halves = []
        for side in (distribution, distribution.mirrored()):
            _, mean_below = side.repaired(levels)[0].tail(levels)
            halves.append(np.diff(mean_below * edges, axis=1, prepend=0) / counts)
        return cls(np.hstack([halves[0], -halves[1][:, ::-1]]), np.append(counts, counts[::-1]))

    @classmethod
    def uniform(cls) -> "Shocks":
        return cls((np.arange(PATHS)[None, :] + 0.5) / PATHS, np.ones(PATHS, int))

    @classmethod
    def normal(cls) -> "Shocks":
        return cls(ndtri(cls.uniform().values), np.ones(PATHS, int))


def simulate_sums(
    recursion: Recursion,
    parameters: Mapping[str, np.ndarray],
    states: Mapping[str, np.ndarray],
    shocks: Mapping[str, Shocks],
    seeds: np.ndarray,
    horizon: int,
) -> Draws:
    """For each day, the distribution of the sum of `r` over `horizon` days, from `states` on.

    `parameters` and `states` are by day, under the names and in the units of the recursion.
    """
    kernel = simulator(recursion)
    starts = np.empty((len(seeds), len(kernel.parameters) + len(kernel.states)))
    named = [parameters[name] for name in kernel.parameters] + [states[x] for x in kernel.states]
    for i, by_day in enumerate(named):
        starts[:, i] = by_day
    tables = [shocks[name].values.astype(np.float32) for name in kernel.shocks]
    places = [_places(shocks[name].counts) for name in kernel.shocks]

    given, sums = np.empty(starts.shape[1]), np.empty(PATHS)
    values = np.empty((len(tables), 2, PATHS), np.float32)  # twice over, so that reading can wrap
    offsets = np.empty((horizon, len(tables)), np.int64)
    sizes = np.array([PATHS // LANES, horizon], np.int64)
    scratch = np.empty((len(kernel.states), PATHS))
    run = kernel.function.on(*SimulationArrays(sizes, given, values, offsets, scratch, sums))

    draws = np.empty((len(seeds), PATHS), np.float32)
    for day, seed in enumerate(seeds):
        given[:] = starts[day]
        for i, table in enumerate(tables):
            if day < len(table):
                values[i] = table[day].take(places[i])
        offsets[:] = np.random.default_rng(int(seed)).choice(PATHS, offsets.shape, replace=False)
        run()
        draws[day] = sums
    return Draws(draws)


def _places(counts: np.ndarray) -> np.ndarray:
    """Which value stands at each place of the shuffled order."""
    return np.arange(len(counts)).repeat(counts)[_shuffle()]


@cache
def _shuffle() -> np.ndarray:
    return np.random.default_rng(0).permutation(PATHS)
