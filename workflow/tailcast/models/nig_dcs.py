"""The score-driven NIG model of Song and Li (2021): daily, summed over slots, and bootstrapped.

The return is NIG with location mu, delta = e^lambda, alpha = e^v / delta, beta = alpha tanh eta.
Each state f moves with its score s (eq. 10), here written about its mean A / (1 - B):

    f[t+1] = mean + B (f[t] - mean) + C s[t]

and lambda adds the seasonal term q[t+1]. States start at their means. Returns are in units of
their window's standard deviation.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from tailcast.distributions import nig
from tailcast.distributions.empirical import SimulatedNigSum
from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion, Search, Windows
from tailcast.estimation.rolling import Fits, fit, with_anchors
from tailcast.estimation.special import SMALLEST_BESSEL_ARGUMENT, exp, exp_of_bounded
from tailcast.estimation.symbols import Symbol, clip, known, sqrt, where
from tailcast.rolling.history import Block
from tailcast.rolling.paths import Shocks, simulate_sums
from tailcast.rolling.predictive import Predictive, worst

STATE_BOUNDS = {
    "mu": (-2.0, 2.0),
    "lam": (-6.0, 4.0),
    "v": (math.log(SMALLEST_BESSEL_ARGUMENT), 5.0),
    "eta": (-1.5, 1.5),
}
STATES = tuple(STATE_BOUNDS)
_B = (0, 0.999)
_SLACK = 0.3


class _ScoreDriven(Recursion):
    """The recorded states are the model's own, and their scores on the day before."""

    states: tuple[str, ...]

    def start(self, p: Names) -> Formulas:
        means = {f: p["mean_" + f] for f in self.states}
        return {**means, **{"s_" + f: 0 for f in self.states}, "loglik": 0}

    def c(self, p: Names, f: str) -> Symbol:
        return p["c_" + f]

    def driven(
        self, p: Names, state: Names, day: Names, scores: nig.Scores, lam: Symbol
    ) -> Formulas:
        """A day with no return adds no likelihood term and has zero scores."""
        present = known(day.r)
        s = {**scores._asdict(), "mu": scores.mu / exp_of_bounded(-lam) ** 2}
        states: Formulas = {"loglik": state.loglik + where(present, scores.log_density, 0)}
        for f in self.states:
            states["s_" + f] = score = where(present, s[f], 0)
            mean, b, c = p["mean_" + f], p["b_" + f], self.c(p, f)
            moved = mean + b * (state[f] - mean) + c * score
            states[f] = clip(moved + day.season if f == "lam" else moved, *STATE_BOUNDS[f])
        return states

    def finish(self, p: Names, state: Names) -> Formulas:
        results: Formulas = {name: state[name] for name in ("loglik", *self.recorded)}
        for f in self.states:
            results |= {"mean_" + f: p["mean_" + f], "b_" + f: p["b_" + f], "c_" + f: self.c(p, f)}
        return results


@dataclass(frozen=True)
class Daily(_ScoreDriven):
    states = STATES
    recorded = (*states, "s_mu", "s_lam", "s_v", "s_eta")
    search = Search(starts=32, keep=3, spacing=16)
    # With C below 0 the effect of the filter's starting value does not die out, and the likelihood
    # has narrow spikes that vanish when the window moves by a day. With B below 0 a state would
    # alternate from day to day.
    parameters = (
        Parameter("mean_mu", (-1, 1), (-0.1, 0.3)),
        Parameter("b_mu", _B, (0, 0.999)),
        Parameter("c_mu", (0, 0.2), (0, 0.03)),
        Parameter("mean_lam", (-4, 3), (-0.5, 0.6)),
        Parameter("b_lam", _B, (0.85, 0.999)),
        Parameter("c_lam", (0, 0.5), (0.01, 0.12)),
        Parameter("mean_v", (-3, 4), (-0.3, 1.3)),
        Parameter("b_v", _B, (0, 0.999)),
        Parameter("c_v", (0, 0.5), (0, 0.15)),
        Parameter("mean_eta", (-1, 1), (-0.3, 0.1)),
        Parameter("b_eta", _B, (0, 0.999)),
        Parameter("c_eta", (0, 0.2), (0, 0.04)),
    )

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        error = where(known(day.r), day.r, 0) - state.mu
        scores = nig.scores(error, state.lam, state.v, *_tanh_and_sech(state.eta))
        return self.driven(p, state, day, scores, state.lam)

    def draw(self, p: Names, state: Names, shock: Names) -> Formulas:
        """r = mu + delta (alpha delta w tanh eta + sqrt(w) z), with w inverse Gaussian.

        w is one of two roots, as in Michael, Schucany and Haas (1976). The seasonal term is taken
        at its mean of zero.
        """
        tanh, sech = _tanh_and_sech(state.eta)
        a = exp(state.v)
        mean = 1 / (a * sech)
        k = mean * shock.normal**2
        root = 1 + k / 2 + sqrt(k + k**2 / 4)
        w = mean * where(shock.uniform * (1 + root) < root, 1 / root, root)
        return {"r": state.mu + (a * tanh * w + sqrt(w) * shock.z) / exp(-state.lam), "season": 0}


