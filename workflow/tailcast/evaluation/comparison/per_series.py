"""Compare models by their quantile loss: all at once, and in pairs."""

from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import ndtr, stdtr

from tailcast.errors import InputError
from tailcast.evaluation import overlap
from tailcast.evaluation.comparison.alignment import AlignedLosses, contests
from tailcast.evaluation.comparison.confidence_set import (
    block_draws,
    max_p_values,
    range_p_values,
    resampled_errors,
)
from tailcast.evaluation.groups import describe
from tailcast.evaluation.monte_carlo import check_count, stream

FEWEST_HORIZONS = 4


def model_confidence_set(
    forecasts: pd.DataFrame,
    *,
    size: float = 0.10,
    seed: int = 0,
    resamples: int = 5000,
    block: int | None = None,
) -> pd.DataFrame:
    """The models that cannot be told from the best (Hansen, Lunde and Nason 2011).

    Args:
        forecasts: As for `backtest`. Models that share every other key are compared, on the
            days that all of them cover.
        size: The chance of wrongly leaving out a best model; 0.10 gives the 90% set.
        seed: Fixes the bootstrap.
        resamples: The number of bootstrap samples.
        block: Days in a bootstrap block. By default the cube root of the number of days, and
            three horizons where forecasts overlap.

    Returns:
        One row a model: the keys, `model`, `days`, `days_dropped` (those that some of the models
        cover, but not all), the mean quantile `loss`, the mean `fz0` loss, `rank` by `loss`,
        `p_value` by T_max, `p_value_range` by T_R, and `in_set`, which is p_value >= size.
        Overlapping forecasts of under four horizons get no p-values, and all stay in the set.
    """
    if not isinstance(size, Real) or not 0 < float(size) < 1:
        raise InputError(f"size is {size!r}. Give a probability, such as 0.10 for the 90% set.")
    seed = check_count("seed", seed, 0)
    resamples = check_count("resamples", resamples, 1)
    block = None if block is None else check_count("block", block, 1)

    tables = []
    for contest in contests(forecasts):
        means = contest.losses.mean(axis=1)[contest.twin]
        by_max, by_range = _p_values(contest, block, resamples, seed)
        results = {
            "model": np.array(contest.models, dtype=object),
            "days": contest.days,
            "days_dropped": contest.days_dropped,
            "loss": means,
            "fz0": contest.fz0.mean(axis=1),
            "rank": 1 + (means < means[:, None]).sum(axis=1),
            "p_value": by_max,
            "p_value_range": by_range,
            "in_set": ~(by_max < size),
        }
        tables.append(contest.keys | results)
    return _joined(tables)


def _joined(tables: list[dict[str, Any]]) -> pd.DataFrame:
    """One frame of the contests' results, each of which has arrays and single values by name."""
    lengths = [len(table["model"]) for table in tables]
    joined = {}
    for name, first in tables[0].items():
        parts = [table[name] for table in tables]
        if isinstance(first, np.ndarray):
            joined[name] = np.concatenate(parts)
        else:
            joined[name] = pd.Index(parts).repeat(lengths)
    return pd.DataFrame(joined).infer_objects()


def _too_short(contest: AlignedLosses) -> bool:
    return contest.overlap > 1 and contest.days < FEWEST_HORIZONS * contest.overlap


def _p_values(contest: AlignedLosses, block: int | None, resamples: int, seed: int) -> np.ndarray:
    """One row for T_max and one for T_R. Models with the same losses compete as one."""
    distinct, place = np.unique(contest.twin, return_inverse=True)
    if len(distinct) == 1:
        return np.ones((2, len(place)))
    if _too_short(contest):
        return np.full((2, len(place)), np.nan)
    block = block or overlap.block_length(contest.days, contest.overlap)
    if contest.overlap > 1 and block <= contest.overlap:
        raise InputError(
            f"block is {block}, but the forecasts of {describe(contest.keys)} overlap, so a block "
            f"must be longer than {contest.overlap} days. Give a longer block, or none."
        )
    if block >= contest.days:
        raise InputError(
            f"block is {block}, but the models of {describe(contest.keys)} have only "
            f"{contest.days} days in common. Give a shorter block, or none."
        )
    losses = contest.losses[distinct]
    errors = resampled_errors(losses, block, _block_draws(contest.days, block, resamples, seed))
    errors = overlap.widened(errors, contest.days, block, contest.overlap, seed)
    evidence = (losses.mean(axis=1), errors, contest.resolution)
    return np.array([max_p_values(*evidence), range_p_values(*evidence)])[:, place]


@lru_cache(maxsize=2)
def _block_draws(days: int, block: int, resamples: int, seed: int) -> csr_array:
    """Contests of the same length draw the same blocks."""
    return block_draws(days, block, resamples, stream(seed, "confidence set"))


def diebold_mariano(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Test each ordered pair of models for equal quantile loss (Diebold and Mariano 1995).

    The pairs and days are those of `model_confidence_set`. Returns the keys, `model`, `rival`,
    `days`, `statistic` (negative when `model` has the lower loss) and its two-sided `p_value`.
    """
    tables = []
    for contest in contests(forecasts):
        models = np.array(contest.models, dtype=object)
        model, rival = np.nonzero(~np.eye(len(models), dtype=bool))
        statistic, p_value = _equal_loss_tests(contest)
        results = {
            "model": models[model],
            "rival": models[rival],
            "days": contest.days,
            "statistic": statistic[model, rival],
            "p_value": p_value[model, rival],
        }
        tables.append(contest.keys | results)
    return _joined(tables)


def _equal_loss_tests(contest: AlignedLosses) -> tuple[np.ndarray, np.ndarray]:
    """Every pair's statistic and p-value, with floor(4 (T / 100)^(2/9)) lags.

    Under overlap the lags span a bootstrap block. Few such blocks fit in a sample, so the
    variance is corrected for its bias, and the p-value is Student's.
    """
    if contest.overlap == 1:
        t = _pairwise_t(contest, span=int(4 * (contest.days / 100) ** (2 / 9)) + 1)
        return t, 2 * ndtr(-np.abs(t))
    if _too_short(contest):
        undefined = np.full((len(contest.models),) * 2, np.nan)
        return undefined, undefined
    span = overlap.block_length(contest.days, contest.overlap)
    t = _pairwise_t(contest, span)
    t *= np.sqrt(overlap.variance_kept(contest.days, span))
    return t, 2 * stdtr(overlap.degrees_of_freedom(contest.days, span), -np.abs(t))


def _pairwise_t(contest: AlignedLosses, span: int) -> np.ndarray:
    """Mean loss differences over their Newey-West errors, with span - 1 lags.

    The Bartlett-weighted sum of autocovariances is the mean square of moving sums of `span`
    days. Moving sums are linear, so they are taken once for each model rather than each pair.
    """
    losses = contest.losses[contest.twin]
    means = losses.mean(axis=1)
    padded = np.pad(losses - means[:, None], ((0, 0), (span, span - 1)))
    running = np.cumsum(padded, axis=1)
    moving = running[:, span:] - running[:, :-span]
    squares = np.zeros((len(moving), len(moving)))
    for i, row in enumerate(moving):
        gaps = moving[:i] - row
        squares[i, :i] = squares[:i, i] = np.vecdot(gaps, gaps)
    standard_error = np.sqrt(squares / span) / contest.days
    return (means[:, None] - means) / np.maximum(standard_error, contest.resolution)
