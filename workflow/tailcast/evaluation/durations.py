"""Tests on the waiting times between hits, which a correct VaR makes geometric.

Each statistic has one value for each sequence, NaN where it is undefined.
"""

import numpy as np

from tailcast.evaluation.sequences import HitSequences

ORDERS = 3
_NEWTON_STEPS = 100
_NEWTON_GAIN = 1e-8


def gmm_conditional_coverage(hits: HitSequences) -> np.ndarray:
    """J_CC(p) for p = 1, 2, 3, one row each, against the geometric law of the claimed level."""
    return _gmm(hits, np.where(hits.count >= 2, hits.level, np.nan))


def gmm_independence(hits: HitSequences) -> np.ndarray:
    """J_IND(p) for p = 1, 2, 3, one row each, against the geometric law of the observed rate."""
    defined = (hits.count >= 2) & (hits.count < hits.days)
    return _gmm(hits, np.where(defined, hits.count / hits.days, np.nan))


def _gmm(hits: HitSequences, beta: np.ndarray) -> np.ndarray:
    """J(p) = sum over j <= p of (sum_i M_j(d_i; beta))^2 / N, on the N complete durations.

    Candelon, Colletaz, Hurlin and Tokpavi (2011); eqs. 20-25 of Liu et al. (2018). The
    orthonormal polynomials start from M_-1 = 0 and M_0 = 1, and follow

        M_j+1(d) = [(1 - beta)(2j + 1) + beta (j - d + 1)] / [(j + 1) sqrt(1 - beta)] M_j(d)
                   - j / (j + 1) M_j-1(d).

    The recursion runs on the sums of d^k M_j(d), where multiplying by d moves k up by one. The
    durations then enter only through their first three powers.
    """
    d = hits.durations
    square = d * d
    n = np.maximum(hits.count - 1, 1)
    current = np.array([n, d.sum(axis=0), square.sum(axis=0), (square * d).sum(axis=0)])
    previous = np.zeros_like(current)
    moments = []
    for j in range(ORDERS):
        constant = (1 - beta) * (2 * j + 1) + beta * (j + 1)
        product = (constant * current[:-1] - beta * current[1:]) / ((j + 1) * np.sqrt(1 - beta))
        previous, current = current, product - j / (j + 1) * previous[: len(product)]
        moments.append(current[0])
    return np.cumsum(np.square(moments), axis=0) / n


def weibull(hits: HitSequences) -> np.ndarray:
    """The likelihood ratio of Weibull against exponential durations.

    Christoffersen and Pelletier (2004). The spells before the first hit and after the last are
    censored. With the scale concentrated out, n complete spells and x = ln(spell / longest spell),

        l(b) = n [ln b + b mean(complete x) - ln sum(all e^(b x))] + constant,

    and the statistic is 2 [max l(b) - l(1)]. If no complete spell is shorter than the longest,
    l grows without bound in the shape b and the statistic is undefined.
    """
    head = np.where(hits.first > 1, hits.first, 0)
    tail = np.maximum(hits.days - hits.last, 0)
    spells = np.vstack([hits.durations, head, tail])
    longest = spells.max(axis=0)
    n = hits.count - 1
    defined = (n >= 1) & (hits.durations.sum(axis=0) < n * longest)

    spells, longest, n = spells.compress(defined, axis=1), longest[defined], n[defined]
    present = spells > 0
    x = np.log(np.where(present, spells / longest, 1))
    statistic = np.full(len(defined), np.nan)
    statistic[defined] = 2 * n * _weibull_gain(x, present, x[:-2].sum(axis=0) / n)
    return statistic


def _weibull_gain(x: np.ndarray, present: np.ndarray, complete_mean: np.ndarray) -> np.ndarray:
    """[max l(b) - l(1)] / n by Newton's method, which is safe because l is concave."""
    padding = (~present).sum(axis=0)
    b = np.ones(len(complete_mean))
    path = []
    for _ in range(_NEWTON_STEPS):
        weight = np.exp(b * x)
        # Padding has x = 0, so it adds 1 to the total and nothing to the other two sums.
        total = weight.sum(axis=0) - padding
        mean = np.einsum("ij,ij->j", weight, x) / total
        variance = np.einsum("ij,ij,ij->j", weight, x, x) / total - mean**2
        path.append(np.log(b) + b * complete_mean - np.log(total))
        slope = 1 / b + complete_mean - mean
        step = slope / (1 / b**2 + variance)
        gain_left = slope * step / 2
        if np.all(gain_left < _NEWTON_GAIN):
            break
        b = np.maximum(b + step, b / 2)
    return np.maximum(path[-1] + gain_left - path[0], 0)
