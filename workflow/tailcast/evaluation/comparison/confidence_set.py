"""The model confidence set's p-values (Hansen, Lunde and Nason 2011, section 3.1.2).

Both statistics take each model's mean loss, and `errors`: the resample's mean loss minus the
sample's, with a row for each model and a column for each resample. Standard errors are kept above
`resolution`, since they are zero for two models whose losses differ by a constant.
"""

from numbers import Real

import numpy as np
from scipy.sparse import csr_array

from tailcast.errors import InputError


def check_size(size: object) -> float:
    """The chance of wrongly leaving a best model out of the set."""
    if not isinstance(size, Real) or not 0 < float(size) < 1:
        raise InputError(f"size is {size!r}. Give a probability, such as 0.10 for the 90% set.")
    return float(size)


def bootstrap_errors(
    losses: np.ndarray, block: int, resamples: int, rng: np.random.Generator
) -> np.ndarray:
    """The `errors` of a circular block bootstrap that draws the same days for every model."""
    return resampled_errors(losses, block, block_draws(losses.shape[1], block, resamples, rng))


def block_draws(days: int, block: int, resamples: int, rng: np.random.Generator) -> csr_array:
    """The blocks that each resample takes, as a row of counts.

    Column t is the whole block that starts on day t, and column days + t the shorter one that
    fills a resample up to `days`.
    """
    blocks = days // block + 1
    starts = rng.integers(days, size=(blocks, resamples), dtype=np.int32)
    starts[-1] += days
    row_starts = blocks * np.arange(resamples + 1, dtype=np.int32)
    return csr_array((np.ones(starts.size), starts.T.ravel(), row_starts), (resamples, 2 * days))


def resampled_errors(losses: np.ndarray, block: int, draws: csr_array) -> np.ndarray:
    """A resample's sum is a sum of block sums, so the days themselves are never copied."""
    models, days = losses.shape
    centred = (losses - losses.mean(axis=1, keepdims=True)).T
    running = np.cumsum(np.vstack([np.zeros(models), centred, centred[:block]]), axis=0)
    sums = [running[length : length + days] - running[:days] for length in (block, days % block)]
    return np.ascontiguousarray((draws @ np.vstack(sums)).T) / days


def max_p_values(means: np.ndarray, errors: np.ndarray, resolution: float) -> np.ndarray:
    """By T_max = max_i t_i, where t_i compares model i with the average of the remaining models."""
    p_values = np.ones(len(means))
    remaining = list(range(len(means)))
    highest = 0.0
    while len(remaining) > 1:
        noise = errors[remaining]
        noise -= noise.mean(axis=0)
        scale = _standard_errors(noise, resolution)
        t = (means[remaining] - means[remaining].mean()) / scale
        beyond = (noise >= t.max() * scale[:, None]).any(axis=0)
        highest = max(highest, np.count_nonzero(beyond) / len(beyond))
        p_values[remaining.pop(t.argmax())] = highest
    return p_values


def range_p_values(means: np.ndarray, errors: np.ndarray, resolution: float) -> np.ndarray:
    """By T_R = max_ij |t_ij|, where t_ij compares models i and j; the worse one is removed."""
    scale = np.full((len(means), len(means)), resolution)
    for i, row in enumerate(errors):
        scale[i, :i] = scale[:i, i] = _standard_errors(errors[:i] - row, resolution)
    t = (means[:, None] - means) / scale
    remaining = list(range(len(means)))
    eliminated = []
    while len(remaining) > 1:
        worst_case = t[np.ix_(remaining, remaining)].max(axis=1)
        eliminated.append((remaining.pop(worst_case.argmax()), worst_case.max()))

    # Readmitting the models in reverse only adds pairs, so each pair is resampled once, not once
    # for every step that it survives.
    resampled = np.zeros(errors.shape[1])
    steps = np.ones(len(means))
    for model, statistic in reversed(eliminated):
        pairs = errors[remaining]
        pairs -= errors[model]
        pairs *= 1 / scale[model, remaining, None]
        resampled = np.maximum(resampled, np.abs(pairs, out=pairs).max(axis=0))
        steps[model] = np.count_nonzero(resampled >= statistic) / len(resampled)
        remaining.append(model)
    order = remaining[::-1]
    steps[order] = np.maximum.accumulate(steps[order])
    return steps


def _standard_errors(noise: np.ndarray, resolution: float) -> np.ndarray:
    return np.maximum(np.sqrt(np.vecdot(noise, noise) / noise.shape[1]), resolution)
