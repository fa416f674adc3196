"""The model confidence set's p-values (Hansen, Lunde and Nason 2011, section 3.1.2).

Both statistics take each model's mean loss, and `errors`: one row a model and one column a
resample, holding the resample's mean loss less the sample's. Standard errors are kept above
`resolution`, since two models whose losses differ by a constant have none.
"""

import numpy as np


def bootstrap_errors(
    losses: np.ndarray, block: int, resamples: int, rng: np.random.Generator
) -> np.ndarray:
    """The `errors` of a circular block bootstrap that draws the same days for every model.

    A resample's sum is a sum of block sums, so the days themselves are never copied.
    """
    models, days = losses.shape
    centred = (losses - losses.mean(axis=1, keepdims=True)).T
    running = np.cumsum(np.vstack([np.zeros(models), centred, centred[:block]]), axis=0)
    whole, rest = divmod(days, block)
    total = np.zeros((resamples, models))
    for length, blocks in ((block, whole), (rest, 1)):
        sums = np.ascontiguousarray(running[length : length + days] - running[:days])
        for _ in range(blocks):
            total += sums.take(rng.integers(days, size=resamples), axis=0)
    return np.ascontiguousarray(total.T) / days


def max_p_values(means: np.ndarray, errors: np.ndarray, resolution: float) -> np.ndarray:
    """By T_max = max_i t_i, where t_i compares model i with the average of those still in."""
    p_values = np.ones(len(means))
    alive = list(range(len(means)))
    highest = 0.0
    while len(alive) > 1:
        noise = errors[alive] - errors[alive].mean(axis=0)
        scale = _standard_errors(noise, resolution)
        t = (means[alive] - means[alive].mean()) / scale
        highest = max(highest, np.mean((noise / scale[:, None]).max(axis=0) >= t.max()))
        p_values[alive.pop(t.argmax())] = highest
    return p_values


def range_p_values(means: np.ndarray, errors: np.ndarray, resolution: float) -> np.ndarray:
    """By T_R = max_ij |t_ij|, where t_ij compares models i and j; the worse of that pair leaves."""
    scale = np.array([_standard_errors(errors - row, resolution) for row in errors])
    t = (means[:, None] - means) / scale
    alive = list(range(len(means)))
    leavers = []
    while len(alive) > 1:
        worst_case = t[np.ix_(alive, alive)].max(axis=1)
        leavers.append((alive.pop(worst_case.argmax()), worst_case.max()))

    # Readmitting the models in reverse only adds pairs, so each pair is resampled once, not once
    # for every step that it survives.
    resampled = np.zeros(errors.shape[1])
    steps = np.ones(len(means))
    for model, statistic in reversed(leavers):
        pairs = np.abs(errors[alive] - errors[model]) / scale[model, alive, None]
        resampled = np.maximum(resampled, pairs.max(axis=0))
        steps[model] = np.mean(resampled >= statistic)
        alive.append(model)
    order = alive[::-1]
    steps[order] = np.maximum.accumulate(steps[order])
    return steps


def _standard_errors(noise: np.ndarray, resolution: float) -> np.ndarray:
    return np.maximum(np.sqrt(np.mean(noise**2, axis=1)), resolution)
