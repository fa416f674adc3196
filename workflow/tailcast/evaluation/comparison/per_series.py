"""Compare models by their quantile loss: all at once, and in pairs."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import ndtr, stdtr

from tailcast.errors import InputError
from tailcast.evaluation import overlap
from tailcast.evaluation.comparison.alignment import AlignedLosses, align
from tailcast.evaluation.comparison.confidence_set import (
    block_draws,
    check_size,
    max_p_values,
    range_p_values,
    resampled_errors,
)
from tailcast.evaluation.comparison.eligibility import with_one_window
from tailcast.evaluation.groups import describe
from tailcast.evaluation.monte_carlo import check_count, stream

FEWEST_HORIZONS = 4


def compare_series(
    forecasts: pd.DataFrame,
    *,
    size: float,
    seed: int,
    resamples: int,
    own_windows: Collection[str] = (),
    finalists: Collection[str] = (),
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A study's `model_confidence_set` and `diebold_mariano` for one series.

    `own_windows` are the models in the study's `model_windows`. The `finalists` are also compared
    among themselves out of sample, which adds the columns `finalist_rank` and `finalist_p_value`.
    """
    if forecasts.empty:
        return pd.DataFrame(), pd.DataFrame()
    forecasts = with_one_window(forecasts, own_windows)
    comparisons = align(forecasts)
    mcs = _joined([_confidence_set(one, size, seed, resamples, None) for one in comparisons])
    pairs = _joined([_pairs(one) for one in comparisons])
    if not finalists:
        return mcs, pairs
    final = forecasts[forecasts["model"].isin(finalists) & (forecasts["sample"] == "out")]
    if final.empty:  # Every series of a study must have the same columns.
        return mcs.assign(finalist_rank=np.nan, finalist_p_value=np.nan), pairs
    ranks = model_confidence_set(final, seed=seed, resamples=resamples)
    ranks = ranks.loc[:, :"model"].join(ranks[["rank", "p_value"]].add_prefix("finalist_"))
    return mcs.merge(ranks, how="left"), pairs


def model_confidence_set(
    forecasts: pd.DataFrame,
    *,
    size: float = 0.10,
    seed: int = 0,
    resamples: int = 5000,
    block: int | None = None,
) -> pd.DataFrame:
    """The models that are not significantly worse than the best (Hansen, Lunde and Nason 2011).

    Args:
        forecasts: As for `backtest`. Models that share every other key are compared, on the
            days that all of them cover. A model with too few days has no row (`too_short`).
        size: The chance of wrongly leaving out a best model; 0.10 gives the 90% set.
        seed: Fixes the bootstrap.
        resamples: The number of bootstrap samples.
        block: The days in a bootstrap block. By default the cube root of the number of days, or
            three horizons where forecasts overlap.

    Returns:
        A row for each model: the keys, `model`, `days`, `days_dropped` (days that only some models
        cover), the mean quantile `loss`, the mean `fz0` loss, `rank` by `loss`,
        `p_value` by T_max, `p_value_range` by T_R, and `in_set`, which is p_value >= size.
        Overlapping forecasts of under four horizons get no p-values, and all stay in the set.
    """
    size = check_size(size)
    seed = check_count("seed", seed, 0)
    resamples = check_count("resamples", resamples, 1)
    block = None if block is None else check_count("block", block, 1)
    comparisons = align(forecasts)
    return _joined([_confidence_set(one, size, seed, resamples, block) for one in comparisons])


def _confidence_set(
    aligned: AlignedLosses, size: float, seed: int, resamples: int, block: int | None
) -> dict[str, Any]:
    means = aligned.losses.mean(axis=1)[aligned.first_identical]
    by_max, by_range = _p_values(aligned, block, resamples, seed)
    return {
        **aligned.keys,
        "model": np.array(aligned.models, dtype=object),
        "days": aligned.days,
        "days_dropped": aligned.days_dropped,
        "loss": means,
        "fz0": aligned.fz0.mean(axis=1),
        "rank": 1 + (means < means[:, None]).sum(axis=1),
        "p_value": by_max,
        "p_value_range": by_range,
        "in_set": ~(by_max < size),
    }


def _joined(tables: list[dict[str, Any]]) -> pd.DataFrame:
    """Stack tables whose columns are arrays, or single values that stand for every row."""
    lengths = [len(table["model"]) for table in tables]
    joined = {}
    for name, first in tables[0].items():
        parts = [table[name] for table in tables]
        if isinstance(first, np.ndarray):
            joined[name] = np.concatenate(parts)
        else:
            joined[name] = pd.Index(parts).repeat(lengths)
    return pd.DataFrame(joined).infer_objects()


