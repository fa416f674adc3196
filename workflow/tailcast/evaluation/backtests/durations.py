"""Tests on the waiting times between hits, which a correct VaR makes geometric.

Each statistic has one value for each sequence, NaN where it is undefined.
"""

import numpy as np

from tailcast.evaluation.backtests.outcome import constant_hits
from tailcast.evaluation.backtests.sequences import HitSequences
from tailcast.evaluation.groups import Group

_NEWTON_STEPS = 100
_NEWTON_GAIN = 1e-8


def gmm_conditional_coverage(hits: HitSequences, order: int) -> np.ndarray:
    """J_CC(p) for p = `order`: are the waits geometric, at the rate that the VaR claims?"""
    return _gmm(hits.duration_powers, np.where(hits.count >= 2, hits.level, np.nan), order)


def gmm_independence(hits: HitSequences, order: int) -> np.ndarray:
    """J_IND(p) for p = `order`: are the waits geometric, at the observed rate of hits?"""
    defined = (hits.count >= 2) & (hits.count < hits.days)
    return _gmm(hits.duration_powers, np.where(defined, hits.count / hits.days, np.nan), order)


def why_undefined(group: Group) -> str:
    if reason := constant_hits(group):
        return reason
    if np.count_nonzero(group.hit) == 1:
        return "one hit gives no duration"
    return "every complete spell is the longest, so the likelihood has no maximum"


def _gmm(powers: np.ndarray, beta: np.ndarray, order: int) -> np.ndarray:
    """J(p) = sum over j <= p of (sum_i M_j(d_i; beta))^2 / N, on the N complete durations.

    Candelon, Colletaz, Hurlin and Tokpavi (2011); eqs. 20-25 of Liu et al. (2018). The
    orthonormal polynomials start from M_-1 = 0 and M_0 = 1, and follow

        M_j+1(d) = [(1 - beta)(2j + 1) + beta (j - d + 1)] / [(j + 1) sqrt(1 - beta)] M_j(d)
                   - j / (j + 1) M_j-1(d).

    The recursion runs on the sums of d^k M_j(d), where multiplying by d moves k up by one. The
    durations then enter only through the sums of their `powers` 0 to 3.
    """
    current = powers[: order + 1]
    previous = np.zeros_like(current)
    moments = []
    for j in range(order):
        constant = (1 - beta) * (2 * j + 1) + beta * (j + 1)
        product = (constant * current[:-1] - beta * current[1:]) / ((j + 1) * np.sqrt(1 - beta))
        previous, current = current, product - j / (j + 1) * previous[: len(product)]
        moments.append(current[0])
    return sum(np.square(moments)) / powers[0]


def weibull(hits: HitSequences) -> np.ndarray:
    """The likelihood ratio of Weibull against exponential durations.

    Christoffersen and Pelletier (2004). The spells before the first hit and after the last are
    censored. With the scale concentrated out, n complete spells and x = ln(spell / longest spell),

        l(b) = n [ln b + b mean(complete x) - ln sum(all e^(b x))] + constant,

    and the statistic is 2 [max l(b) - l(1)]. If no complete spell is shorter than the longest,
    l grows without bound in the shape b and the statistic is undefined.
    """
    head = np.where(hits.first > 1, hits.first, 0)
    tail = np.maximum(hits.days - hits.latest(1)[0], 0)
    spells = np.vstack([hits.durations, head, tail])
    longest = spells.max(axis=0)
    n = hits.count - 1
    defined = (n >= 1) & (hits.duration_powers[1] < n * longest)

    if not defined.all():
        spells, longest, n = spells.compress(defined, axis=1), longest[defined], n[defined]
    statistic = np.full(len(defined), np.nan)
    statistic[defined] = 2 * n * _weibull_gain(spells / longest, n)
    return statistic


def _weibull_gain(shares: np.ndarray, n: np.ndarray) -> np.ndarray:
    """[max l(b) - l(1)] / n by Newton's method, which is safe because l is concave.

    `shares` are the spells over the longest, and 0 on the padding. Each sequence stops at its own
    maximum, so its result does not depend on the others.
    """
    present = shares > 0
    x = np.log(shares + ~present)
    complete_mean = _column_sums(x[:-2]) / n
    gain = np.zeros(len(n))
    active, b = np.arange(len(n)), np.ones(len(n))
    weight = shares  # e^(b x) at b = 1
    for taken in range(_NEWTON_STEPS):
        total = _column_sums(weight)
        weight *= x
        mean = _column_sums(weight) / total
        weight *= x
        variance = _column_sums(weight) / total - mean**2
        loglik = np.log(b) + b * complete_mean - np.log(total)
        if taken == 0:
            start = loglik
        gradient = 1 / b + complete_mean - mean
        step = gradient / (1 / b**2 + variance)
        gain_left = gradient * step / 2
        gain[active] = loglik + gain_left - start[active]
        go_on = gain_left >= _NEWTON_GAIN
        if not go_on.any():
            break
        b = np.maximum(b + step, b / 2)
        if not go_on.all():
            active, b, complete_mean = active[go_on], b[go_on], complete_mean[go_on]
            x, present = x.compress(go_on, axis=1), present.compress(go_on, axis=1)
        weight = np.exp(b * x)
        weight *= present
    return np.maximum(gain, 0)


def _column_sums(values: np.ndarray) -> np.ndarray:
    """Sum from the top down. NumPy sums a single column in another order, with other rounding."""
    if values.shape[1] == 1:
        return values.cumsum(axis=0)[-1]
    return values.sum(axis=0)
