"""Historical simulation that minds the present: by the days' age, or by their volatility."""

import numpy as np

from tailcast.distributions.base import Distribution
from tailcast.distributions.empirical import Empirical, Weighted
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive, all_ok

AGE_DECAY = 0.99
VOLATILITY_DECAY = 0.94
WARM_UP = 30  # days whose mean square starts the variance


def by_age(block: Block) -> Predictive:
    """Boudoukh, Richardson and Whitelaw (1998): the i-th newest day weighs decay^(i-1)."""
    r = block["return"]
    weights = AGE_DECAY ** np.arange(block.length)[::-1]
    weights /= weights.sum()
    mean = (r * weights).sum(axis=1)
    order = np.argsort(r, axis=1, kind="stable")
    distribution = Weighted(np.take_along_axis(r, order, axis=1) - mean[:, None], weights[order])
    return Predictive(mean, np.ones(len(block)), distribution, all_ok(len(block)))


def by_volatility(block: Block) -> Predictive:
    """Hull and White (1998): each return times the next day's EWMA volatility over its own."""
    sd = np.sqrt(_smoothed_variance(block))
    z = block["return"] / sd[:, :-1]
    mean = z.mean(axis=1)
    distribution = Empirical(np.sort(z, axis=1) - mean[:, None])
    return Predictive(mean * sd[:, -1], sd[:, -1], distribution, all_ok(len(block)))


def _smoothed_variance(block: Block) -> np.ndarray:
    """Before each day of each window and after its last. It rests in a trading halt."""
    squares = block.traded().T ** 2
    variance = np.empty((block.length + 1, len(block)))
    variance[0] = (block["return"][:, :WARM_UP] ** 2).mean(axis=1)
    for t, square in enumerate(squares):
        moved = square + VOLATILITY_DECAY * (variance[t] - square)
        variance[t + 1] = np.where(np.isnan(square), variance[t], moved)
    return np.maximum(np.ascontiguousarray(variance.T), 1e-3 * block.unit()[:, None] ** 2)


def rebuild_by_age(block: Block, predictive: Predictive) -> Distribution:
    return by_age(block).distribution


def rebuild_by_volatility(block: Block, predictive: Predictive) -> Distribution:
    return by_volatility(block).distribution