def _tanh_and_sech(eta: Symbol) -> tuple[Symbol, Symbol]:
    e = exp_of_bounded(eta)
    return 1 - 2 / (1 + e**2), 2 * e / (1 + e**2)


@dataclass(frozen=True)
class Slot(_ScoreDriven):
    """Eq. 16: one slot across days, with the daily fit's alpha and beta: delta = e^v / alpha."""

    states = ("mu", "v")
    recorded = (*states, "s_mu", "s_v")
    search = Search(starts=16, keep=2, spacing=32)
    parameters = (
        Parameter("mean_mu", (-1, 1), (-0.03, 0.05)),
        Parameter("b_mu", _B, (0, 0.999)),
        Parameter("pull_mu", (0, 0.7), (0, 0.2)),
        Parameter("mean_v", (STATE_BOUNDS["v"][0], 4), (-3.0, 0.0)),
        Parameter("b_v", _B, (0, 0.999)),
        Parameter("pull_v", (0, 0.7), (0, 0.3)),
    )

    def c(self, p: Names, f: str) -> Symbol:
        """C may have either sign, as long as the effect of the starting value dies out.

        A score of the wrong sign pushes its state away from the data, and must stay weaker than
        the decay 1 - B. The right sign for v is minus, because a large return lowers its score
        but calls for a larger delta. The scores' slopes grow with a = e^v as divided out here.
        """
        a, net = exp(p.mean_v), p["pull_" + f] - _SLACK * (1 - p["b_" + f])
        return net / (1 + a) if f == "mu" else -net * (1 + 1 / a)

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        lam = state.v - day.log_alpha
        error = where(known(day.r), day.r, 0) - state.mu
        scores = nig.scores(error, lam, state.v, day.rho, sqrt(1 - day.rho**2))
        return self.driven(p, state, day, scores, lam)


@lru_cache(maxsize=1)
def fit_daily(block: Block) -> Fits:
    return fit(Daily(), daily_windows(block, "return", block.unit()))


def daily_windows(block: Block, column: str, unit: np.ndarray) -> Windows:
    columns = {"r": block.traded(column) / unit[:, None], "season": block.next_season(column)}
    return Windows(columns, wanted=block.wanted)


def _daily_for_slots(block: Block) -> Fits:
    return fit_daily(replace(block, wanted=with_anchors(block.wanted, Slot())))


def slot_windows(block: Block, minutes: int) -> Iterator[Windows]:
    """Each slot's returns beside the daily fit's predicted path of ln alpha and beta / alpha."""
    path = {f: x[:, :-1] for f, x in _daily_for_slots(block).paths().items()}
    shared = {"log_alpha": path["v"] - path["lam"], "rho": np.tanh(path["eta"])}
    unit = block.unit()[:, None]
    for slot in block.history.slots(minutes):
        yield Windows({"r": block.traded(slot) / unit, **shared}, wanted=block.wanted)


def bootstrap_windows(block: Block, minutes: int) -> Iterator[tuple[np.ndarray, Windows]]:
    """Each slot's unit, and its returns in that unit, for a four-state model of its own."""
    for slot in block.history.slots(minutes):
        unit = np.sqrt(np.mean(np.nan_to_num(block[slot]) ** 2, axis=1)) + 1e-3 * block.unit()
        yield unit, daily_windows(block, slot, unit)


def _traded(windows: Windows) -> np.ndarray:
    """A slot that is empty on three days in four is no part of the trading day."""
    return np.isnan(windows.columns["r"]).mean(axis=1) < 0.75


def _states(block: Block, fits: Fits) -> Mapping[str, np.ndarray]:
    """The states on each day to forecast or, in sample, on each day of the one window."""
    return {f: x[0, :-1] for f, x in fits.paths().items()} if block.in_sample else fits.results


