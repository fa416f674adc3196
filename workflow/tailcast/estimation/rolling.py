"""The one rolling scheme: fit every window of a block, from several starting values.

Anchor windows, at fixed positions, get a cold search: they are optimised from random starting
values. Every window is then optimised from the best maxima of the anchor at or before it. So a fit
depends on its own window and its anchor's, and on no other. A run may be cut into jobs at any
multiple of ALIGNMENT, and any window may be fitted without its neighbours.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from tailcast.estimation.likelihood import Likelihood
from tailcast.estimation.optimiser import TOLERANCE, Optima, Settings, maximise
from tailcast.estimation.recursion import ALIGNMENT, Recursion, Wanted, Windows

_FIRST_CURVATURE = 30  # first guess of minus the Hessian, in units of the starting ranges
_COLD_ITERATIONS = 200
_ROUGH = 1e-3  # tolerance that is enough to tell maxima apart
_DISTINCT = 0.02  # maxima whose log-likelihoods are closer count as one


@dataclass(frozen=True)
class Fits:
    """One fit for each window. `fits["h"]` is a result of the recursion's `finish`.

    Results are computed when they are first asked for, which a preliminary fit never is.
    """

    likelihood: Likelihood
    rows: np.ndarray  # the window that each fit was made on: its own, if that was wanted
    theta: np.ndarray
    converged: np.ndarray
    overrides: Mapping[str, np.ndarray] = field(default_factory=dict)  # of the results

    @cached_property
    def _finished(self) -> dict[str, np.ndarray]:
        return self.likelihood.results(self.theta, self.rows)

    @cached_property
    def results(self) -> dict[str, np.ndarray]:
        results = {**self._finished, **self.overrides}
        return {name: x for name, x in results.items() if name != "bound"}

    @cached_property
    def status(self) -> np.ndarray:
        low, high = np.array([p.bounds for p in self.likelihood.recursion.parameters], float).T
        distance = np.minimum(self.theta - low, high - self.theta)
        on_bound = ((distance < 1e-9) & (low < high)).any(axis=1)
        on_bound |= self._finished.get("bound", 0) > 0
        return np.where(self.converged, np.where(on_bound, "bound", "ok"), "failed")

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
    # If every window is an anchor, the maxima are its own, and their log-likelihoods hold.
    optimise = optimiser.refine if search.spacing == 1 else optimiser.start_from
    candidates = optimise(maxima[tasks], rows.repeat(search.keep), _ROUGH)
    best = optimiser.refine(_best(candidates, len(rows), 1), rows)

    if (lost := ~best.converged).any():
        best[lost] = optimiser.refine(optimiser.from_cold(rows[lost], 1), rows[lost])
    optimiser.refit_gaps(best, rows)

    theta = np.where(best.converged[:, None], best.theta, maxima.theta[anchor * search.keep])
    fits = Fits(likelihood, rows[copied], theta[copied], best.converged[copied])
    return _INTERCEPT.get()(fits)


_INTERCEPT: ContextVar[Callable[[Fits], Fits]] = ContextVar("intercept", default=lambda fits: fits)


@contextmanager
def intercepting(function: Callable[[Fits], Fits]) -> Iterator[None]:
    """Pass the result of every `fit` through `function`, to see the fits that a model makes."""
    token = _INTERCEPT.set(function)
    try:
        yield
    finally:
        _INTERCEPT.reset(token)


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
    """Starting values from 0 to 1, by window, start and parameter. The first start is 0.5."""
    draws = np.random.default_rng(0).random((ALIGNMENT, starts, size))
    draws[:, 0] = 0.5
    return draws


class _Optimiser:
    """`maximise` for one likelihood, with its bounds and its ranges of starting values."""

    def __init__(self, likelihood: Likelihood, nested: Mapping[str, np.ndarray]) -> None:
        parameters = likelihood.recursion.parameters
        self.likelihood, self.lanes = likelihood, likelihood.lanes()
        self.bounds = np.array([p.bounds for p in parameters], dtype=float)
        self.low, self.high = np.array([p.starts for p in parameters], dtype=float).T
        self.widths = np.where(self.high > self.low, self.high - self.low, 1.0)
        self.nested = {i: nested[p.name] for i, p in enumerate(parameters) if p.name in nested}

    def start_from(self, start: Optima, rows: np.ndarray, tolerance: float = TOLERANCE) -> Optima:
        """Optimise from maxima that were found on other data."""
        settings = Settings(self.bounds, self.widths, tolerance)
        return maximise(self.lanes, rows, start.theta, start.curvature, settings)

    def refine(self, start: Optima, rows: np.ndarray, tolerance: float = TOLERANCE) -> Optima:
        """Optimise further from maxima that were found on these very windows."""
        settings = Settings(self.bounds, self.widths, tolerance)
        known = start.loglik, start.gradient
        return maximise(self.lanes, rows, start.theta, start.curvature, settings, known)

    def from_cold(self, rows: np.ndarray, keep: int) -> Optima:
        """The `keep` best maxima of each window, from the ranges' centre and random points."""
        starts, size = self.likelihood.recursion.search.starts, len(self.widths)
        theta = self.low + _draws(starts, size)[rows % ALIGNMENT] * (self.high - self.low)
        for i, estimates in self.nested.items():
            theta[:, :, i] = estimates[rows, None]
        theta, curvature = theta.reshape(-1, size), np.diag(_FIRST_CURVATURE / self.widths**2)
        curvatures = curvature[None].repeat(len(theta), axis=0)
        settings = Settings(self.bounds, self.widths, _ROUGH, _COLD_ITERATIONS)
        found = maximise(self.lanes, rows.repeat(starts), theta, curvatures, settings)
        return _best(found, len(rows), keep)

    def refit_gaps(self, best: Optima, rows: np.ndarray) -> None:
        """Where first guesses stood in for missing data, optimise again with the fitted values."""
        likelihood = self.likelihood
        names = likelihood.constant_names
        fed_back = [i for i, name in enumerate(names) if name in likelihood.program.results]
        if fed_back and (gaps := likelihood.has_gaps()[rows]).any():
            results = likelihood.results(best.theta[gaps], rows[gaps])
            for i in fed_back:
                likelihood.constants[rows[gaps], i] = results[names[i]]
            best[gaps] = self.start_from(best[gaps], rows[gaps])
