"""The traffic light of the Basel Committee (1996): are there too many hits?

The statistic is P(X <= hits) and the p-value is P(X >= hits), where X is the number of hits of a
correct VaR. The note holds the zone.
"""

import numpy as np
from scipy.special import bdtr, bdtrc

from tailcast.evaluation import overlap
from tailcast.evaluation.backtests.outcome import BacktestInput, Outcome


def daily_outcome(given: BacktestInput) -> Outcome:
    hit = given.group.hit
    return binomial_outcome(int(np.count_nonzero(hit)), len(hit), given.group.level)


def binomial_outcome(count: int, days: int, level: float) -> Outcome:
    at_most, at_least = float(bdtr(count, days, level)), float(bdtrc(count - 1, days, level))
    return Outcome(at_most, at_least, note=_zone(count, at_most))


def overlapping_outcome(given: BacktestInput) -> Outcome:
    group, count = given.group, int(np.count_nonzero(given.group.hit))
    chances = overlap.count_distribution(len(group.hit), group.level, group.overlap)
    at_most, at_least = min(chances[: count + 1].sum(), 1), min(chances[count:].sum(), 1)
    return Outcome(at_most, at_least, note=_zone(count, at_most))


def _zone(count: int, at_most: float) -> str:
    # In a very short sample, even zero hits have a cumulative probability above 95%.
    if at_most < 0.95 or count == 0:
        return "green"
    return "yellow" if at_most < 0.9999 else "red"
