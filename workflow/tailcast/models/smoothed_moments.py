"""RM-EWMA: Lau (2015), eqs. 2.7-2.19.

The day's sums of r^2, r^3 and r^4 are each smoothed, M[t+1] = lambda M[t] + (1 - lambda) RM[t],
and the forecasts standardised to a variance v, skewness s and kurtosis k. The mean is zero.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailcast.distributions.expansions import FullCornishFisher
from tailcast.distributions.nig import NormalInverseGaussian
from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion, Search, Windows
from tailcast.estimation.rolling import fit
from tailcast.estimation.special import exp, log
from tailcast.estimation.symbols import known, where
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive, flag, worst


def _logit(decay: float) -> float:
    return math.log(decay / (1 - decay))


@dataclass(frozen=True)
class Smoother(Recursion):
    """Least squares, as a normal likelihood. The average starts at the window's mean."""

    decays: tuple[float, float]

    search = Search(starts=8, keep=1, spacing=1)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        low, high = map(_logit, self.decays)
        return (Parameter("logit", (low, high), (low, high)),)

    def start(self, p: Names) -> Formulas:
        return {"average": p.mean, "squares": 1e-12, "days": 0}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        error = where(known(day.moment), day.moment, state.average) - state.average
        return {
            "average": state.average + error / (1 + exp(p.logit)),
            "squares": state.squares + error**2,
            "days": state.days + 1,
        }

    def finish(self, p: Names, state: Names) -> Formulas:
        loglik = -0.5 * state.days * log(state.squares)
        return {"loglik": loglik, "average": state.average, "decay": 1 / (1 + exp(-p.logit))}


def windows(block: Block, moment: str) -> tuple[np.ndarray, Windows]:
    """A moment's unit in each window, and its values in that unit."""
    unit = np.nanmean(np.abs(block[moment]), axis=1) + np.finfo(float).tiny
    values = block[moment] / unit[:, None]
    return unit, Windows({"moment": values}, {"mean": np.nanmean(values, axis=1)}, block.wanted)


@lru_cache(maxsize=2)
def _forecast_moments(
    block: Block, decay: float | None
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    smoother = Smoother((0.01, 0.999) if decay is None else (decay, decay))
    m, estimates, statuses = {}, {}, []
    for order, moment in {2: "rv", 3: "m3", 4: "m4"}.items():
        unit, data = windows(block, moment)
        fits = fit(smoother, data)
        m[order], estimates[f"decay{order}"] = fits["average"] * unit, fits["decay"]
        statuses.append(fits.status)
    n = np.nanmedian(block["intervals"], axis=1)
    moments = {"v": m[2], "s": np.sqrt(n) * m[3] / m[2] ** 1.5, "k": n * m[4] / m[2] ** 2}
    return moments | estimates, worst(statuses)


def nig_with_moments(s: np.ndarray, k: np.ndarray) -> tuple[NormalInverseGaussian, np.ndarray]:
    """Eqs. 2.13-2.16 as shape and skew, and the days on which no NIG had these moments.

    On those, k is raised to at least 3.1 and s shrunk until D = k - 5 s^2 / 3 - 3 is 0.1.
    """
    impossible = k - 5 * s**2 / 3 - 3 <= 0
    k = np.where(impossible, np.maximum(k, 3.1), k)
    limit = np.where(impossible, np.sqrt(0.6 * np.abs(k - 3.1)), np.inf)
    s = np.clip(s, -limit, limit)
    q = 3 * k - 4 * s**2 - 9
    return NormalInverseGaussian(zeta=9 / q, rho=s / np.sqrt(q)), impossible


def with_nig(block: Block, decay: float | None = None) -> Predictive:
    moments, status = _forecast_moments(block, decay)
    distribution, repaired = nig_with_moments(moments["s"], moments["k"])
    status = worst([status, flag(repaired, "repaired")])
    return Predictive(np.zeros(len(block)), np.sqrt(moments["v"]), distribution, status, moments)


def with_cornish_fisher(block: Block, decay: float | None = None) -> Predictive:
    moments, status = _forecast_moments(block, decay)
    distribution = FullCornishFisher(moments["s"], moments["k"])
    return Predictive(np.zeros(len(block)), np.sqrt(moments["v"]), distribution, status, moments)
