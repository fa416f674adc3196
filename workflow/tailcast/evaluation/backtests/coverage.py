"""Tests on how many hits there are, and on which day follows which.

Each statistic has one value for each sequence, NaN where it is undefined. Likelihoods are in
logs, with 0 ln 0 = 0, so that neither a long sample nor an empty cell breaks them.
"""

import numpy as np
from scipy.special import bdtr, bdtrc, xlogy

from tailcast.evaluation.backtests.sequences import HitSequences, count_true


def unconditional_coverage(hits: HitSequences) -> np.ndarray:
    """LR_uc = 2 [ln L(x / T) - ln L(level)] for x hits in T days (Kupiec 1995)."""
    return _rate_ratio(hits.count, hits.days - hits.count, hits.level)


def independence(hits: HitSequences, lag: int = 1) -> np.ndarray:
    """LR_ind, a Markov chain against a constant hit rate (Christoffersen 1998).

    A day's successor is `lag` days later. Undefined unless both a hit and a quiet day have one,
    for there is then only one transition rate and nothing to compare it with.
    """
    n00, n01, n10, n11 = _transitions(hits, lag)
    comparable = (n00 + n01 > 0) & (n10 + n11 > 0)
    return np.where(comparable, _markov_ratio(n00, n01, n10, n11), np.nan)


def conditional_coverage(unconditional: np.ndarray, independent: np.ndarray) -> np.ndarray:
    """LR_cc = LR_uc + LR_ind (Christoffersen 1998).

    An undefined LR_ind adds nothing, so that a VaR that is never hit can still be rejected.
    """
    return unconditional + np.nan_to_num(independent)


def time_until_first_failure(hits: HitSequences) -> np.ndarray:
    """LR_tuff = 2 [ln L(1 / v) - ln L(level)] for a first hit on day v (Kupiec 1995)."""
    ratio = _rate_ratio(np.ones_like(hits.first), hits.first - 1, hits.level)
    return np.where(hits.count > 0, ratio, np.nan)


def traffic_light(count: int, days: int, level: float) -> tuple[float, float, str]:
    """P(X <= count), P(X >= count) and the zone, for binomial X (Basel Committee 1996)."""
    at_most = float(bdtr(count, days, level))
    at_least = float(bdtrc(count - 1, days, level))
    return at_most, at_least, zone(count, at_most)


def zone(count: int, at_most: float) -> str:
    """The Basel zone of `count` hits, given the chance of so many or fewer under a correct VaR."""
    # In a very short sample even no hit has a cumulative probability above 95%.
    if at_most < 0.95 or count == 0:
        return "green"
    return "yellow" if at_most < 0.9999 else "red"


def _transitions(hits: HitSequences, lag: int) -> tuple[np.ndarray, ...]:
    """n_ij, the number of days in state j that follow a day in state i, where 1 is a hit."""
    n11 = hits.pairs(lag)
    n01 = hits.count - count_true(hits.times[:lag] <= min(lag, hits.days)) - n11
    n10 = count_true(hits.times <= hits.days - lag) - n11
    return max(hits.days - lag, 0) - n01 - n10 - n11, n01, n10, n11


def _markov_ratio(n00: np.ndarray, n01: np.ndarray, n10: np.ndarray, n11: np.ndarray) -> np.ndarray:
    chain = _best_loglik(n01, n00) + _best_loglik(n11, n10)
    return np.maximum(2 * (chain - _best_loglik(n01 + n11, n00 + n10)), 0)


def _rate_ratio(hit: np.ndarray, quiet: np.ndarray, level: float) -> np.ndarray:
    claimed = hit * np.log(level) + quiet * np.log1p(-level)
    return np.maximum(2 * (_best_loglik(hit, quiet) - claimed), 0)


def _best_loglik(hit: np.ndarray, quiet: np.ndarray) -> np.ndarray:
    """The Bernoulli log-likelihood of so many hits and quiet days, at their own rate."""
    days = np.maximum(hit + quiet, 1)
    return xlogy(hit, hit / days) + xlogy(quiet, quiet / days)
