"""The GARCH family: any equation of `variance` with any distribution. And the HEAVY model.

    r[t] = mu + sqrt(h[t]) z[t]

GARCH(1,1) is as in Wang, Xiang and Zhang (2022); T-GARCH, T-FHS and HEAVY are the benchmarks of
Lau (2015). The distributions `fhs` and `evt` are made from the window's residuals z after the fit.
Returns are in units of their window's standard deviation.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from tailcast.distributions.base import Distribution, Innovation
from tailcast.distributions.empirical import OrderStatistic
from tailcast.distributions.nig import NormalInverseGaussian
from tailcast.distributions.skew_t import SkewT
from tailcast.distributions.symmetric import GeneralisedError, Normal, StudentT
from tailcast.estimation.likelihood import Likelihood
from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion, Search, Windows
from tailcast.estimation.rolling import Fits, fit
from tailcast.estimation.special import log
from tailcast.estimation.symbols import known, sqrt, where
from tailcast.models.extreme_value import fit_tails, in_order, stored_tails, tail_estimates
from tailcast.models.regressor import Regressor, intercept
from tailcast.models.variance import EQUATIONS, OMEGA, Equation, Estimates, Symmetric, floored
from tailcast.rolling.history import Block
from tailcast.rolling.paths import Shocks, simulate_sums
from tailcast.rolling.predictive import Predictive, flag, worst

DISTRIBUTIONS: dict[str, type[Innovation]] = {
    "normal": Normal,
    "t": StudentT,
    "ged": GeneralisedError,
    "sstd": SkewT,
    "nig": NormalInverseGaussian,
}
_BACKCAST = 0.94 ** np.arange(75)


@dataclass(frozen=True)
class Garch(Recursion):
    distribution: type[Innovation]
    with_mean: bool = True
    equation: type[Equation] = Symmetric
    regressor: bool = False

    @property
    def variance(self) -> Equation:
        return self.equation(self.distribution)

    @property
    def search(self) -> Search:  # type: ignore[override]
        return self.equation.search

    @property
    def recorded(self) -> tuple[str, ...]:  # type: ignore[override]
        return (self.equation.state,)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        mu = Parameter("mu", (-2, 2), (-0.05, 0.05)) if self.with_mean else Parameter.fixed("mu")
        omega = self.equation.parameters[0]
        theta = (replace(omega, name="theta"),) if self.regressor else ()
        return (mu, *self.equation.parameters, *theta, *self.distribution.parameters)

    def start(self, p: Names) -> Formulas:
        """The variance starts from the mean squared residual.

        The zero-mean benchmark weights that mean towards the first days, as Sheppard's tools do.
        """
        before = 1 + (p.mean - p.mu) ** 2 if self.with_mean else p.backcast
        omega = intercept(p, p.first_x) if self.regressor else p.omega
        return {self.equation.state: self.variance.first(p, omega, before), "loglik": 0}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        variance, now = self.variance, state[self.equation.state]
        error = day.r - p.mu
        z = error * variance.inverse_sd(p, now)
        log_density = self.distribution.log_density(z, p) - 0.5 * variance.log_variance(p, now)
        omega = intercept(p, day.x) if self.regressor else p.omega
        return {
            variance.state: variance.next(p, omega, now, error, z),
            "loglik": state.loglik + log_density,
        }

    def finish(self, p: Names, state: Names) -> Formulas:
        name = self.equation.state
        estimates = {"mu": p.mu, "omega": p.omega, **self.variance.estimates(p)}
        return {
            "loglik": state.loglik,
            name: state[name],
            **estimates,
            **self.distribution.estimates(p),
        }

    def draw(self, p: Names, state: Names, shock: Names) -> Formulas:
        error = shock.z / self.variance.inverse_sd(p, state[self.equation.state])
        return {"r": p.mu + error, "x": p.last_x} if self.regressor else {"r": p.mu + error}


def recursion_of(
    distribution: str,
    equation: str = "garch",
    with_mean: bool = True,
    fitted_with: str = "normal",
    regressor: bool = False,
) -> Garch:
    """What a model's options ask to be fitted. `fhs` and `evt` have no density of their own."""
    return Garch(
        DISTRIBUTIONS[distribution if distribution in DISTRIBUTIONS else fitted_with],
        with_mean,
        EQUATIONS[equation],
        regressor,
    )


def windows(block: Block, realized: bool = False) -> Windows:
    r = block.standardised()
    columns = {"r": r}
    if realized:
        columns["rv"] = block["rv"] / np.nanmean(block["rv"], axis=1, keepdims=True)
    backcast = np.average(r[:, : len(_BACKCAST)] ** 2, axis=1, weights=_BACKCAST)
    return Windows(columns, {"mean": r.mean(axis=1), "backcast": backcast}, block.wanted)


def windows_of(block: Block, recursion: Garch) -> Windows:
    data = windows(block)
    if not recursion.regressor:
        return data
    regressor = Regressor.of(block)
    return data.extended({"x": regressor.x}, regressor.constants())


@lru_cache(maxsize=8)
def fit_block(block: Block, recursion: Garch) -> Fits:
    """Cached, because models that differ only in how they use the residuals share a fit."""
    return fit(recursion, windows_of(block, recursion))


