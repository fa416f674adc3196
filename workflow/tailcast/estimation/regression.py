"""A Gaussian measurement equation, concentrated out of a likelihood by least squares.

The recursion only sums cross products. The coefficients then follow in closed form, which leaves
the optimiser fewer than half the parameters.
"""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

from tailcast.estimation.recursion import Formulas, Names
from tailcast.estimation.special import log
from tailcast.estimation.symbols import Symbol, Value, clip, sqrt, where


@dataclass(frozen=True)
class Measurement:
    """y = c0 + c1 x1 + c2 x2 + ... + error, with coefficients `name`0, `name`1, ...

    x1 is a filtered state. Where it is nearly constant c1 would run off, so |c1| <= `limit`.
    """

    name: str
    regressors: int
    limit: float

    @property
    def names(self) -> list[str]:
        """Of the coefficients, and of the error's standard deviation."""
        return [*(f"{self.name}{i}" for i in range(self.regressors + 1)), f"{self.name}_sd"]

    def _sums(self) -> dict[tuple[int, int], str]:
        pairs = combinations_with_replacement(range(self.regressors + 2), 2)
        return {(i, j): f"{self.name}_sum{i}{j}" for i, j in pairs}

    def start(self) -> Formulas:
        return dict.fromkeys(self._sums().values(), 0.0)

    def expected(self, p: Names, *x: Symbol) -> Symbol:
        """What stands in for a missing y; the coefficients come in as constants."""
        terms = (p[f"{self.name}{i}"] * value for i, value in enumerate(x, 1))
        return sum(terms, start=p[f"{self.name}0"])

    def add(self, state: Names, present: Symbol, y: Symbol, *x: Symbol) -> Formulas:
        """The sums after one more day."""
        row = [where(present, 1, 0), *(where(present, value, 0) for value in (*x, y))]
        return {
            name: state[name] + (row[i] * row[j] if i else row[j])
            for (i, j), name in self._sums().items()
        }

    def solve(self, state: Names) -> tuple[Formulas, Symbol, Symbol]:
        """The coefficients and error sd, the log-likelihood, and whether c1 is at its limit."""
        sums = {pair: state[name] for pair, name in self._sums().items()}
        m = {**sums, **{(j, i): value for (i, j), value in sums.items()}}
        days, y = m[0, 0], self.regressors + 1
        order = [0, *range(2, y), 1]  # eliminate x1 last, so that only it needs clipping
        for done, k in enumerate(order[:-1], 1):
            for i, j in combinations_with_replacement([*order[done:], y], 2):
                m[i, j] = m[j, i] = m[i, j] - m[i, k] * m[k, j] / (m[k, k] + 1e-12)
        slope = m[1, y] / (m[1, 1] + 1e-12)
        c = {1: clip(slope, -self.limit, self.limit)}
        variance = (m[y, y] - 2 * c[1] * m[1, y] + c[1] ** 2 * m[1, 1]) / days + 1e-12
        for k in reversed(order[:-1]):
            explained: Value = sum(m[k, j] * c[j] for j in c)
            c[k] = (m[k, y] - explained) / (m[k, k] + 1e-12)
        values = [*(c[k] for k in sorted(c)), sqrt(variance)]
        estimates: Formulas = dict(zip(self.names, values, strict=True))
        loglik = -0.5 * days * (log(variance) + (1 + math.log(2 * math.pi)))
        return estimates, loglik, where(abs(slope) > self.limit, 1, 0)
