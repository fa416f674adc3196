"""Test a statistic that depends on the hits alone, and not on the size of the VaR or the losses.

Under a correct VaR, the distribution of such a statistic depends only on the number of days, the
level and the overlap. All groups that agree in these share one simulation of it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import chdtrc

from tailcast.evaluation import monte_carlo, overlap
from tailcast.evaluation.backtests.outcome import BacktestInput, Outcome, ranked
from tailcast.evaluation.backtests.sequences import HitSequences

_HITS_IN_A_BATCH = 50_000  # Keeps a batch's arrays in the processor's cache.
_FEWEST_IN_A_BATCH = 250  # sequences


@dataclass(frozen=True, eq=False)
class HitStatistic:
    """A test statistic that is a function of the hits.

    Attributes:
        function: Returns a value for each sequence of hits: large where the VaR looks wrong, and
            NaN where the statistic is undefined.
        df: The degrees of freedom of its chi-square limit, if it has one.
    """

    function: Callable[[HitSequences], np.ndarray]
    df: int | None = None


def hit_outcomes(
    statistics: tuple[HitStatistic, ...], alike: list[BacktestInput]
) -> dict[HitStatistic, list[Outcome]]:
    """Each statistic's outcome on each group. The groups share their length, level and overlap."""
    group, settings = alike[0].group, alike[0].settings
    hit = np.array([given.group.hit for given in alike])
    hits = HitSequences.observed(hit, group.level, group.overlap)

    outcomes = {}
    for statistic in statistics:
        # Overlapping hits come in runs, which takes the chi-square limit away.
        df = statistic.df if group.overlap == 1 else None
        null = np.empty(0)
        if settings.simulations or df is None:
            shape = (hits.days, hits.level, hits.overlap)
            draws = (settings.required_simulations, settings.seed)
            null = _null_distributions(statistics, *shape, *draws)[statistic]
        values = statistic.function(hits).tolist()
        outcomes[statistic] = [
            _outcome(given, value, df, null) for given, value in zip(alike, values, strict=True)
        ]
    return outcomes


def _outcome(given: BacktestInput, value: float, df: int | None, null: np.ndarray) -> Outcome:
    if df is None:
        return given.ranked_outcome(value, null)
    if math.isnan(value):
        return Outcome(df=df)
    mc_p_value, note = ranked(value, null, given.tie_break, given.settings.simulations)
    return Outcome(value, chdtrc(df, value), mc_p_value, df, note)


@lru_cache(maxsize=64)
def _null_distributions(
    statistics: tuple[HitStatistic, ...], days: int, level: float, lag: int, draws: int, seed: int
) -> dict[HitStatistic, np.ndarray]:
    """The sorted values of each statistic on the simulated hits of a correct VaR."""
    values: dict[HitStatistic, list[np.ndarray]] = {statistic: [] for statistic in statistics}
    for hits in _simulated_batches(days, level, lag, draws, seed):
        for statistic, batches in values.items():
            batches.append(statistic.function(hits))
    return {
        statistic: monte_carlo.sorted_null(np.concatenate(batches))
        for statistic, batches in values.items()
    }


def _simulated_batches(
    days: int, level: float, lag: int, draws: int, seed: int
) -> Iterator[HitSequences]:
    if lag > 1:
        yield overlap.simulated(days, level, lag, draws, seed)[0]
        return
    rng = monte_carlo.stream(seed, "null", days, level)
    size = max(int(_HITS_IN_A_BATCH / (days * level + 10)), _FEWEST_IN_A_BATCH)
    for done in range(0, draws, size):
        yield HitSequences.simulated(days, level, min(size, draws - done), rng)