def _too_few_horizons(aligned: AlignedLosses) -> bool:
    return aligned.overlap > 1 and aligned.days < FEWEST_HORIZONS * aligned.overlap


def _p_values(aligned: AlignedLosses, block: int | None, resamples: int, seed: int) -> np.ndarray:
    """One row for T_max and one for T_R. Models with the same losses compete as one."""
    distinct, place = np.unique(aligned.first_identical, return_inverse=True)
    if len(distinct) == 1:
        return np.ones((2, len(place)))
    if _too_few_horizons(aligned):
        return np.full((2, len(place)), np.nan)
    block = block or overlap.block_length(aligned.days, aligned.overlap)
    if aligned.overlap > 1 and block <= aligned.overlap:
        raise InputError(
            f"block is {block}, but the forecasts of {describe(aligned.keys)} overlap, so a block "
            f"must be longer than {aligned.overlap} days. Give a longer block, or none."
        )
    if block >= aligned.days:
        raise InputError(
            f"block is {block}, but the models of {describe(aligned.keys)} have only "
            f"{aligned.days} days in common. Give a shorter block, or none."
        )
    losses = aligned.losses[distinct]
    errors = resampled_errors(losses, block, _block_draws(aligned.days, block, resamples, seed))
    errors = overlap.widened(errors, aligned.days, block, aligned.overlap, seed)
    arguments = (losses.mean(axis=1), errors, aligned.resolution)
    return np.array([max_p_values(*arguments), range_p_values(*arguments)])[:, place]


@lru_cache(maxsize=2)
def _block_draws(days: int, block: int, resamples: int, seed: int) -> csr_array:
    """Comparisons with the same number of days draw the same blocks."""
    return block_draws(days, block, resamples, stream(seed, "confidence set"))


def diebold_mariano(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Test each ordered pair of models for equal quantile loss (Diebold and Mariano 1995).

    The pairs and days are those of `model_confidence_set`. Returns the keys, `model`, `rival`,
    `days`, `statistic` (negative when `model` has the lower loss) and its two-sided `p_value`.
    """
    return _joined([_pairs(aligned) for aligned in align(forecasts)])


def _pairs(aligned: AlignedLosses) -> dict[str, Any]:
    models = np.array(aligned.models, dtype=object)
    model, rival = np.nonzero(~np.eye(len(models), dtype=bool))
    statistic, p_value = _equal_loss_tests(aligned)
    return {
        **aligned.keys,
        "model": models[model],
        "rival": models[rival],
        "days": aligned.days,
        "statistic": statistic[model, rival],
        "p_value": p_value[model, rival],
    }


def _equal_loss_tests(aligned: AlignedLosses) -> tuple[np.ndarray, np.ndarray]:
    """Every pair's statistic and p-value, with floor(4 (T / 100)^(2/9)) lags.

    Under overlap the lags span a bootstrap block. Few such blocks fit in a sample, so the
    variance is corrected for its bias, and the p-value is Student's.
    """
    if aligned.overlap == 1:
        t = _pairwise_t(aligned, span=int(4 * (aligned.days / 100) ** (2 / 9)) + 1)
        return t, 2 * ndtr(-np.abs(t))
    if _too_few_horizons(aligned):
        undefined = np.full((len(aligned.models),) * 2, np.nan)
        return undefined, undefined
    span = overlap.block_length(aligned.days, aligned.overlap)
    t = _pairwise_t(aligned, span)
    t *= np.sqrt(overlap.variance_kept(aligned.days, span))
    return t, 2 * stdtr(overlap.degrees_of_freedom(aligned.days, span), -np.abs(t))


def _pairwise_t(aligned: AlignedLosses, span: int) -> np.ndarray:
    """Mean loss differences over their Newey-West errors, with span - 1 lags.

    The Bartlett-weighted sum of autocovariances is the mean square of moving sums of `span`
    days. Moving sums are linear, so they are taken once for each model rather than each pair.
    """
    losses = aligned.losses[aligned.first_identical]
    means = losses.mean(axis=1)
    padded = np.pad(losses - means[:, None], ((0, 0), (span, span - 1)))
    running = np.cumsum(padded, axis=1)
    moving = running[:, span:] - running[:, :-span]
    squares = np.zeros((len(moving), len(moving)))
    for i, row in enumerate(moving):
        gaps = moving[:i] - row
        squares[i, :i] = squares[:i, i] = np.vecdot(gaps, gaps)
    standard_error = np.sqrt(squares / span) / aligned.days
    return (means[:, None] - means) / np.maximum(standard_error, aligned.resolution)
