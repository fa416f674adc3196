"""What overlap does to correct forecasts: daily forecasts of h-day returns share h - 1 days.

Their hits come in runs, and their losses are correlated up to lag h - 1.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtri, stdtrit

from tailcast.evaluation.backtests.sequences import HitSequences
from tailcast.evaluation.monte_carlo import stream

# The daily returns behind the simulated hits are Student t. One large day hits every forecast
# that covers it, so the runs of real returns are longer than those of normal ones.
NULL_DEGREES_OF_FREEDOM = 6
_PATH_DAYS = 2**23
_CHUNK_DAYS = 2**17
_QUANTILES = 2**15
_HORIZONS_IN_A_PIECE = 15
_HORIZONS_IN_A_BLOCK = 3
_FEWEST_BLOCKS = 4


def simulated(
    days: int, level: float, overlap: int, draws: int, seed: int
) -> tuple[HitSequences, np.ndarray]:
    """The hits of a correct VaR, and the excess of each over the VaR in units of ES - VaR.

    The sequences are cut from one long simulated history, which serves every sample length.
    """
    hit_days, excess = _history(level, overlap, NULL_DEGREES_OF_FREEDOM, seed)
    starts = np.linspace(0, _PATH_DAYS - days, draws).astype(int)
    first, end = np.searchsorted(hit_days, [starts, starts + days])
    places = first + np.arange((end - first).max() + 1)[:, None]
    inside = places < end
    times = np.where(inside, hit_days.take(places, mode="clip") - starts + 1, days + 1)
    return HitSequences(times, days, level, overlap), inside * excess.take(places, mode="clip")


# For the tests that use the same draws on one group after another.
shared_draws = lru_cache(maxsize=16)(simulated)


@lru_cache(maxsize=64)
def count_distribution(days: int, level: float, overlap: int) -> np.ndarray:
    """P(0 hits), P(1 hit), ... for a correct VaR of sums of independent normal returns.

    The red zone starts at one sample in 10,000, and the history does not hold enough long samples
    to place it. So a sample is cut into pieces, each many runs long, whose distributions are
    convolved. The seed is fixed, since a zone should not depend on one.
    """
    hit_days, _ = _history(level, overlap, None, 0)
    pieces = math.ceil(days / (_HORIZONS_IN_A_PIECE * overlap))
    short, longer_pieces = divmod(days, pieces)
    distribution = np.ones(1)
    for length, repeats in ((short + 1, longer_pieces), (short, pieces - longer_pieces)):
        piece = _counts_in_stretches(hit_days, length)
        for _ in range(repeats):
            distribution = np.convolve(distribution, piece)
    return distribution


def _counts_in_stretches(hit_days: np.ndarray, length: int) -> np.ndarray:
    """The share of the history's stretches of `length` days that have 0, 1, 2, ... hits."""
    # As a stretch slides along, its count changes only when a hit enters or leaves.
    changes = np.concatenate([hit_days, hit_days + length])
    order = np.argsort(changes, kind="stable")
    counts = np.cumsum(np.where(order < len(hit_days), 1, -1))
    days_with_count = np.bincount(counts[:-1], weights=np.diff(changes[order]))
    return days_with_count / days_with_count.sum()


@lru_cache(maxsize=32)
def _history(
    level: float, overlap: int, nu: int | None, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """The days with a hit, and their excesses, if daily returns are Student t or else normal."""
    sums = _moving_sums(overlap, nu, seed)
    var = np.quantile(sums, 1 - level)
    hit_days = np.flatnonzero(sums > var)
    excess = (sums[hit_days] - var).astype(float)
    return hit_days, excess / excess.mean()


@lru_cache(maxsize=2)
def _moving_sums(overlap: int, nu: int | None, seed: int) -> np.ndarray:
    rng = stream(seed, "overlap")
    # Picking among evenly spaced quantiles is several times faster than drawing afresh.
    chances = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    quantiles = ndtri(chances) if nu is None else stdtrit(nu, chances)
    sums = np.empty(_PATH_DAYS, dtype=np.float32)
    returns = rng.choice(quantiles, overlap)
    for start in range(0, _PATH_DAYS, _CHUNK_DAYS):
        returns = np.append(returns[-overlap:], rng.choice(quantiles, _CHUNK_DAYS))
        running = np.cumsum(returns)
        sums[start : start + _CHUNK_DAYS] = running[overlap:] - running[:-overlap]
    return sums


def block_length(days: int, overlap: int) -> int:
    """The days in a bootstrap block: the cube root of `days`, or several horizons under overlap."""
    usual = round(days ** (1 / 3))
    if overlap == 1:
        return usual
    longest = max(days // _FEWEST_BLOCKS, overlap + 1)
    return min(max(usual, _HORIZONS_IN_A_BLOCK * overlap), longest)


def variance_kept(days: int, block: int) -> float:
    """The share of a mean's variance that blocks capture once they are centred on that mean."""
    return 1 - block / days


def degrees_of_freedom(days: int, block: int) -> float:
    """The degrees of freedom of a variance from overlapping blocks (Bartlett's weights)."""
    return 1.5 * (days / block - 1)


def widened(errors: np.ndarray, days: int, block: int, overlap: int, seed: int) -> np.ndarray:
    """Widen a block bootstrap's `errors` (a column for each resample) when there are few blocks.

    The bootstrap treats its estimate of the variance as exact. Under overlap it rests on a few long
    blocks, so each resample is divided by a random scale, as in going from a normal to a Student t.
    """
    if overlap == 1:
        return errors
    df = degrees_of_freedom(days, block)
    variance_ratio = stream(seed, "blocks").chisquare(df, errors.shape[-1]) / df
    return errors / np.sqrt(variance_kept(days, block) * variance_ratio)
