"""The variance equations of the GARCH family, for the residual e and z = e / sqrt(h).

    garch    h' = omega + alpha e^2 + beta h                              Bollerslev (1986)
    gjr      h' = omega + (alpha + gamma 1[e < 0]) e^2 + beta h           Glosten et al. (1993)
    egarch   ln h' = omega + sign z + size (|z| - E|z|) + beta ln h       Nelson (1991)
    aparch   s'^delta = omega + alpha (|e| - gamma e)^delta + beta s^delta, with s = sqrt(h)
                                                                          Ding et al. (1993)

Returns are in units of their window's standard deviation.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tailcast.distributions.base import Innovation
from tailcast.estimation.recursion import Formulas, Names, Parameter, Search
from tailcast.estimation.special import exp, log
from tailcast.estimation.symbols import Symbol, clip, sqrt, where

Estimates = Mapping[str, np.ndarray]

OMEGA = Parameter("omega", (1e-8, 5), (0.005, 0.2))
# As a persistence and its shares, the condition of stationarity is a plain bound.
_PERSISTENCE = Parameter("persistence", (0, 1), (0.7, 1.0))
_SHARE = Parameter("share", (0, 1), (0.01, 0.3))
_SEARCH = Search(starts=8, keep=2, spacing=32)
# In a trading halt the likelihood grows without limit as h falls to zero.
LEAST_VARIANCE = 1e-3
# For delta < 1, |e|^delta has a cusp at 0, and the likelihood one wherever mu equals a return.
# It is rounded off within this distance of 0.
_CUSP = 0.01


def floored(h: Symbol) -> Symbol:
    return where(h < LEAST_VARIANCE, LEAST_VARIANCE, h)


@dataclass(frozen=True)
class Equation(ABC):
    """How one state moves. Unless a subclass says otherwise, that state is the variance h."""

    distribution: type[Innovation]

    state: ClassVar[str] = "h"
    parameters: ClassVar[tuple[Parameter, ...]]  # omega comes first
    search: ClassVar[Search] = Search(starts=8, keep=2, spacing=16)

    @abstractmethod
    def first(self, p: Names, omega: Symbol, before: Symbol) -> Symbol:
        """The state on the first day, given the mean squared residual."""

    @abstractmethod
    def next(self, p: Names, omega: Symbol, state: Symbol, error: Symbol, z: Symbol) -> Symbol: ...

    @abstractmethod
    def estimates(self, p: Names) -> Formulas:
        """The coefficients beside omega."""

    def log_variance(self, p: Names, state: Symbol) -> Symbol:
        return log(state)

    def inverse_sd(self, p: Names, state: Symbol) -> Symbol:
        return 1 / sqrt(state)

    def sd(self, estimates: Estimates, states: np.ndarray) -> np.ndarray:
        """For states of window by day."""
        return np.sqrt(states)

    def stretch(self, estimates: Estimates, unit: np.ndarray) -> np.ndarray:
        """The factor that takes a term of the equation to the units of the data."""
        return unit**2

    @abstractmethod
    def in_data_units(self, estimates: Estimates, unit: np.ndarray) -> dict[str, np.ndarray]:
        """The coefficients as the equation is printed."""


class Symmetric(Equation):
    parameters = (OMEGA, _PERSISTENCE, _SHARE)

    def first(self, p: Names, omega: Symbol, before: Symbol) -> Symbol:
        """Before the window, h and e^2 both equal the mean squared residual."""
        return omega + p.persistence * before

    def next(self, p: Names, omega: Symbol, state: Symbol, error: Symbol, z: Symbol) -> Symbol:
        c = self.estimates(p)
        return floored(omega + c["alpha"] * error**2 + c["beta"] * state)

    def estimates(self, p: Names) -> Formulas:
        return {"alpha": p.persistence * p.share, "beta": p.persistence * (1 - p.share)}

    def in_data_units(self, estimates: Estimates, unit: np.ndarray) -> dict[str, np.ndarray]:
        slopes = {name: estimates[name] for name in ("alpha", "beta")}
        return {"omega": estimates["omega"] * unit**2, **slopes}


class Gjr(Equation):
    """The persistence is alpha + kappa gamma + beta, where kappa = E z^2 1[z < 0].

    `share` is the part of it that comes from e^2, and `lean` the part of that from negative e.
    """

    search = _SEARCH
    parameters = (OMEGA, _PERSISTENCE, _SHARE, Parameter("lean", (0, 1), (0.3, 1.0)))

    def first(self, p: Names, omega: Symbol, before: Symbol) -> Symbol:
        return omega + p.persistence * before

    def next(self, p: Names, omega: Symbol, state: Symbol, error: Symbol, z: Symbol) -> Symbol:
        down, up, beta = self._weights(p)
        return floored(omega + where(error < 0, down, up) * error**2 + beta * state)

    def _weights(self, p: Names) -> tuple[Symbol, Symbol, Symbol]:
        news, kappa = p.persistence * p.share, self.distribution.variance_below_zero(p)
        return news * p.lean / kappa, news * (1 - p.lean) / (1 - kappa), p.persistence - news

    def estimates(self, p: Names) -> Formulas:
        down, up, beta = self._weights(p)
        return {"alpha": up, "gamma": down - up, "beta": beta}

    def in_data_units(self, estimates: Estimates, unit: np.ndarray) -> dict[str, np.ndarray]:
        slopes = {name: estimates[name] for name in ("alpha", "gamma", "beta")}
        return {"omega": estimates["omega"] * unit**2, **slopes}


class Egarch(Equation):
    state = "log_h"
    search = _SEARCH
    # With a size below 0 the filter is not invertible: the effect of its starting value does not
    # die out, and the likelihood has many narrow spikes (Wintenberger, 2013).
    parameters = (
        Parameter("omega", (-5, 5), (-0.05, 0.02)),
        Parameter("sign", (-1, 1), (-0.2, 0.05)),
        Parameter("size", (0, 2), (0.05, 0.3)),
        Parameter("beta", (0, 0.9999), (0.8, 0.999)),
    )

    def first(self, p: Names, omega: Symbol, before: Symbol) -> Symbol:
        return log(before)

    def next(self, p: Names, omega: Symbol, state: Symbol, error: Symbol, z: Symbol) -> Symbol:
        news = where(error < 0, p.sign - p.size, p.sign + p.size) * z
        log_h = omega - p.size * self.distribution.mean_absolute(p) + p.beta * state + news
        return clip(log_h, math.log(LEAST_VARIANCE), -math.log(LEAST_VARIANCE))

    def estimates(self, p: Names) -> Formulas:
        return {"sign": p.sign, "size": p.size, "beta": p.beta}

    def log_variance(self, p: Names, state: Symbol) -> Symbol:
        return state

    def inverse_sd(self, p: Names, state: Symbol) -> Symbol:
        return exp(-0.5 * state)

    def sd(self, estimates: Estimates, states: np.ndarray) -> np.ndarray:
        return np.exp(states / 2)

    def stretch(self, estimates: Estimates, unit: np.ndarray) -> np.ndarray:
        return np.ones_like(unit)

    def in_data_units(self, estimates: Estimates, unit: np.ndarray) -> dict[str, np.ndarray]:
        slopes = {name: estimates[name] for name in ("sign", "size", "beta")}
        return {"omega": estimates["omega"] + (1 - slopes["beta"]) * np.log(unit**2), **slopes}


class Aparch(Equation):
    """Estimated as the weights of |e|^delta after a fall and after a rise.

    These are `down` = alpha (1 + gamma)^delta and `up` = alpha (1 - gamma)^delta. In them the
    likelihood stays smooth at gamma = 1, where stock indices often are.
    """

    state = "s_delta"
    search = _SEARCH
    parameters = (
        Parameter("omega", OMEGA.bounds, (0.005, 0.1)),
        Parameter("down", (0, 2), (0.03, 0.25)),
        Parameter("up", (0, 2), (0, 0.1)),
        Parameter("beta", (0, 0.9999), (0.75, 0.95)),
        Parameter("delta", (0.5, 4), (0.8, 2.2)),
    )

    def first(self, p: Names, omega: Symbol, before: Symbol) -> Symbol:
        return exp(p.delta / 2 * log(before))

    def next(self, p: Names, omega: Symbol, state: Symbol, error: Symbol, z: Symbol) -> Symbol:
        power = error**2 * exp((p.delta / 2 - 1) * log(error**2 + _CUSP**2))
        news = where(error < 0, p.down, p.up) * power
        moved, least = omega + news + p.beta * state, exp(p.delta * (math.log(LEAST_VARIANCE) / 2))
        return where(moved < least, least, moved)

    def estimates(self, p: Names) -> Formulas:
        return {"down": p.down, "up": p.up, "beta": p.beta, "delta": p.delta}

    def log_variance(self, p: Names, state: Symbol) -> Symbol:
        return 2 / p.delta * log(state)

    def inverse_sd(self, p: Names, state: Symbol) -> Symbol:
        return exp(-0.5 * self.log_variance(p, state))

    def sd(self, estimates: Estimates, states: np.ndarray) -> np.ndarray:
        return np.exp(np.log(states) / estimates["delta"][:, None])

    def stretch(self, estimates: Estimates, unit: np.ndarray) -> np.ndarray:
        return unit ** estimates["delta"]

    def in_data_units(self, estimates: Estimates, unit: np.ndarray) -> dict[str, np.ndarray]:
        delta = estimates["delta"]
        down, up = estimates["down"] ** (1 / delta), estimates["up"] ** (1 / delta)
        return {
            "omega": estimates["omega"] * unit**delta,
            "alpha": ((down + up) / 2) ** delta,
            "gamma": (down - up) / np.maximum(down + up, np.finfo(float).tiny),
            "beta": estimates["beta"],
            "delta": delta,
        }


EQUATIONS: dict[str, type[Equation]] = {
    "garch": Symmetric,
    "gjr": Gjr,
    "egarch": Egarch,
    "aparch": Aparch,
}
