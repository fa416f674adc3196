"""GARCH(1,1) as in Wang, Xiang and Zhang (2022), and the benchmarks of Lau (2015).

    r[t] = mu + sqrt(h[t]) z[t]
    h[t+1] = omega + alpha (r[t] - mu)^2 + beta h[t]       GARCH
    h[t+1] = omega + alpha RV[t] + beta h[t]               HEAVY

Returns are in units of their window's standard deviation.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from tailcast.distributions.empirical import OrderStatistic
from tailcast.distributions.law import Innovation
from tailcast.distributions.symmetric import GeneralisedError, Normal, StudentT
from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion, Search, Windows
from tailcast.estimation.rolling import Fits, fit
from tailcast.estimation.special import log
from tailcast.estimation.symbols import Symbol, known, sqrt, where
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive

LAWS: dict[str, type[Innovation]] = {"normal": Normal, "t": StudentT, "ged": GeneralisedError}
_BACKCAST = 0.94 ** np.arange(75)
_OMEGA = Parameter("omega", (1e-8, 5), (0.005, 0.2))


@dataclass(frozen=True)
class Garch(Recursion):
    law: type[Innovation]
    with_mean: bool = True

    recorded = ("h", "loglik")
    search = Search(starts=8, keep=2, spacing=16)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        # As persistence and share, the condition alpha + beta <= 1 is a plain bound.
        return (
            Parameter("mu", (-2, 2), (-0.05, 0.05)) if self.with_mean else Parameter.fixed("mu"),
            _OMEGA,
            Parameter("persistence", (0, 1), (0.7, 1.0)),
            Parameter("share", (0, 1), (0.01, 0.3)),
            *self.law.parameters,
        )

    @staticmethod
    def coefficients(p: Names) -> tuple[Symbol, Symbol]:
        return p.persistence * p.share, p.persistence * (1 - p.share)

    def start(self, p: Names) -> Formulas:
        """Before the window, h and the squared residual both equal the mean squared residual.

        The zero-mean benchmark weights that mean towards the first days, as Sheppard's tools do.
        """
        before = 1 + (p.mean - p.mu) ** 2 if self.with_mean else p.backcast
        return {"h": p.omega + p.persistence * before, "loglik": 0}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        alpha, beta = self.coefficients(p)
        error = day.r - p.mu
        return {
            "h": _floored(p.omega + alpha * error**2 + beta * state.h),
            "loglik": state.loglik + _log_density(self.law, error, state.h, p),
        }

    def finish(self, p: Names, state: Names) -> Formulas:
        alpha, beta = self.coefficients(p)
        estimates = {"mu": p.mu, "omega": p.omega, "alpha": alpha, "beta": beta}
        return {"loglik": state.loglik, "h": state.h, **estimates, **self.law.estimates(p)}


@dataclass(frozen=True)
class Heavy(Recursion):
    """Shephard and Sheppard (2010) with t innovations and zero mean; RV is relative to its mean."""

    recorded = ("h",)
    search = Search(starts=8, keep=2, spacing=8)
    parameters = (
        _OMEGA,
        Parameter("alpha", (0, 5), (0.05, 0.8)),
        Parameter("beta", (0, 0.999), (0.1, 0.9)),
        *StudentT.parameters,
    )

    def start(self, p: Names) -> Formulas:
        return {"h": 1 + p.mean**2, "loglik": 0}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        rv = where(known(day.rv), day.rv, state.h)  # both have a mean near 1
        return {
            "h": _floored(p.omega + p.alpha * rv + p.beta * state.h),
            "loglik": state.loglik + _log_density(StudentT, day.r, state.h, p),
        }

    def finish(self, p: Names, state: Names) -> Formulas:
        estimates: Formulas = {"mu": 0.0, "omega": p.omega, "alpha": p.alpha, "beta": p.beta}
        return {"loglik": state.loglik, "h": state.h, **estimates, **StudentT.estimates(p)}


def _floored(h: Symbol) -> Symbol:
    """In a trading halt the likelihood gains without limit as h falls to zero."""
    return where(h < 1e-3, 1e-3, h)


def _log_density(law: type[Innovation], error: Symbol, h: Symbol, p: Names) -> Symbol:
    return law.log_density(error / sqrt(h), p) - 0.5 * log(h)


def windows(block: Block, realized: bool = False) -> Windows:
    r = block["return"] / block.unit()[:, None]
    columns = {"r": r}
    if realized:
        columns["rv"] = block["rv"] / np.nanmean(block["rv"], axis=1, keepdims=True)
    backcast = np.average(r[:, : len(_BACKCAST)] ** 2, axis=1, weights=_BACKCAST)
    return Windows(columns, {"mean": r.mean(axis=1), "backcast": backcast})


def predictive(block: Block, fits: Fits, law: type[Innovation]) -> Predictive:
    unit = block.unit()
    shape = {field.name: fits[field.name] for field in fields(law)}
    parameters = {
        "mu": fits["mu"] * unit,
        "omega": fits["omega"] * unit**2,
        "alpha": fits["alpha"],
        "beta": fits["beta"],
        "loglik": fits["loglik"] - block.length * np.log(unit),
    }
    scale = np.sqrt(fits["h"]) * unit
    return Predictive(parameters["mu"], scale, law(**shape), fits.status, parameters | shape)


def garch(block: Block, law: str, with_mean: bool = True) -> Predictive:
    return predictive(block, fit(Garch(LAWS[law], with_mean), windows(block)), LAWS[law])


def filtered_historical(block: Block) -> Predictive:
    """T-FHS: the zero-mean GARCH-t volatility, times the window's standardised returns."""
    data = windows(block)
    fits = fit(Garch(StudentT, with_mean=False), data)
    residuals = data.columns["r"] / np.sqrt(fits.paths()["h"][:, :-1])
    law = OrderStatistic(np.sort(residuals.astype(np.float32), axis=1))
    return replace(predictive(block, fits, StudentT), law=law)


def heavy(block: Block) -> Predictive:
    result = predictive(block, fit(Heavy(), windows(block, realized=True)), StudentT)
    alpha = result.parameters["alpha"] * block.unit() ** 2 / np.nanmean(block["rv"], axis=1)
    return replace(result, parameters={**result.parameters, "alpha": alpha})
