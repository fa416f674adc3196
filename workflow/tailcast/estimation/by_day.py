"""The results of any recursion as they stand on each day of a window, not only after the last."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tailcast.estimation.likelihood import Likelihood
from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion
from tailcast.estimation.symbols import as_symbol

_PREFIX = "result "


def results_by_day(
    likelihood: Likelihood, theta: np.ndarray, names: Iterable[str]
) -> dict[str, np.ndarray]:
    """On the first window, by row of `theta`: each result before each day, and after the last."""
    recursion = _Finishing(likelihood.recursion, tuple(names))
    paths = Likelihood(recursion, likelihood.windows).paths(theta, np.zeros(len(theta), int))
    return {name.removeprefix(_PREFIX): path for name, path in paths.items()}


@dataclass(frozen=True)
class _Finishing(Recursion):
    """Runs `inner`, and keeps what its `finish` gives on each day as further states."""

    inner: Recursion
    results: tuple[str, ...]

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.inner.parameters

    @property
    def recorded(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(_PREFIX + name for name in self.results)

    def start(self, p: Names) -> Formulas:
        return self._with_results(p, self.inner.start(p))

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        return self._with_results(p, self.inner.step(p, state, day))

    def finish(self, p: Names, state: Names) -> Formulas:
        return {}

    def _with_results(self, p: Names, states: Formulas) -> Formulas:
        results = self.inner.finish(p, Names(lambda name: as_symbol(states[name])))
        return {**states, **{_PREFIX + name: results[name] for name in self.results}}
