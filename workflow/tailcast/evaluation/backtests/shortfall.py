"""Tests of the expected shortfall. Both are one-sided: they reject an ES that is too small."""

from functools import lru_cache

import numpy as np
from scipy.special import bdtr, gammaincc

from tailcast.evaluation import overlap
from tailcast.evaluation.backtests.outcome import BacktestInput, Outcome
from tailcast.evaluation.groups import Group
from tailcast.evaluation.monte_carlo import sorted_null

RESAMPLES = 999
_ROUNDING = 1e-9


def mcneil_frey(given: BacktestInput) -> Outcome:
    """The t statistic of loss / ES - 1 on the days with a hit, and its bootstrap p-value.

    McNeil and Frey (2000) divide loss - ES by the model's volatility. A forecast frame does not
    hold that, so the ES stands in for it, being proportional to it.
    """
    residuals = _ratios(given.group) - 1
    statistic = _observed_t_statistic(residuals)
    if np.isnan(statistic):
        return Outcome()
    picks = given.shortfall_stream.integers(len(residuals), size=(len(residuals), RESAMPLES))
    resamples = (residuals - residuals.mean()).take(picks)
    as_large = np.count_nonzero(_t_statistic(resamples, len(residuals)) >= statistic)
    return Outcome(statistic, (1 + as_large) / (1 + RESAMPLES))


def overlapping_mcneil_frey(given: BacktestInput) -> Outcome:
    """The same statistic. Overlapping residuals are dependent, so the null is simulated."""
    group, settings = given.group, given.settings
    null = _overlapping_t_statistics(
        len(group.hit), group.level, group.overlap, settings.required_simulations, settings.seed
    )
    return given.ranked_outcome(_observed_t_statistic(_ratios(group) - 1), null)


def _observed_t_statistic(residuals: np.ndarray) -> float:
    if len(residuals) < 2 or np.ptp(residuals) < _ROUNDING:
        return np.nan
    return float(np.sqrt(len(residuals)) * residuals.mean() / residuals.std(ddof=1))


@lru_cache(maxsize=16)
def _overlapping_t_statistics(
    days: int, level: float, lag: int, draws: int, seed: int
) -> np.ndarray:
    hits, excess = overlap.simulated(days, level, lag, draws, seed)
    sizes = np.where(hits.count >= 2, hits.count, np.nan)
    return sorted_null(_t_statistic(excess - hits.is_hit, sizes))


def _t_statistic(samples: np.ndarray, size: np.ndarray | int) -> np.ndarray:
    """The t statistic of each column, which holds `size` values and then zeros."""
    mean = samples.sum(axis=0) / size
    variance = (np.einsum("ij,ij->j", samples, samples) - size * mean**2) / (size - 1)
    # A resample may repeat one value throughout; its statistic is then huge, with the right sign.
    return mean * np.sqrt(size / np.maximum(variance, _ROUNDING**4))


def _ratios(group: Group) -> np.ndarray:
    return group.loss[group.hit] / group.es[group.hit]


def _z2(group: Group) -> float:
    return float(1 - np.sum(_ratios(group)) / (len(group.loss) * group.level))


def acerbi_szekely(given: BacktestInput) -> Outcome:
    """Z2 = 1 - S / (T level), where S sums loss / ES over the hits, and P(Z2 or less).

    Acerbi and Szekely (2014) simulate the p-value from the whole predictive distribution, which a
    forecast frame does not hold. We assume an exponential tail with the forecast VaR and ES. The
    number of hits is binomial, and each adds (1 - w) + w E to S, where E is standard exponential
    and w is the mean of 1 - VaR / ES. Then

        P(S >= s) = sum over n >= 1 of P(n hits) P(Gamma(n) >= (s - n (1 - w)) / w).

    The number of hits makes most of the variance of S, so the assumed shape matters little.
    """
    group = given.group
    days = len(group.loss)
    total, statistic = np.sum(_ratios(group)), _z2(group)
    if not group.hit.any():
        return Outcome(statistic, 1.0)
    w = max(np.mean(1 - group.var / group.es), _ROUNDING)
    n, chance = _count_probabilities(days, group.level)
    exceeds = gammaincc(n, np.maximum(total - n * (1 - w), 0) / w)
    return Outcome(statistic, float(np.clip(np.sum(chance * exceeds), 0, 1)))


@lru_cache(maxsize=16)
def _count_probabilities(days: int, level: float) -> tuple[np.ndarray, np.ndarray]:
    """Numbers of hits from 1 until they become negligible, and the binomial probability of each."""
    n = np.arange(min(days, int(2 * days * level) + 50) + 1)
    return n[1:], np.diff(bdtr(n, days, level))


def overlapping_acerbi_szekely(given: BacktestInput) -> Outcome:
    """Z2, ranked among simulated overlapping hits whose excesses are scaled by ES - VaR."""
    group = given.group
    hits, excess = given.overlapping_draws()
    w = np.mean(1 - group.var / group.es)
    simulated = 1 - ((1 - w) * hits.count + w * excess.sum(axis=0)) / (hits.days * hits.level)
    # A low Z2 is the evidence against the forecasts, so it is ranked with its sign reversed.
    z2 = _z2(group)
    return given.ranked_outcome(-z2, sorted_null(-simulated))._replace(statistic=z2)
