"""Historical simulation in which days are weighted by their age, or rescaled by volatility."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tailcast.distributions.base import Distribution
from tailcast.distributions.empirical import Empirical, Weighted
from tailcast.estimation.likelihood import filtered
from tailcast.estimation.recursion import Formulas, Names, Recursion, Windows
from tailcast.estimation.symbols import known, where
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
    ordered, days = _in_order(block)
    distribution = Weighted(ordered - mean[:, None], weights.take(days))
    return Predictive(mean, np.ones(len(block)), distribution, all_ok(len(block)))


def _in_order(block: Block) -> tuple[np.ndarray, np.ndarray]:
    """Each window's sorted returns, and the day of the window that each comes from.

    Equal returns keep their order. Such a sort is slow, so it is done once for the whole block,
    and each window then sorts the ranks, which are all different.
    """
    r = np.append(block["return"][0], block["return"][1:, -1])
    order = np.argsort(r, kind="stable")
    ranks = np.sort(sliding_window_view(order.argsort().astype(np.int32), block.length), axis=1)
    days = order.take(ranks)
    return r.take(days), days - np.arange(len(block))[:, None]


def by_volatility(block: Block) -> Predictive:
    """Hull and White (1998): each return times the next day's EWMA volatility over its own."""
    sd = np.sqrt(_smoothed_variance(block))
    z = block["return"] / sd[:, :-1]
    mean = z.mean(axis=1)
    distribution = Empirical(np.sort(z, axis=1) - mean[:, None])
    return Predictive(mean * sd[:, -1], sd[:, -1], distribution, all_ok(len(block)))


@dataclass(frozen=True)
class _Ewma(Recursion):
    """The variance does not move in a trading halt."""

    exact = True
    parameters = ()
    recorded = ("variance",)

    def start(self, p: Names) -> Formulas:
        return {"variance": p.first}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        moved = day.r**2 + VOLATILITY_DECAY * (state.variance - day.r**2)
        return {"variance": where(known(day.r), moved, state.variance)}

    def finish(self, p: Names, state: Names) -> Formulas:
        return {}


def _smoothed_variance(block: Block) -> np.ndarray:
    """Before each day of each window, and after its last."""
    first = (block["return"][:, :WARM_UP] ** 2).mean(axis=1)
    variance = filtered(_Ewma(), Windows({"r": block.traded()}, {"first": first}))["variance"]
    return np.maximum(variance, 1e-3 * block.unit()[:, None] ** 2)


def rebuild_by_age(block: Block, predictive: Predictive) -> Distribution:
    return by_age(block).distribution


def rebuild_by_volatility(block: Block, predictive: Predictive) -> Distribution:
    return by_volatility(block).distribution
