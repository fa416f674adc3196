"""The methods of Wang, Xiang and Zhang (2022), sections 4.1-4.3.2, that need no likelihood."""

import numpy as np

from tailcast.distributions.base import Distribution
from tailcast.distributions.empirical import Empirical, SimulatedNormal
from tailcast.distributions.symmetric import Normal
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive, all_ok

RISKMETRICS_DECAY = 0.94


def simple(block: Block) -> Predictive:
    """A normal distribution with the window's mean and variance."""
    r = block["return"]
    return Predictive(r.mean(axis=1), r.std(axis=1, ddof=1), Normal(), all_ok(len(block)))


def riskmetrics(block: Block) -> Predictive:
    """Eq. 17: variance = (1 - lambda) sum lambda^(i-1) r[t-i]^2, with zero mean."""
    weights = RISKMETRICS_DECAY ** np.arange(block.length)[::-1]
    variance = (block["return"] ** 2 * weights).sum(axis=1) / weights.sum()
    return Predictive(np.zeros(len(block)), np.sqrt(variance), Normal(), all_ok(len(block)))


def historical(block: Block) -> Predictive:
    """The window's own returns."""
    r = block["return"]
    mean = r.mean(axis=1)
    distribution = Empirical(np.sort(r, axis=1) - mean[:, None])
    return Predictive(mean, np.ones(len(block)), distribution, all_ok(len(block)))


def rebuild_historical(block: Block, predictive: Predictive) -> Distribution:
    return historical(block).distribution


def monte_carlo(block: Block) -> Predictive:
    """One day of geometric Brownian motion, whose log return has the window's two moments."""
    normal = simple(block)
    distribution = SimulatedNormal(block.seeds(), np.ones(len(block)))
    return Predictive(normal.location, normal.scale, distribution, normal.status)
