"""The variance equations of the GARCH family, for the residual e and z = e / sqrt(h).

    garch    h' = omega + alpha e^2 + beta h                          Bollerslev (1986)
    gjr      h' = omega + (alpha + gamma 1[e < 0]) e^2 + beta h       Glosten et al. (1993)

Returns are in units of their window's standard deviation.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tailcast.distributions.law import Innovation
from tailcast.estimation.recursion import Formulas, Names, Parameter, Search
from tailcast.estimation.special import log
from tailcast.estimation.symbols import Symbol, sqrt, where

Estimates = Mapping[str, np.ndarray]

OMEGA = Parameter("omega", (1e-8, 5), (0.005, 0.2))
# As a persistence and its shares, the condition of stationarity is a plain bound.
_PERSISTENCE = Parameter("persistence", (0, 1), (0.7, 1.0))
_SHARE = Parameter("share", (0, 1), (0.01, 0.3))


def floored(h: Symbol) -> Symbol:
    """In a trading halt the likelihood gains without limit as h falls to zero."""
    return where(h < 1e-3, 1e-3, h)


@dataclass(frozen=True)
class Equation(ABC):
    """How one state moves. Unless a subclass says otherwise, that state is the variance h."""

    law: type[Innovation]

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

    `share` of it comes from the day's news, and `lean` of that from bad news.
    """

    parameters = (OMEGA, _PERSISTENCE, _SHARE, Parameter("lean", (0, 1), (0.3, 1.0)))

    def first(self, p: Names, omega: Symbol, before: Symbol) -> Symbol:
        return omega + p.persistence * before

    def next(self, p: Names, omega: Symbol, state: Symbol, error: Symbol, z: Symbol) -> Symbol:
        down, up, beta = self._weights(p)
        return floored(omega + where(error < 0, down, up) * error**2 + beta * state)

    def _weights(self, p: Names) -> tuple[Symbol, Symbol, Symbol]:
        news, kappa = p.persistence * p.share, self.law.variance_below_zero(p)
        return news * p.lean / kappa, news * (1 - p.lean) / (1 - kappa), p.persistence - news

    def estimates(self, p: Names) -> Formulas:
        down, up, beta = self._weights(p)
        return {"alpha": up, "gamma": down - up, "beta": beta}

    def in_data_units(self, estimates: Estimates, unit: np.ndarray) -> dict[str, np.ndarray]:
        slopes = {name: estimates[name] for name in ("alpha", "gamma", "beta")}
        return {"omega": estimates["omega"] * unit**2, **slopes}


EQUATIONS: dict[str, type[Equation]] = {"garch": Symmetric, "gjr": Gjr}
