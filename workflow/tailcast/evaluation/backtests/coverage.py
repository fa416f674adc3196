"""Tests on how many hits there are, and on which day follows which.

Each statistic has one value for each sequence, NaN where it is undefined. Likelihoods are in
logs, with 0 ln 0 = 0, so that neither a long sample nor an empty cell breaks them.
"""

import numpy as np
from scipy.special import xlogy

from tailcast.evaluation.backtests.outcome import constant_hits
from tailcast.evaluation.backtests.sequences import HitSequences, count_true
from tailcast.evaluation.groups import Group


def unconditional_coverage(hits: HitSequences) -> np.ndarray:
    """LR_uc = 2 [ln L(x / T) - ln L(level)] for x hits in T days (Kupiec 1995)."""
    return rate_ratio(hits.count, hits.days - hits.count, hits.level)


def independence(hits: HitSequences) -> np.ndarray:
    """LR_ind, a Markov chain against a constant hit rate (Christoffersen 1998).

    Each day is paired with the first later day whose return does not overlap its own. The test
    compares the hit rate after a hit with that after a quiet day, so it needs a pair of each kind.
    """
    n00, n01, n10, n11 = _transitions(hits)
    comparable = (n00 + n01 > 0) & (n10 + n11 > 0)
    return np.where(comparable, _markov_ratio(n00, n01, n10, n11), np.nan)


def why_no_independence_test(group: Group) -> str:
    lacking = "quiet day" if group.hit[: -group.overlap].any() else "hit"
    return constant_hits(group) or f"no day follows a {lacking}"


def conditional_coverage(hits: HitSequences) -> np.ndarray:
    """LR_cc = LR_uc + LR_ind (Christoffersen 1998).

    An undefined LR_ind adds nothing, so that a VaR that is never hit can still be rejected.
    """
    return unconditional_coverage(hits) + np.nan_to_num(independence(hits))


def time_until_first_failure(hits: HitSequences) -> np.ndarray:
    """LR_tuff = 2 [ln L(1 / v) - ln L(level)] for a first hit on day v (Kupiec 1995)."""
    ratio = rate_ratio(np.ones_like(hits.first), hits.first - 1, hits.level)
    return np.where(hits.count > 0, ratio, np.nan)


def _transitions(hits: HitSequences) -> tuple[np.ndarray, ...]:
    """n_ij, the number of days in state j that follow a day in state i, where 1 is a hit."""
    lag, n11 = hits.overlap, hits.pairs
    n01 = hits.count - count_true(hits.times[:lag] <= min(lag, hits.days)) - n11
    n10 = count_true(hits.times <= hits.days - lag) - n11
    return max(hits.days - lag, 0) - n01 - n10 - n11, n01, n10, n11


def _markov_ratio(n00: np.ndarray, n01: np.ndarray, n10: np.ndarray, n11: np.ndarray) -> np.ndarray:
    chain = _best_loglik(n01, n00) + _best_loglik(n11, n10)
    return np.maximum(2 * (chain - _best_loglik(n01 + n11, n00 + n10)), 0)


def rate_ratio(hit: np.ndarray, quiet: np.ndarray, level: float) -> np.ndarray:
    """Kupiec's likelihood ratio for so many hits and quiet days."""
    claimed = hit * np.log(level) + quiet * np.log1p(-level)
    return np.maximum(2 * (_best_loglik(hit, quiet) - claimed), 0)


def _best_loglik(hit: np.ndarray, quiet: np.ndarray) -> np.ndarray:
    """The Bernoulli log-likelihood of so many hits and quiet days, at their own rate."""
    days = np.maximum(hit + quiet, 1)
    return xlogy(hit, hit / days) + xlogy(quiet, quiet / days)
