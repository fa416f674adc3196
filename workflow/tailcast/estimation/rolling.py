"""The one rolling scheme: fit every window of a block, from several starts, with no chain.

Anchor windows, at fixed positions, are searched from cold starts. Every window then climbs from
the best maxima of the anchor at or before it. So a fit depends on past data only, and on no window
further back than its anchor: a run may be cut into jobs at any multiple of ALIGNMENT.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from tailcast.estimation.likelihood import Likelihood
from tailcast.estimation.optimiser import TOLERANCE, Climb, maximise
from tailcast.estimation.recursion import ALIGNMENT, Recursion, Windows

_FIRST_CURVATURE = 30  # guess at the fall in log-likelihood across a starting range
_COLD_ROUNDS = 200
_ROUGH = 1e-3  # tolerance that is enough to tell maxima apart
_DISTINCT = 0.02  # maxima whose log-likelihoods are closer count as one


@dataclass(frozen=True)
class Fits:
    """One fit for each window. `fits["h"]` is a result of the recursion's `finish`."""

    likelihood: Likelihood
    theta: np.ndarray
    results: dict[str, np.ndarray]
    status: np.ndarray

    def __getitem__(self, name: str) -> np.ndarray:
        return self.results[name]

    def paths(self) -> dict[str, np.ndarray]:
        return self.likelihood.paths(self.theta, np.arange(len(self.theta)))

    def by_name(self) -> dict[str, np.ndarray]:
        """The parameters as the optimiser sees them, for starting a larger model."""
        names = (p.name for p in self.likelihood.recursion.parameters)
        return dict(zip(names, self.theta.T, strict=True))


def fit(
    recursion: Recursion, windows: Windows, nested: Mapping[str, np.ndarray] | None = None
) -> Fits:
    """Fit consecutive windows, of which the first is an anchor.

    `nested` gives, by window, the estimates of a smaller model, which cold starts begin from.
    """
    likelihood = Likelihood(recursion, windows)
    climber = _Climber(likelihood, nested or {})
    search = recursion.search
    rows = np.arange(likelihood.count)
    anchor = rows // search.spacing

    maxima = climber.from_cold(rows[:: search.spacing], search.keep)
    tasks = (anchor[:, None] * search.keep + np.arange(search.keep)).ravel()
    rivals = climber.resume(maxima[tasks], rows.repeat(search.keep), _ROUGH)
    best = climber.resume(_best(rivals, len(rows), 1), rows)

    if len(lost := rows[~best.converged]):
        best[lost] = climber.resume(climber.from_cold(lost, 1), lost)
    climber.refill(best)

    failed = ~best.converged
    theta = np.where(failed[:, None], maxima.theta[anchor * search.keep], best.theta)
    results = likelihood.results(theta, rows)
    low, high = climber.bounds.T
    on_bound = ((np.minimum(theta - low, high - theta) < 1e-9) & (low < high)).any(axis=1)
    on_bound |= results.pop("bound", 0) > 0
    return Fits(
        likelihood, theta, results, np.select([failed, on_bound], ["failed", "bound"], "ok")
    )


def _best(climb: Climb, windows: int, keep: int) -> Climb:
    """Each window's `keep` highest distinct maxima, best first, from tasks in window order."""
    heights = np.maximum(climb.loglik, -1e300).reshape(windows, -1)
    first_task = heights.shape[1] * np.arange(windows)
    if keep == 1:
        return climb[first_task + heights.argmax(axis=1)]
    order = np.argsort(-heights, axis=1, kind="stable")
    falls = -np.diff(np.take_along_axis(heights, order, axis=1), axis=1, prepend=np.inf)
    distinct = np.argsort(falls < _DISTINCT, axis=1, kind="stable")[:, :keep]
    return climb[(first_task[:, None] + np.take_along_axis(order, distinct, axis=1)).ravel()]


@cache
def _draws(starts: int, size: int) -> np.ndarray:
    """By window, start and parameter, a place in the range of starts. The first is the centre."""
    draws = np.random.default_rng(0).random((ALIGNMENT, starts, size))
    draws[:, 0] = 0.5
    return draws


class _Climber:
    def __init__(self, likelihood: Likelihood, nested: Mapping[str, np.ndarray]) -> None:
        parameters = likelihood.recursion.parameters
        self.likelihood = likelihood
        self.bounds = np.array([p.bounds for p in parameters], dtype=float)
        self.low, self.high = np.array([p.starts for p in parameters], dtype=float).T
        self.reach = np.where(self.high > self.low, self.high - self.low, 1.0)
        self.nested = {i: nested[p.name] for i, p in enumerate(parameters) if p.name in nested}

    def resume(
        self, start: Climb, rows: np.ndarray, tolerance: float = TOLERANCE, rounds: int = 600
    ) -> Climb:
        theta, curvature = start.theta, start.curvature
        return maximise(
            self.likelihood, rows, theta, curvature, self.bounds, self.reach, rounds, tolerance
        )

    def from_cold(self, rows: np.ndarray, keep: int) -> Climb:
        """The `keep` best maxima of each window, from the ranges' centre and random points."""
        starts, size = self.likelihood.recursion.search.starts, len(self.reach)
        theta = self.low + _draws(starts, size)[rows % ALIGNMENT] * (self.high - self.low)
        for i, estimates in self.nested.items():
            theta[:, :, i] = estimates[rows, None]
        tasks = len(rows) * starts
        curvature = np.broadcast_to(np.diag(_FIRST_CURVATURE / self.reach**2), (tasks, size, size))
        cold = Climb(theta.reshape(tasks, size), np.empty(tasks), curvature, np.empty(tasks))
        return _best(self.resume(cold, rows.repeat(starts), _ROUGH, _COLD_ROUNDS), len(rows), keep)

    def refill(self, best: Climb) -> None:
        """Climb again where missing data stood in at values that the fit has now improved on."""
        likelihood = self.likelihood
        names = likelihood.constant_names
        fed_back = [i for i, name in enumerate(names) if name in likelihood.program.results]
        if fed_back and len(rows := likelihood.incomplete()):
            results = likelihood.results(best.theta[rows], rows)
            for i in fed_back:
                likelihood.constants[rows, i] = results[names[i]]
            best[rows] = self.resume(best[rows], rows)
