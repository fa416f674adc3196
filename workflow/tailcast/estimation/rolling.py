"""The one rolling scheme: fit every window of a block, from several starting values.

Anchor windows, at fixed positions, get a cold search: they are optimised from random starting
values. Every window is then optimised from the best maxima of the anchor at or before it. So a fit
depends on its own window and its anchor's, and on no other. A run may be cut into jobs at any
multiple of ALIGNMENT, and any window may be fitted without its neighbours.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from tailcast.estimation.likelihood import Likelihood
from tailcast.estimation.optimiser import TOLERANCE, Optima, maximise
from tailcast.estimation.recursion import ALIGNMENT, Recursion, Wanted, Windows

_FIRST_CURVATURE = 30  # guess at the fall in log-likelihood across a starting range
_COLD_ITERATIONS = 200
_ROUGH = 1e-3  # tolerance that is enough to tell maxima apart
_DISTINCT = 0.02  # maxima whose log-likelihoods are closer count as one


@dataclass(frozen=True)
class Fits:
    """One fit for each window. `fits["h"]` is a result of the recursion's `finish`."""

    likelihood: Likelihood
    rows: np.ndarray  # the window that each fit was made on: its own, if that was wanted
    theta: np.ndarray
    results: dict[str, np.ndarray]
    status: np.ndarray

    def __getitem__(self, name: str) -> np.ndarray:
        return self.results[name]

    def paths(self) -> dict[str, np.ndarray]:
        return self.likelihood.paths(self.theta, self.rows)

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
    optimiser = _Optimiser(likelihood, nested or {})
    search = recursion.search
    rows, copied = wanted_rows(windows.wanted, likelihood.count)
    anchors, anchor = np.unique(rows - rows % search.spacing, return_inverse=True)

    maxima = optimiser.from_cold(anchors, search.keep)
    tasks = (anchor[:, None] * search.keep + np.arange(search.keep)).ravel()
    candidates = optimiser.resume(maxima[tasks], rows.repeat(search.keep), _ROUGH)
    best = optimiser.resume(_best(candidates, len(rows), 1), rows)

    if (lost := ~best.converged).any():
        best[lost] = optimiser.resume(optimiser.from_cold(rows[lost], 1), rows[lost])
    optimiser.refill(best, rows)

    failed = ~best.converged
    theta = np.where(failed[:, None], maxima.theta[anchor * search.keep], best.theta)
    results = likelihood.results(theta, rows)
    low, high = optimiser.bounds.T
    on_bound = ((np.minimum(theta - low, high - theta) < 1e-9) & (low < high)).any(axis=1)
    on_bound |= results.pop("bound", 0) > 0
    status = np.select([failed, on_bound], ["failed", "bound"], "ok")
    results = {name: x[copied] for name, x in results.items()}
    return Fits(likelihood, rows[copied], theta[copied], results, status[copied])


def wanted_rows(wanted: Wanted, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows to compute, and an index that spreads their results over all `count` rows.

    A row that is not wanted gets a copy of a wanted one, on which later arithmetic cannot fail.
    """
    rows = np.arange(count) if wanted is None else np.unique(wanted)
    return rows, np.minimum(rows.searchsorted(np.arange(count)), len(rows) - 1)


def with_anchors(wanted: Wanted, recursion: Recursion) -> Wanted:
    """All the rows that a fit of the `wanted` ones reads.

    Where one fit supplies the data or the starting values of another, it is wanted on all of these.
    """
    if wanted is None:
        return None
    return tuple(sorted({*wanted, *(row - row % recursion.search.spacing for row in wanted)}))


def _best(optima: Optima, windows: int, keep: int) -> Optima:
    """Each window's `keep` highest distinct maxima, best first, from tasks in window order."""
    logliks = np.maximum(optima.loglik, -1e300).reshape(windows, -1)
    first_task = logliks.shape[1] * np.arange(windows)
    if keep == 1:
        return optima[first_task + logliks.argmax(axis=1)]
    order = np.argsort(-logliks, axis=1, kind="stable")
    falls = -np.diff(np.take_along_axis(logliks, order, axis=1), axis=1, prepend=np.inf)
    distinct = np.argsort(falls < _DISTINCT, axis=1, kind="stable")[:, :keep]
    return optima[(first_task[:, None] + np.take_along_axis(order, distinct, axis=1)).ravel()]


@cache
def _draws(starts: int, size: int) -> np.ndarray:
    """By window, start and parameter, a place in the range of starts. The first is the centre."""
    draws = np.random.default_rng(0).random((ALIGNMENT, starts, size))
    draws[:, 0] = 0.5
    return draws


class _Optimiser:
    """`maximise` for one likelihood, with its bounds and its ranges of starting values."""

    def __init__(self, likelihood: Likelihood, nested: Mapping[str, np.ndarray]) -> None:
        parameters = likelihood.recursion.parameters
        self.likelihood = likelihood
        self.bounds = np.array([p.bounds for p in parameters], dtype=float)
        self.low, self.high = np.array([p.starts for p in parameters], dtype=float).T
        self.widths = np.where(self.high > self.low, self.high - self.low, 1.0)
        self.nested = {i: nested[p.name] for i, p in enumerate(parameters) if p.name in nested}

    def resume(
        self, start: Optima, rows: np.ndarray, tolerance: float = TOLERANCE, iterations: int = 600
    ) -> Optima:
        theta, curvature = start.theta, start.curvature
        return maximise(
            self.likelihood, rows, theta, curvature, self.bounds, self.widths, iterations, tolerance
        )

    def from_cold(self, rows: np.ndarray, keep: int) -> Optima:
        """The `keep` best maxima of each window, from the ranges' centre and random points."""
        starts, size = self.likelihood.recursion.search.starts, len(self.widths)
        theta = self.low + _draws(starts, size)[rows % ALIGNMENT] * (self.high - self.low)
        for i, estimates in self.nested.items():
            theta[:, :, i] = estimates[rows, None]
        tasks = len(rows) * starts
        curvature = np.broadcast_to(np.diag(_FIRST_CURVATURE / self.widths**2), (tasks, size, size))
        cold = Optima(theta.reshape(tasks, size), np.empty(tasks), curvature, np.empty(tasks))
        return _best(
            self.resume(cold, rows.repeat(starts), _ROUGH, _COLD_ITERATIONS), len(rows), keep
        )

    def refill(self, best: Optima, rows: np.ndarray) -> None:
        """Where first guesses stood in for missing data, optimise again with the fitted values."""
        likelihood = self.likelihood
        names = likelihood.constant_names
        fed_back = [i for i, name in enumerate(names) if name in likelihood.program.results]
        if fed_back and (gaps := likelihood.has_gaps()[rows]).any():
            results = likelihood.results(best.theta[gaps], rows[gaps])
            for i in fed_back:
                likelihood.constants[rows[gaps], i] = results[names[i]]
            best[gaps] = self.resume(best[gaps], rows[gaps])
