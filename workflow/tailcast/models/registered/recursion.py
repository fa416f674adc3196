"""A user's variance equation as a model on the engine.

    r[t] = mu + sqrt(h[t]) z[t]
    h[t+1] = function(p, h[t], r[t] - mu)

The function runs on formulas and never sees a return, so it cannot look ahead. Returns are in
units of their window's standard deviation, and h starts at the mean squared residual.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from tailcast.distributions.base import Innovation
from tailcast.errors import ModelError
from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion, Search
from tailcast.estimation.rolling import fit
from tailcast.estimation.special import log
from tailcast.estimation.symbols import Symbol, sqrt
from tailcast.models.garch import DISTRIBUTIONS, windows
from tailcast.models.registered.answers import raised
from tailcast.models.registered.quantity import Quantity, symbol_of
from tailcast.models.variance import floored
from tailcast.rolling.history import Block
from tailcast.rolling.paths import Shocks, simulate_sums
from tailcast.rolling.predictive import Predictive


@dataclass(frozen=True)
class OwnVariance(Recursion):
    """The user's names begin with `own_` here, to keep them apart from the distribution's."""

    name: str
    function: Callable[..., Any]
    ranges: tuple[tuple[str, float, float, float], ...]  # name, lowest, start, highest
    distribution: str

    recorded = ("h",)
    search = Search(starts=8, keep=2, spacing=16)

    @property
    def innovation(self) -> type[Innovation]:
        return DISTRIBUTIONS[self.distribution]

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        own = []
        for name, low, start, high in self.ranges:
            spread = min(start - low, high - start, max(abs(start), 0.2))
            starts = start - 0.9 * spread, start + 0.9 * spread
            own.append(Parameter(f"own_{name}", (low, high), starts))
        return (Parameter("mu", (-2, 2), (-0.05, 0.05)), *own, *self.innovation.parameters)

    def further_states(self) -> dict[str, float]:
        """The function's arguments after the first three, and their defaults as first values."""
        arguments = list(inspect.signature(self.function).parameters.values())[3:]
        for argument in arguments:
            if not isinstance(argument.default, int | float):
                raise ModelError(
                    self.name,
                    f"has no first value for its state {argument.name}. Give it as a default, as "
                    f"in (p, variance, error, {argument.name}=1.0).",
                )
        return {f"state_{argument.name}": argument.default for argument in arguments}

    def start(self, p: Names) -> Formulas:
        return {"h": 1 + (p.mean - p.mu) ** 2, "loglik": 0, **self.further_states()}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        error, names = day.r - p.mu, list(self.further_states())
        h, *others = self._call(p, [state.h, error, *(state[name] for name in names)])
        if len(others) != len(names):
            raise ModelError(
                self.name,
                f"returned {1 + len(others)} values for {1 + len(names)} states. Return the next "
                "variance, and then the next value of each argument after `error`.",
            )
        log_density = self.innovation.log_density(error / sqrt(state.h), p) - 0.5 * log(state.h)
        following: Formulas = {"h": floored(h), "loglik": state.loglik + log_density}
        return following | dict(zip(names, others, strict=True))

    def _call(self, p: Names, arguments: list[Symbol]) -> list[Symbol]:
        own = SimpleNamespace(**{name: Quantity(p[f"own_{name}"]) for name, *_ in self.ranges})
        try:
            given = self.function(own, *map(Quantity, arguments))
        except (Exception, SystemExit) as error:
            raise ModelError(self.name, raised(error, self.function)) from error
        values = given if isinstance(given, tuple | list) else [given]
        if not values or not all(isinstance(x, Quantity | int | float) for x in values):
            problem = f"returned a {type(given).__name__}. Return the next day's variance."
            raise ModelError(self.name, problem)
        return [symbol_of(x) for x in values]

    def finish(self, p: Names, state: Names) -> Formulas:
        states = {name: state[name] for name in ("loglik", "h", *self.further_states())}
        estimates = {q.name: p[q.name] for q in self.parameters}
        return {**states, **estimates, **self.innovation.estimates(p)}

    def draw(self, p: Names, state: Names, shock: Names) -> Formulas:
        return {"r": p.mu + sqrt(state.h) * shock.z}


def forecast(block: Block, **options: Any) -> Predictive:
    """The `parameters` stay in the units of the fit, but for the log-likelihood."""
    recursion, unit = OwnVariance(**options), block.unit()
    fits = fit(recursion, windows(block))
    if not np.isfinite(fits["loglik"]).any():
        raise ModelError(
            recursion.name,
            f"has no likelihood on the window before {block.dates()[0]:%Y-%m-%d}: its variance "
            "is infinite or NaN. Check the starts, and what it takes roots and logs of.",
        )
    distribution = recursion.innovation(**recursion.innovation.shape_from(fits.results))
    parameters = {**fits.results, "loglik": fits["loglik"] - block.length * np.log(unit)}
    return Predictive(
        fits["mu"] * unit, np.sqrt(fits["h"]) * unit, distribution, fits.status, parameters
    )


def ahead(block: Block, predictive: Predictive, horizon: int, **options: Any) -> Predictive:
    fitted, shocks = predictive.parameters, {"z": Shocks.of(predictive.distribution)}
    sums = simulate_sums(OwnVariance(**options), fitted, fitted, shocks, block.seeds(), horizon)
    return Predictive(np.zeros(len(block)), block.unit(), sums, predictive.status)