def predictive(block: Block, fits: Fits, distribution: type[Innovation]) -> Predictive:
    """The forecast by the fitted distribution, with the estimates in the units of the data."""
    recursion, unit = fits.likelihood.recursion, block.unit()
    variance = recursion.variance if isinstance(recursion, Garch) else Symmetric(distribution)
    shape = distribution.shape_from(fits.results)
    estimates, slopes, status = dict(fits.results), {}, fits.status
    if isinstance(recursion, Garch) and recursion.regressor:
        regressor = Regressor.of(block)
        estimates["omega"], slope = regressor.line(fits["omega"], fits.by_name()["theta"])
        slopes["regressor"] = slope * variance.stretch(estimates, unit)
        status = worst([status, flag(regressor.stale, "repaired")])
    parameters = {
        "mu": fits["mu"] * unit,
        **variance.in_data_units(estimates, unit),
        **slopes,
        "loglik": fits["loglik"] - block.length * np.log(unit),
    }
    scale = variance.sd(estimates, fits[variance.state][:, None])[:, 0] * unit
    return Predictive(parameters["mu"], scale, distribution(**shape), status, parameters | shape)


def garch(block: Block, distribution: str, **options: Any) -> Predictive:
    recursion = recursion_of(distribution, **options)
    fits = fit_block(block, recursion)
    result = predictive(block, fits, recursion.distribution)
    raw = {f"raw_{name}": x for name, x in fits.by_name().items()}
    raw["raw_state"] = fits[recursion.equation.state]
    result = replace(result, parameters={**result.parameters, **raw})
    if distribution in DISTRIBUTIONS:
        return result
    z = _ordered_residuals(block, recursion, raw)
    if distribution == "fhs":
        return replace(result, distribution=OrderStatistic(z))
    tails, status = fit_tails(z, block.wanted)
    parameters = {**result.parameters, **tail_estimates(tails)}
    return replace(
        result, distribution=tails, status=worst([result.status, status]), parameters=parameters
    )


def rebuild(
    block: Block, predictive: Predictive, distribution: str, **options: Any
) -> Distribution:
    z = _ordered_residuals(block, recursion_of(distribution, **options), predictive.parameters)
    return OrderStatistic(z) if distribution == "fhs" else stored_tails(z, predictive.parameters)


def ahead(block: Block, predictive: Predictive, horizon: int, **options: Any) -> Predictive:
    """Paths draw z from the model's distribution or residuals. A regressor keeps its last value."""
    recursion = recursion_of(**options)
    given = dict(raw_estimates(recursion, predictive.parameters))
    if recursion.regressor:
        given |= Regressor.of(block).constants()
    states = {recursion.equation.state: predictive.parameters["raw_state"]}
    shocks = {"z": Shocks.of(predictive.distribution)}
    sums = simulate_sums(recursion, given, states, shocks, block.seeds(), horizon)
    return Predictive(np.zeros(len(block)), block.unit(), sums, predictive.status)


def raw_estimates(recursion: Garch, parameters: Estimates) -> Mapping[str, np.ndarray]:
    """The parameters as the optimiser saw them, from a predictive's."""
    return {p.name: parameters[f"raw_{p.name}"] for p in recursion.parameters}


def _ordered_residuals(block: Block, recursion: Garch, parameters: Estimates) -> np.ndarray:
    """Each window's z at a predictive's `parameters`, in ascending order."""
    theta = np.column_stack(list(raw_estimates(recursion, parameters).values()))
    return _residuals_at(Block(block.history, block.length, block.days), recursion, theta.tobytes())


@lru_cache(maxsize=4)
def _residuals_at(block: Block, recursion: Garch, theta_bytes: bytes) -> np.ndarray:
    """Cached, because FHS and EVT share them, and each needs them again to `rebuild`."""
    data, theta = windows_of(block, recursion), np.frombuffer(theta_bytes).reshape(len(block), -1)
    raw = dict(zip((p.name for p in recursion.parameters), theta.T, strict=True))
    paths = Likelihood(recursion, data).paths(theta, np.arange(len(block)))
    sd = recursion.variance.sd(raw, paths[recursion.equation.state][:, :-1])
    ordered = in_order((data.columns["r"] - raw["mu"][:, None]) / sd)
    ordered.flags.writeable = False
    return ordered


@dataclass(frozen=True)
class Heavy(Recursion):
    """Shephard and Sheppard (2010): h' = omega + alpha RV + beta h.

    Returns have a t distribution and zero mean. RV is relative to its window's mean.
    """

    recorded = ("h",)
    search = Search(starts=8, keep=2, spacing=8)
    parameters = (
        OMEGA,
        Parameter("alpha", (0, 5), (0.05, 0.8)),
        Parameter("beta", (0, 0.999), (0.1, 0.9)),
        *StudentT.parameters,
    )

    def start(self, p: Names) -> Formulas:
        return {"h": 1 + p.mean**2, "loglik": 0}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        rv = where(known(day.rv), day.rv, state.h)  # both have a mean near 1
        log_density = StudentT.log_density(day.r / sqrt(state.h), p) - 0.5 * log(state.h)
        return {
            "h": floored(p.omega + p.alpha * rv + p.beta * state.h),
            "loglik": state.loglik + log_density,
        }

    def finish(self, p: Names, state: Names) -> Formulas:
        estimates: Formulas = {"mu": 0.0, "omega": p.omega, "alpha": p.alpha, "beta": p.beta}
        return {"loglik": state.loglik, "h": state.h, **estimates, **StudentT.estimates(p)}


def heavy(block: Block) -> Predictive:
    return heavy_predictive(block, fit(Heavy(), windows(block, realized=True)))


def heavy_predictive(block: Block, fits: Fits) -> Predictive:
    result = predictive(block, fits, StudentT)
    alpha = result.parameters["alpha"] * block.unit() ** 2 / np.nanmean(block["rv"], axis=1)
    return replace(result, parameters={**result.parameters, "alpha": alpha})
