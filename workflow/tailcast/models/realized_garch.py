"""Realized GARCH (Hansen, Huang and Shek, 2012), as in Wang, Yan and Huang (2019), eqs. 1-3.

    r[t] = mu + sqrt(h[t]) z[t]
    ln h[t+1] = alpha0 + alpha1 ln h[t] + alpha2 ln x[t]
    ln x[t] = omega0 + omega1 ln h[t] + omega2 z[t] + omega3 (z[t]^2 - 1) + u[t]

Returns are in units of their window's standard deviation, and ln x is centred on its window's
mean. Both change only the intercepts, and make those nearly independent of the slopes.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailcast.distributions.base import Innovation
from tailcast.distributions.nig import NormalInverseGaussian
from tailcast.distributions.skew_t import SkewT
from tailcast.distributions.symmetric import GeneralisedError, Normal
from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion, Search, Windows
from tailcast.estimation.regression import Measurement
from tailcast.estimation.rolling import Fits, fit
from tailcast.estimation.special import exp, log
from tailcast.estimation.symbols import Symbol, clip, known, where
from tailcast.rolling.history import Block, centred
from tailcast.rolling.paths import Shocks, simulate_sums
from tailcast.rolling.predictive import Predictive

DISTRIBUTIONS: dict[str, type[Innovation]] = {
    "normal": Normal,
    "sstd": SkewT,
    "ged": GeneralisedError,
    "nig": NormalInverseGaussian,
}
VARIANCE_PARAMETERS = (
    Parameter("mu", (-2, 2), (-0.1, 0.1)),
    Parameter("alpha0", (-3, 3), (-0.2, 0.1)),
    Parameter("alpha1", (-0.5, 0.999), (0.2, 0.9)),
    Parameter("alpha2", (0, 2), (0.05, 0.6)),
)
VARIANCE = Measurement("omega", regressors=3, limit=10)


def variance_start(p: Names) -> Formulas:
    """h starts at the window's mean squared residual."""
    return {"log_h": log(1 + (p.mean - p.mu) ** 2), "loglik_r": 0, **VARIANCE.start()}


def variance_step(p: Names, state: Names, day: Names) -> tuple[Symbol, Formulas]:
    """The day's z, and the next states of the variance and measurement equations."""
    z = (where(known(day.r), day.r, p.mu) - p.mu) * exp(-0.5 * state.log_h)
    regressors = (state.log_h, z, z**2 - 1)
    log_x = where(known(day.log_x), day.log_x, _expected_log_x(p, state, z))
    log_h = clip(p.alpha0 + p.alpha1 * state.log_h + p.alpha2 * log_x, -15, 15)
    log_h = where(known(day.r), log_h, state.log_h)  # it does not move in a trading halt
    return z, {"log_h": log_h, **VARIANCE.add(state, known(day.log_x), day.log_x, *regressors)}


def _expected_log_x(p: Names, state: Names, z: Symbol) -> Symbol:
    """The leverage term is a parabola: the clip limits the effect of one extreme z on ln x."""
    return clip(VARIANCE.expected(p, state.log_h, z, z**2 - 1), -5, 5)


def add_return(state: Names, day: Names, log_density: Symbol) -> Formulas:
    """The returns' log-likelihood, given the log density of the day's z."""
    return {"loglik_r": state.loglik_r + where(known(day.r), log_density - 0.5 * state.log_h, 0)}


def variance_results(p: Names, state: Names) -> Formulas:
    omega, loglik_x, bound = VARIANCE.solve(state)
    return {
        **{q.name: p[q.name] for q in VARIANCE_PARAMETERS},
        **omega,
        "log_h": state.log_h,
        "loglik_r": state.loglik_r,
        "loglik_r_rv": state.loglik_r + loglik_x,
        "loglik": state.loglik_r + loglik_x,
        "bound": bound,
    }


