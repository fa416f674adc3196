"""tailcast's own model: two different volatility forecasts averaged, with a recalibrated tail.

1. The day's measure x is its realized variance, or else its high-low range, plus the squared
   overnight return. The night counts for at most as much as the day, because a large gap is
   usually one piece of news. With closes alone, or a measure on under half of the window's
   days, x is the squared return.
2. One forecast has no estimated parameters: fixed exponential averages of sqrt(x) and of the
   day's loss. The other is refitted daily: Realized GARCH on x or, with closes alone, GARCH-t.
3. Returns divided by the averaged volatility get a skewed t distribution. A window holds few
   extreme days, so its mean and shape are shrunk towards values typical of stocks and indices.

The constants were chosen on simulated data and on market data up to the end of 2014.
"""

from dataclasses import dataclass, replace

import numpy as np

from tailcast.distributions.skew_t import SkewT
from tailcast.distributions.symmetric import StudentT
from tailcast.estimation.likelihood import filtered
from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion, Windows
from tailcast.estimation.rolling import fit, with_anchors
from tailcast.estimation.special import exp
from tailcast.estimation.symbols import Symbol, known, where
from tailcast.models import garch, realized_garch
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive, worst

# The weight of each exponential average, by its decay. The window's mean gets the remainder.
WITH_MEASURE = {"size": {0.6: 0.2, 0.9: 0.3, 0.98: 0.15}, "loss": {0.85: 0.2}}
CLOSES_ALONE = {"size": {0.88: 0.25, 0.97: 0.3}, "loss": {0.9: 0.3}}
FITTED_WEIGHT = 0.4
# Centre and sd of a normal prior, each about as informative as 1,000 days.
PRIORS = {"mu": (0.02, 0.03), "inverse_nu": (0.15, 0.03), "log_xi": (-0.08, 0.045)}
_WARM_UP = 30


@dataclass(frozen=True)
class ShrunkSkewT(Recursion):
    parameters = (
        Parameter("mu", (-1, 1), (-0.05, 0.05)),
        Parameter("log_sd", (-3, 3), (0.1, 0.4)),
        *SkewT.parameters,
    )

    def start(self, p: Names) -> Formulas:
        penalties = (((p[name] - centre) / sd) ** 2 / 2 for name, (centre, sd) in PRIORS.items())
        return {"loglik": -sum(penalties)}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        z = where(known(day.z), day.z, 0)
        log_density = SkewT.log_density(z * exp(-p.log_sd) - p.mu, p) - p.log_sd
        return {"loglik": state.loglik + where(known(day.z), log_density, 0)}

    def finish(self, p: Names, state: Names) -> Formulas:
        return {"loglik": state.loglik, "mu": p.mu, "sd": exp(p.log_sd), **SkewT.estimates(p)}


def daily_measure(block: Block) -> tuple[np.ndarray, np.ndarray]:
    """x on every day of the history, NaN where it is zero, and whether it is more than r^2."""
    columns = block.history.columns
    r = columns["return"]
    rv, log_range = (columns.get(name, np.full(len(r), np.nan)) for name in ("rv", "range"))
    day = np.where(rv > 0, rv, log_range)
    night = np.nan_to_num(r - columns.get("open_to_close", r)) ** 2
    x = np.where(day > 0, day + np.minimum(night, day), r**2)
    return np.where(x > 0, x, np.nan), day > 0


@dataclass(frozen=True)
class _Averages(Recursion):
    """A weighted sum of exponential averages, each of a signal over its window's mean."""

    parts: tuple[tuple[str, float, float], ...]  # signal, decay, weight

    parameters = ()
    recorded = ("sum",)

    def start(self, p: Names) -> Formulas:
        return self._with_sum([p[f"first_{name}"] for name, _, _ in self.parts])

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        averages = []
        for i, (name, decay, _) in enumerate(self.parts):
            x, before = day[name], state[f"average{i}"]
            averages.append(where(known(x), x + decay * (before - x), before))
        return self._with_sum(averages)

    def _with_sum(self, averages: list[Symbol]) -> Formulas:
        changes = [weight * (x - 1) for x, (_, _, weight) in zip(averages, self.parts, strict=True)]
        return {"sum": 1 + sum(changes), **{f"average{i}": x for i, x in enumerate(averages)}}

    def finish(self, p: Names, state: Names) -> Formulas:
        return {}


def smoothed(signals: dict[str, np.ndarray], weights: dict[str, dict[float, float]]) -> np.ndarray:
    """Weighted exponential averages of signals, before each day of a window and after the last.

    They do not move on the days of a trading halt, which are NaN.
    """
    parts = tuple((name, *pair) for name, pairs in weights.items() for pair in pairs.items())
    columns = {name: x / (np.nanmean(x, axis=1)[:, None] + 1e-300) for name, x in signals.items()}
    firsts = {
        f"first_{name}": np.nan_to_num(x[:, :_WARM_UP], nan=1).mean(axis=1)
        for name, x in columns.items()
    }
    return filtered(_Averages(parts), Windows(columns, firsts))["sum"]


def _average(r: np.ndarray, fixed: np.ndarray, fitted: np.ndarray) -> np.ndarray:
    """Each forecast is first scaled so that the mean absolute standardised return is 1."""
    fixed, fitted = (
        sd * np.nanmean(np.abs(r / sd[:, :-1]), axis=1)[:, None] for sd in (fixed, fitted)
    )
    return FITTED_WEIGHT * fitted + (1 - FITTED_WEIGHT) * fixed


def volatility(block: Block, r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The volatility before each day of each window and after its last, and the fit's status."""
    x, measured = daily_measure(block)
    with_measure = block.windows(measured).mean(axis=1) >= 0.5
    loss = np.maximum(-r, 0)
    sd, status = np.empty((len(block), block.length + 1)), np.empty(len(block), object)
    if (rows := ~with_measure).any():
        fits = garch.fit_block(block, garch.Garch(StudentT, with_mean=False))
        fixed = smoothed({"size": np.abs(r), "loss": loss}, CLOSES_ALONE)
        sd[rows] = _average(r, fixed, np.sqrt(fits.paths()["h"]))[rows]
        status[rows] = fits.status[rows]
    if (rows := with_measure).any():
        history = replace(block.history, columns={**block.history.columns, "x": x})
        fits = realized_garch.fit_block(replace(block, history=history), "sstd", "x")
        size = np.where(np.isnan(r), np.nan, block.windows(np.sqrt(np.nan_to_num(x))))
        fixed = smoothed({"size": size, "loss": loss}, WITH_MEASURE)
        sd[rows] = _average(r, fixed, np.exp(fits.paths()["log_h"] / 2))[rows]
        status[rows] = fits.status[rows]
    return sd, status


def combined(block: Block) -> Predictive:
    unit = block.unit()
    r = block.traded() / unit[:, None]
    sd, status = volatility(replace(block, wanted=with_anchors(block.wanted, ShrunkSkewT())), r)
    tail = fit(ShrunkSkewT(), Windows({"z": r / sd[:, :-1]}, wanted=block.wanted))
    scale = unit * sd[:, -1] * tail["sd"]
    distribution = SkewT(tail["nu"], tail["xi"])
    return Predictive(scale * tail["mu"], scale, distribution, worst([status, tail.status]))
