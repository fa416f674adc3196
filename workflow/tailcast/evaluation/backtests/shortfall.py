"""Tests of the expected shortfall. Both are one-sided: they reject an ES that is too small."""

import numpy as np
from scipy.special import bdtr, gammaincc

from tailcast.evaluation.backtests.sequences import HitSequences
from tailcast.evaluation.groups import Group

RESAMPLES = 999
TOO_FEW_HITS = "undefined: needs two hits of different size"
_ROUNDING = 1e-9


def mcneil_frey(group: Group, rng: np.random.Generator) -> tuple[float, float]:
    """The t statistic of loss / ES - 1 on the days with a hit, and its bootstrap p-value.

    McNeil and Frey (2000) divide loss - ES by the model's volatility. A forecast frame has none,
    and the ES is proportional to it. NaN without two different residuals.
    """
    statistic = mcneil_frey_statistic(group)
    if np.isnan(statistic):
        return np.nan, np.nan
    residuals = _ratios(group) - 1
    picks = rng.integers(len(residuals), size=(len(residuals), RESAMPLES))
    resampled = _t_statistic(
        (residuals - residuals.mean()).take(picks, mode="clip"), len(residuals)
    )
    return statistic, (1 + np.count_nonzero(resampled >= statistic)) / (1 + RESAMPLES)


def mcneil_frey_statistic(group: Group) -> float:
    residuals = _ratios(group) - 1
    if len(residuals) < 2 or np.ptp(residuals) < _ROUNDING:
        return np.nan
    return float(np.sqrt(len(residuals)) * residuals.mean() / residuals.std(ddof=1))


def simulated_mcneil_frey(hits: HitSequences, excess: np.ndarray) -> np.ndarray:
    """The t statistic of hits that lie `excess` times ES - VaR beyond the VaR."""
    return _t_statistic(excess - hits.is_hit, np.where(hits.count >= 2, hits.count, np.nan))


def _t_statistic(samples: np.ndarray, size: np.ndarray | int) -> np.ndarray:
    """Of each column, which holds `size` values and then zeros."""
    mean = samples.sum(axis=0) / size
    variance = (np.einsum("ij,ij->j", samples, samples) - size * mean**2) / (size - 1)
    # A resample may repeat one value throughout; its statistic is then huge, with the right sign.
    return mean * np.sqrt(size / np.maximum(variance, _ROUNDING**4))


def _ratios(group: Group) -> np.ndarray:
    return group.loss[group.hit] / group.es[group.hit]


def z2(group: Group) -> float:
    return float(1 - np.sum(_ratios(group)) / (len(group.loss) * group.level))


def simulated_z2(group: Group, hits: HitSequences, excess: np.ndarray) -> np.ndarray:
    """Z2 of hits that lie `excess` times ES - VaR beyond the VaR."""
    w = np.mean(1 - group.var / group.es)
    return 1 - ((1 - w) * hits.count + w * excess.sum(axis=0)) / (hits.days * hits.level)


def acerbi_szekely(group: Group) -> tuple[float, float]:
    """Z2 = 1 - S / (T level), where S sums loss / ES over the hits, and P(Z2 or less).

    Acerbi and Szekely (2014) simulate the p-value from the whole predictive distribution. Here the tail is
    the exponential one with the forecast VaR and ES, so each of the binomially many hits adds
    (1 - w) + w E to S, with E standard exponential and w the mean of 1 - VaR / ES. Then

        P(S >= s) = sum over n >= 1 of P(n hits) P(Gamma(n) >= (s - n (1 - w)) / w).

    The number of hits makes most of the variance of S, so the assumed shape matters little.
    """
    days = len(group.loss)
    total, statistic = np.sum(_ratios(group)), z2(group)
    if not group.hit.any():
        return statistic, 1.0
    w = max(np.mean(1 - group.var / group.es), _ROUNDING)
    # Counts this far above the expected one have no probability to speak of.
    n = np.arange(min(days, int(2 * days * group.level) + 50) + 1)
    chance = np.diff(bdtr(n, days, group.level))
    exceeds = gammaincc(n[1:], np.maximum(total - n[1:] * (1 - w), 0) / w)
    return statistic, float(np.clip(np.sum(chance * exceeds), 0, 1))
