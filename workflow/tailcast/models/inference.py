"""The maximum of one window's likelihood, and the sandwich errors of its estimates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from tailcast.estimation.by_day import results_by_day
from tailcast.estimation.regression import Measurement
from tailcast.estimation.rolling import Fits
from tailcast.estimation.sandwich import sandwich_errors
from tailcast.models import realized_garch, realized_moments
from tailcast.models.realized_garch import VARIANCE
from tailcast.rolling.history import Block

Estimates = Mapping[str, np.ndarray]
_STEP = 1e-4
_NEAR_BOUND = 2e-5
# If a model uses |r - mu|, its likelihood has a kink wherever mu equals a return. Derivatives then
# need a step in mu that spans many kinks. The first is for a GED density. The second is for a
# variance equation, whose derivatives a wider step would distort.
GED_STEP, EQUATION_STEP = 0.05, 0.01


@dataclass(frozen=True)
class Maximum:
    """Both functions take rows of parameters, in the order of `theta`."""

    fits: Fits
    theta: dict[str, float]
    bounds: dict[str, tuple[float, float]]
    daily: Callable[[np.ndarray], np.ndarray]  # each day's log-likelihood
    reported: Callable[[np.ndarray], Estimates]

    @classmethod
    def of(cls, fits: Fits, report: Callable[[Fits], Estimates]) -> "Maximum":
        """Of one window's fit. `report` turns fits into estimates by name."""

        def daily(theta: np.ndarray) -> np.ndarray:
            return np.diff(results_by_day(fits.likelihood, theta, ["loglik"])["loglik"])

        def reported(theta: np.ndarray) -> Estimates:
            return report(_moved(fits, theta))

        theta = {name: x[0] for name, x in fits.by_name().items()}
        return cls(fits, theta, _bounds(fits), daily, reported)

    def daily_loglik(self) -> np.ndarray:
        """Each day's term of the log-likelihood, in the units of the fit."""
        return self.daily(np.array([list(self.theta.values())]))[0]

    def estimates(self) -> dict[str, float]:
        theta = np.array([list(self.theta.values())])
        return {name: float(x[0]) for name, x in self.reported(theta).items()}

    def errors(self, mu_step: float | None = None) -> dict[str, float]:
        """The sandwich standard errors. `mu_step` is the step in mu for numerical derivatives.

        A parameter that lies on a bound, or has no effect, is treated as fixed. An estimate that
        such parameters alone determine has no error. Nor has one that depends on a persistence of
        1, since the theory needs a stationary series.
        """
        names, point = list(self.theta), np.array(list(self.theta.values()))
        bounds = np.array(list(self.bounds.values()), dtype=float)
        distance = np.minimum(point - bounds[:, 0], bounds[:, 1] - point)
        steps = np.where(distance > _NEAR_BOUND, np.minimum(distance / 2, _STEP), _STEP)
        effects = np.abs(self.daily(point + np.diag(steps)) - self.daily(point - np.diag(steps)))
        free = (distance > _NEAR_BOUND) & (effects.max(axis=1) > 1e-10)
        if "persistence" in names:
            free[names.index("persistence")] = True
        if not free.any():
            return dict.fromkeys(self.estimates(), np.nan)
        if mu_step:
            steps[names.index("mu")] = mu_step

        def whole(theta: np.ndarray) -> np.ndarray:
            rows = np.tile(point, (len(theta), 1))
            rows[:, free] = theta
            return rows

        errors = sandwich_errors(
            lambda theta: self.daily(whole(theta)),
            point[free],
            bounds[free],
            lambda theta: np.column_stack(list(self.reported(whole(theta)).values())),
            steps[free],
        )
        return dict(zip(self.estimates(), np.where(errors > 1e-11, errors, np.nan), strict=True))


def _bounds(fits: Fits) -> dict[str, tuple[float, float]]:
    return {p.name: p.bounds for p in fits.likelihood.recursion.parameters}


def _moved(fits: Fits, theta: np.ndarray) -> Fits:
    """The one window's fit as it would be at each row of `theta`."""
    return replace(fits, theta=theta, rows=np.zeros(len(theta), int))


def realized_maximum(
    block: Block, fits: Fits, measure: str, report: Callable[[Fits], Estimates]
) -> Maximum:
    """The measurement equations, which the fit concentrates out, are parameters like any other."""
    data = realized_garch.windows(block, measure).columns
    equations = {VARIANCE: data["log_x"]}
    if realized := "delta1" in fits.results:
        moments = realized_moments.windows(block, realized).columns
        equations[realized_moments.SKEWNESS] = moments["rs"]
        equations[realized_moments.KURTOSIS] = moments["log_rk"]
    bounds = _bounds(fits)
    own = len(bounds)
    for equation in equations:
        bounds |= dict.fromkeys(equation.names, (-np.inf, np.inf))
        bounds[f"{equation.name}1"] = (-equation.limit, equation.limit)

    def daily(theta: np.ndarray) -> np.ndarray:
        p = dict(zip(bounds, theta.T[..., None], strict=True))
        paths = fits.likelihood.paths(theta[:, :own], np.zeros(len(theta), int))
        state = {name: path[:, :-1] for name, path in paths.items()}
        z = (data["r"] - p["mu"]) * np.exp(-state["log_h"] / 2)
        regressors: list[tuple[np.ndarray, ...]] = [(state["log_h"], z, z**2 - 1)]
        if realized:
            regressors += [(state["ds"], z), (state["dk"], abs(z))]
        terms = (
            _gaussian(e, p, y, x) for (e, y), x in zip(equations.items(), regressors, strict=True)
        )
        return np.diff(paths["loglik_r"]) + sum(terms)

    def reported(theta: np.ndarray) -> Estimates:
        moved = _moved(fits, theta[:, :own])
        given = dict(zip(bounds, theta.T, strict=True))
        return report(replace(moved, overrides=given))

    found = fits.results | fits.by_name()
    return Maximum(fits, {name: found[name][0] for name in bounds}, bounds, daily, reported)


def _gaussian(
    equation: Measurement, p: dict[str, np.ndarray], y: np.ndarray, x: tuple[np.ndarray, ...]
) -> np.ndarray:
    intercept, *slopes, sd = (p[name] for name in equation.names)
    error = y - intercept - sum(slope * value for slope, value in zip(slopes, x, strict=True))
    return np.nan_to_num(-np.log(sd) - (error / sd) ** 2 / 2)
