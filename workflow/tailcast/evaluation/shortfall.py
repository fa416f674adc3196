"""Tests of the expected shortfall. Both are one-sided: they reject an ES that is too small."""

import numpy as np
from scipy.special import bdtr, gammaincc

from tailcast.evaluation.groups import Group

RESAMPLES = 999
_ROUNDING = 1e-9


def mcneil_frey(group: Group, rng: np.random.Generator) -> tuple[float, float]:
    """The t statistic of loss / ES - 1 on the days with a hit, and its bootstrap p-value.

    McNeil and Frey (2000) divide loss - ES by the model's volatility. A forecast frame has none,
    and the ES is proportional to it. NaN without two different residuals.
    """
    residuals = group.loss[group.hit] / group.es[group.hit] - 1
    if len(residuals) < 2 or np.ptp(residuals) < _ROUNDING:
        return np.nan, np.nan
    statistic = float(_t_statistic(residuals))
    picks = rng.integers(len(residuals), size=(len(residuals), RESAMPLES))
    resampled = _t_statistic((residuals - residuals.mean()).take(picks))
    return statistic, (1 + np.count_nonzero(resampled >= statistic)) / (1 + RESAMPLES)


def _t_statistic(samples: np.ndarray) -> np.ndarray:
    # A resample may repeat one value throughout; its statistic is then huge, with the right sign.
    spread = np.maximum(samples.std(axis=0, ddof=1), _ROUNDING**2)
    return np.sqrt(len(samples)) * samples.mean(axis=0) / spread


def acerbi_szekely(group: Group) -> tuple[float, float]:
    """Z2 = 1 - S / (T level), where S sums loss / ES over the hits, and P(Z2 or less).

    Acerbi and Szekely (2014) simulate the p-value from the whole predictive law. Here the tail is
    the exponential one with the forecast VaR and ES, so each of the binomially many hits adds
    (1 - w) + w E to S, with E standard exponential and w the mean of 1 - VaR / ES. Then

        P(S >= s) = sum over n >= 1 of P(n hits) P(Gamma(n) >= (s - n (1 - w)) / w).

    The number of hits makes most of the variance of S, so the assumed shape matters little.
    """
    days = len(group.loss)
    total = np.sum(group.loss[group.hit] / group.es[group.hit])
    statistic = float(1 - total / (days * group.level))
    if not group.hit.any():
        return statistic, 1.0
    w = max(np.mean(1 - group.var / group.es), _ROUNDING)
    # Counts this far above the expected one have no probability to speak of.
    n = np.arange(min(days, int(2 * days * group.level) + 50) + 1)
    chance = np.diff(bdtr(n, days, group.level))
    exceeds = gammaincc(n[1:], np.maximum(total - n[1:] * (1 - w), 0) / w)
    return statistic, float(np.clip(np.sum(chance * exceeds), 0, 1))