def _nig_parameters(states: Mapping[str, np.ndarray], unit: np.ndarray) -> tuple[np.ndarray, ...]:
    """mu, delta, alpha and beta in the units of the data."""
    delta = np.exp(states["lam"]) * unit
    alpha = np.exp(states["v"]) / delta
    return states["mu"] * unit, delta, alpha, alpha * np.tanh(states["eta"])


def in_data_units(fits: Fits, states: tuple[str, ...], unit: np.ndarray) -> dict[str, np.ndarray]:
    """The mean, B and C of each state."""
    estimates = {f"{x}_{f}": fits[f"{x}_{f}"] for f in states for x in ("mean", "b", "c")}
    estimates["mean_mu"] = fits["mean_mu"] * unit
    if "lam" in states:
        estimates["mean_lam"] = fits["mean_lam"] + np.log(unit)
    return estimates


def daily(block: Block) -> Predictive:
    fits, unit = fit_daily(block), block.unit()
    states = _states(block, fits)
    parameters = in_data_units(fits, STATES, unit)
    parameters["loglik"] = fits["loglik"] - block.length * np.log(unit)
    parameters |= {"score_" + f: _score(block, fits, f) for f in STATES}
    parameters |= {"state_" + f: states[f] for f in STATES}  # in the fit's units, for `ahead`
    distribution = nig.standardise(*_nig_parameters(states, unit))
    return Predictive(*distribution, fits.status, parameters)


def ahead(block: Block, predictive: Predictive, horizon: int) -> Predictive:
    """Of the daily model: each simulated return moves all four states by its scores."""
    fitted, unit = predictive.parameters, block.unit()
    parameters = {
        **fitted,
        "mean_mu": fitted["mean_mu"] / unit,
        "mean_lam": fitted["mean_lam"] - np.log(unit),
    }
    states = {f: fitted["state_" + f] for f in STATES}
    shocks = {"z": Shocks.normal(), "normal": Shocks.normal(), "uniform": Shocks.uniform()}
    sums = simulate_sums(Daily(), parameters, states, shocks, block.seeds(), horizon)
    return Predictive(np.zeros(len(block)), unit, sums, predictive.status)


def parametric_sum(block: Block, minutes: int) -> Predictive:
    """NIG(sum mu, sum delta, alpha, beta): the NIG is closed under sums at equal alpha and beta."""
    day, unit = _daily_for_slots(block), block.unit()
    _, _, alpha, beta = _nig_parameters(_states(block, day), unit)
    mu, delta, statuses = np.zeros_like(alpha), np.zeros_like(alpha), [day.status]
    parameters: dict[str, np.ndarray] = {}
    for i, windows in enumerate(slot_windows(block, minutes), 1):
        fits, traded = fit(Slot(), windows), _traded(windows)
        states = _states(block, fits)
        mu += traded * states["mu"] * unit
        delta += traded * np.exp(states["v"]) / alpha
        statuses.append(fits.status)
        parameters |= {f"{x}_{f}{i}": fits[f"{x}_{f}"] for f in Slot.states for x in ("b", "c")}
        parameters |= {f"score_{f}{i}": _score(block, fits, f) for f in Slot.states}
    return Predictive(*nig.standardise(mu, delta, alpha, beta), worst(statuses), parameters)


def bootstrap(block: Block, minutes: int) -> Predictive:
    """Eq. 18: each slot has its own NIG, and the day's is the sum of draws from them."""
    slots, statuses = [], []
    for unit, windows in bootstrap_windows(block, minutes):
        fits = fit(Daily(), windows)
        size = unit * np.where(_traded(windows), 1, 1e-9)  # an NIG cannot have a scale of zero
        slots.append(_nig_parameters(_states(block, fits), size))
        statuses.append(fits.status)
    mu, delta, alpha, beta = np.transpose(slots, (1, 2, 0))
    scale = np.broadcast_to(block.unit(), len(mu))
    unit = scale[:, None]
    distribution = SimulatedNigSum(
        block.seeds(), np.ones(len(mu)), delta / unit, alpha * unit, beta * unit
    )
    mean = nig.standardise(mu, delta, alpha, beta)[0].sum(axis=1)
    return Predictive(mean, scale, distribution, worst(statuses))


def _score(block: Block, fits: Fits, state: str) -> np.ndarray:
    """The score of each day in sample; out of sample, that of the day before the one forecast."""
    name = "s_" + state
    return fits.paths()[name][0, 1:] if block.in_sample else fits[name]