@dataclass(frozen=True)
class RealizedGarch(Recursion):
    distribution: type[Innovation]

    recorded = ("log_h", "loglik_r")
    search = Search(starts=6, keep=2, spacing=8)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (*VARIANCE_PARAMETERS, *self.distribution.parameters)

    def start(self, p: Names) -> Formulas:
        return variance_start(p)

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        z, states = variance_step(p, state, day)
        return states | add_return(state, day, self.distribution.log_density(z, p))

    def finish(self, p: Names, state: Names) -> Formulas:
        return variance_results(p, state) | self.distribution.estimates(p)

    def draw(self, p: Names, state: Names, shock: Names) -> Formulas:
        return {
            "r": p.mu + exp(0.5 * state.log_h) * shock.z,
            "log_x": _expected_log_x(p, state, shock.z) + p.omega_sd * shock.u,
        }


def windows(block: Block, measure: str = "rv") -> Windows:
    r = block.traded() / block.unit()[:, None]
    first_guess = {"omega0": 0.0, "omega1": 1.0, "omega2": 0.0, "omega3": 0.0}
    columns = {"r": r, "log_x": centred(block.windows(np.log(block.history.columns[measure])))}
    return Windows(columns, {"mean": np.nanmean(r, axis=1), **first_guess}, block.wanted)


@lru_cache(maxsize=1)
def fit_block(block: Block, distribution: str, measure: str) -> Fits:
    return fit(RealizedGarch(DISTRIBUTIONS[distribution]), windows(block, measure))


def _levels(block: Block, measure: str) -> tuple[np.ndarray, np.ndarray]:
    """What the fit has taken off ln h and ln x."""
    log_x = block.windows(np.log(block.history.columns[measure]))
    return 2 * np.log(block.unit()), np.nanmean(log_x, axis=1)


def in_data_units(block: Block, fits: Fits, measure: str = "rv") -> dict[str, np.ndarray]:
    """The results of a fit, with the paper's intercepts and log-likelihoods."""
    unit = block.unit()
    level_h, level_x = _levels(block, measure)
    logliks = ("loglik", "loglik_r", "loglik_r_rv")
    return fits.results | {
        "mu": fits["mu"] * unit,
        "log_h": fits["log_h"] + level_h,
        "alpha0": fits["alpha0"] + (1 - fits["alpha1"]) * level_h - fits["alpha2"] * level_x,
        "omega0": fits["omega0"] + level_x - fits["omega1"] * level_h,
        **{name: fits[name] - block.length * np.log(unit) for name in logliks},
    }


def realized_garch(block: Block, distribution: str, measure: str = "rv") -> Predictive:
    fits = fit_block(block, distribution, measure)
    results = in_data_units(block, fits, measure)
    kind = DISTRIBUTIONS[distribution]
    innovation = kind(**kind.shape_from(fits.results))
    return Predictive(results["mu"], np.exp(results["log_h"] / 2), innovation, fits.status, results)


def ahead(
    block: Block, predictive: Predictive, horizon: int, distribution: str, measure: str = "rv"
) -> Predictive:
    """Returns and measures are simulated together, with z from the distribution and u normal."""
    fitted, unit = predictive.parameters, block.unit()
    level_h, level_x = _levels(block, measure)
    parameters = {
        **fitted,
        "mu": fitted["mu"] / unit,
        "alpha0": fitted["alpha0"] - (1 - fitted["alpha1"]) * level_h + fitted["alpha2"] * level_x,
        "omega0": fitted["omega0"] - level_x + fitted["omega1"] * level_h,
    }
    states = {"log_h": fitted["log_h"] - level_h}
    shocks = {"z": Shocks.of(predictive.distribution), "u": Shocks.normal()}
    recursion = RealizedGarch(DISTRIBUTIONS[distribution])
    sums = simulate_sums(recursion, parameters, states, shocks, block.seeds(), horizon)
    return Predictive(np.zeros(len(block)), unit, sums, predictive.status)
