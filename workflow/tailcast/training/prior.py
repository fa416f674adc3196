"""The prior of the volatility's slopes, by empirical Bayes: how they vary across series."""

from collections.abc import Iterable

import numpy as np

from tailcast.models.learned import filters
from tailcast.models.learned.volatility import Prior, read_past, regress
from tailcast.rolling.history import Block, History

# Longer than a usual window, so that the prior holds the differences that last.
STRETCH_DAYS = 2000
ITERATIONS = 100


def fit_prior(histories: Iterable[History]) -> Prior:
    """The EM algorithm for random slopes (Laird and Ware 1982), on half-overlapping stretches."""
    regressions = []
    for history in histories:
        length = min(STRETCH_DAYS, len(history))
        for end in range(len(history), length - 1, -length // 2):
            regressions.append(regress(read_past(Block(history, length, range(end, end + 1)))))
    variances = np.array([each.y.var() for each in regressions])
    xx = np.concatenate([each.xx for each in regressions]) / variances[:, None, None]
    xy = np.concatenate([each.xy for each in regressions]) / variances[:, None]

    # The prior favours neither sign of the return: a currency may be quoted either way round.
    is_odd = np.isin(np.arange(len(filters.SIGNALS)), filters.ODD_SIGNALS)
    alike = is_odd[:, None] == is_odd
    mean, precision = np.zeros(len(is_odd)), 10 * np.eye(len(is_odd))
    for _ in range(ITERATIONS):
        uncertainty = np.linalg.inv(xx + precision)
        slopes = (uncertainty @ (xy + precision @ mean)[..., None])[..., 0]
        mean = np.where(is_odd, 0, slopes.mean(axis=0))
        covariance = (slopes - mean).T @ (slopes - mean) / len(slopes) + uncertainty.mean(axis=0)
        precision = np.linalg.inv(np.where(alike, covariance, 0))
    return Prior(mean, precision * variances.mean())
