"""Realized GARCH with moving skewness and kurtosis: Wang, Yan and Huang (2019), section 2.1.

The variance follows `realized_garch`, and z has the squared Gram-Charlier density with s and k.

    RG-SK    s[t+1] = beta0 + beta1 s[t] + delta2 z[t]                            eq. 10
             ln k[t+1] = gamma0 + gamma1 ln k[t] + theta2 |z[t]|                  eq. 11
    RG-RSRK  s[t+1] = beta0 + beta1 s[t] + beta2 RS[t]                            eq. 5
             RS[t] = delta0 + delta1 s[t] + delta2 z[t] + error
             ln k[t+1] = gamma0 + gamma1 ln k[t] + gamma2 ln RK[t]                eq. 6
             ln RK[t] = theta0 + theta1 ln k[t] + theta2 |z[t]| + error

The states are s and ln k less their means, which are estimated in place of beta0 and gamma0, and
at which they start. RS and ln RK are centred on their window's means.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from tailcast.distributions.expansions import GramCharlier
from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion, Search, Windows
from tailcast.estimation.regression import Measurement
from tailcast.estimation.rolling import Fits, fit, with_anchors
from tailcast.estimation.special import exp
from tailcast.estimation.symbols import Symbol, clip, known, where
from tailcast.models import realized_garch
from tailcast.rolling.history import Block, centred
from tailcast.rolling.predictive import Predictive

SKEWNESS = Measurement("delta", regressors=2, limit=20)
KURTOSIS = Measurement("theta", regressors=2, limit=20)
S_BOUNDS, LOG_K_BOUNDS = (-2, 2), (0, 2.3)
MEAN_ABS_Z = math.sqrt(2 / math.pi)

_MEAN_S = Parameter("mean_s", (-1, 1), (-0.2, 0.2))
_BETA1 = Parameter("beta1", (-0.99, 0.99), (-0.9, 0.9))
_MEAN_LOG_K = Parameter("mean_log_k", (0.5, 2), (1.05, 1.35))
_GAMMA1 = Parameter("gamma1", (-0.99, 0.99), (-0.9, 0.99))
_DELTA2 = Parameter("delta2", (-1, 1), (-0.15, 0.15))
_THETA2 = Parameter("theta2", (-1, 1), (-0.15, 0.15))
_SHARED = (*realized_garch.VARIANCE_PARAMETERS, _MEAN_S, _BETA1, _MEAN_LOG_K, _GAMMA1)


def _around(start: float, parameter: Parameter) -> Parameter:
    """The same parameter, with its range of starting values centred on `start`."""
    half = (parameter.starts[1] - parameter.starts[0]) / 2
    return replace(parameter, starts=(start - half, start + half))


def _shape(p: Names, state: Names) -> tuple[Symbol, Symbol]:
    return clip(p.mean_s + state.ds, *S_BOUNDS), exp(clip(p.mean_log_k + state.dk, *LOG_K_BOUNDS))


class _HigherMoments(Recursion):
    recorded = ("log_h", "loglik_r", "ds", "dk")

    def start(self, p: Names) -> Formulas:
        return {**realized_garch.variance_start(p), "ds": 0, "dk": 0}

    @staticmethod
    def return_step(p: Names, state: Names, day: Names) -> tuple[Symbol, Formulas]:
        z, states = realized_garch.variance_step(p, state, day)
        log_density = GramCharlier.log_density(z, *_shape(p, state), p)
        return z, states | realized_garch.add_return(state, day, log_density)

    def finish(self, p: Names, state: Names) -> Formulas:
        s, k = _shape(p, state)
        estimates = {q.name: p[q.name] for q in self.parameters}
        return {**estimates, **realized_garch.variance_results(p, state), "s": s, "k": k}


@dataclass(frozen=True)
class DailyMoments(_HigherMoments):
    """RG-SK."""

    search = Search(starts=32, keep=4, spacing=8)
    parameters = (*_SHARED, _DELTA2, _THETA2)

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        z, states = self.return_step(p, state, day)
        ds = p.beta1 * state.ds + p.delta2 * z
        dk = p.gamma1 * state.dk + p.theta2 * (abs(z) - MEAN_ABS_Z)
        return {**states, "ds": ds, "dk": dk}


@dataclass(frozen=True)
class DailyMomentsFromPrinted(DailyMoments):
    """RG-SK, optimised once from the slopes that Table 2 prints for Shanghai.

    The density is zero wherever its polynomial is, which divides the likelihood into many maxima.
    The printed estimates lie near one of the lower ones, and a single search tends to stay there.
    The intercepts are not printed, so s and k start as the normal distribution's.
    """

    search = Search(starts=1, keep=1, spacing=1)  # the one start is the middle of each range
    parameters = (
        *realized_garch.VARIANCE_PARAMETERS,
        _around(0, _MEAN_S),
        _around(-0.481, _BETA1),
        _around(math.log(3), _MEAN_LOG_K),
        _around(0.861, _GAMMA1),
        _around(0.080, _DELTA2),
        _around(0.125, _THETA2),
    )


@dataclass(frozen=True)
class RealizedMoments(_HigherMoments):
    """RG-RSRK."""

    search = Search(starts=32, keep=4, spacing=8)
    parameters = (
        *_SHARED,
        Parameter("beta2", (-1, 1), (-0.15, 0.15)),
        Parameter("gamma2", (-1, 1), (-0.15, 0.15)),
    )

    def start(self, p: Names) -> Formulas:
        return super().start(p) | SKEWNESS.start() | KURTOSIS.start()

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        z, states = self.return_step(p, state, day)
        present = known(day.rs + day.log_rk)
        rs = where(present, day.rs, SKEWNESS.expected(p, state.ds, z))
        log_rk = where(present, day.log_rk, KURTOSIS.expected(p, state.dk, abs(z)))
        return {
            **states,
            "ds": p.beta1 * state.ds + p.beta2 * rs,
            "dk": p.gamma1 * state.dk + p.gamma2 * log_rk,
            **SKEWNESS.add(state, present, day.rs, state.ds, z),
            **KURTOSIS.add(state, present, day.log_rk, state.dk, abs(z)),
        }

    def finish(self, p: Names, state: Names) -> Formulas:
        results = super().finish(p, state)
        for equation in (SKEWNESS, KURTOSIS):
            estimates, loglik, bound = equation.solve(state)
            results |= estimates
            results["loglik"] += loglik
            results["bound"] += bound
        return results


def windows(block: Block, realized: bool) -> Windows:
    data = realized_garch.windows(block)
    if not realized:
        return data
    columns = {"rs": centred(block["rs"]), "log_rk": centred(np.log(block["rk"]))}
    first_guess = {f"{name}{i}": 0.0 for name in ("delta", "theta") for i in range(3)}
    return data.extended(columns, first_guess)


def fit_block(block: Block, realized: bool, printed_start: bool = False) -> Fits:
    """Every cold start takes its variance equation from the plain Realized GARCH nested here."""
    recursion: Recursion = DailyMoments()
    if realized:
        recursion = RealizedMoments()
    elif printed_start:
        recursion = DailyMomentsFromPrinted()
    at_anchors_too = replace(block, wanted=with_anchors(block.wanted, recursion))
    nested = realized_garch.fit_block(at_anchors_too, "normal", "rv").by_name()
    return fit(recursion, windows(block, realized), nested)


def higher_moments(block: Block, realized: bool, printed_start: bool = False) -> Predictive:
    fits = fit_block(block, realized, printed_start)
    results = realized_garch.in_data_units(block, fits)
    distribution = GramCharlier(fits["s"], fits["k"])
    return Predictive(
        results["mu"], np.exp(results["log_h"] / 2), distribution, fits.status, results
    )
