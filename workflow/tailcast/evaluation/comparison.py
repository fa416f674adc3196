"""Compare models by their quantile loss: all at once, and in pairs."""

from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tailcast.errors import InputError
from tailcast.evaluation.confidence_set import bootstrap_errors, max_p_values, range_p_values
from tailcast.evaluation.contests import Contest, contests
from tailcast.evaluation.groups import describe
from tailcast.evaluation.monte_carlo import check_count, stream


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
        block: Days in a bootstrap block. By default the cube root of the number of days.

    Returns:
        One row a model: the keys, `model`, `days`, `days_dropped` (those that some of the models
        cover, but not all), the mean quantile `loss`, the mean `fz0` loss, `rank` by `loss`,
        `p_value` by T_max, `p_value_range` by T_R, and `in_set`, which is p_value >= size.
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
            "model": contest.models,
            "days": contest.days,
            "days_dropped": contest.days_dropped,
            "loss": means,
            "fz0": contest.fz0.mean(axis=1),
            "rank": 1 + (means < means[:, None]).sum(axis=1),
            "p_value": by_max,
            "p_value_range": by_range,
            "in_set": by_max >= size,
        }
        tables.append(pd.DataFrame(contest.keys | results))
    return pd.concat(tables, ignore_index=True)


def _p_values(contest: Contest, block: int | None, resamples: int, seed: int) -> np.ndarray:
    """One row for T_max and one for T_R. Models with the same losses compete as one."""
    distinct, place = np.unique(contest.twin, return_inverse=True)
    if len(distinct) == 1:
        return np.ones((2, len(place)))
    block = block or round(contest.days ** (1 / 3))
    if block >= contest.days:
        raise InputError(
            f"block is {block}, but the models of {describe(contest.keys)} have only "
            f"{contest.days} days in common. Give a shorter block, or none."
        )
    losses = contest.losses[distinct]
    errors = bootstrap_errors(losses, block, resamples, stream(seed, "confidence set"))
    evidence = (losses.mean(axis=1), errors, contest.resolution)
    return np.array([max_p_values(*evidence), range_p_values(*evidence)])[:, place]


def diebold_mariano(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Test each ordered pair of models for equal quantile loss (Diebold and Mariano 1995).

    The pairs and days are those of `model_confidence_set`. Returns the keys, `model`, `rival`,
    `days`, `statistic` (negative when `model` has the lower loss) and its two-sided `p_value`.
    """
    tables = []
    for contest in contests(forecasts):
        models = np.array(contest.models, dtype=object)
        model, rival = np.nonzero(~np.eye(len(models), dtype=bool))
        statistic = _pairwise_t(contest)[model, rival]
        results = {
            "model": models[model],
            "rival": models[rival],
            "days": contest.days,
            "statistic": statistic,
            "p_value": 2 * ndtr(-np.abs(statistic)),
        }
        tables.append(pd.DataFrame(contest.keys | results))
    return pd.concat(tables, ignore_index=True).infer_objects()


def _pairwise_t(contest: Contest) -> np.ndarray:
    """Mean loss differences over their Newey-West errors, with floor(4 (T / 100)^(2/9)) lags.

    The Bartlett-weighted sum of autocovariances is the mean square of moving sums of lags + 1
    days. Moving sums are linear, so they are taken once for each model rather than each pair.
    """
    losses = contest.losses[contest.twin]
    means = losses.mean(axis=1)
    span = int(4 * (contest.days / 100) ** (2 / 9)) + 1
    padded = np.pad(losses - means[:, None], ((0, 0), (span, span - 1)))
    running = np.cumsum(padded, axis=1)
    moving = running[:, span:] - running[:, :-span]
    squares = np.array([np.square(moving - row).sum(axis=1) for row in moving])
    standard_error = np.sqrt(squares / span) / contest.days
    return (means[:, None] - means) / np.maximum(standard_error, contest.resolution)
