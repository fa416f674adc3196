"""Single fits with sandwich errors, for the papers' tables of estimates."""

import numpy as np

from tailcast.distributions.symmetric import GeneralisedError
from tailcast.estimation.regression import Measurement
from tailcast.estimation.rolling import Fits
from tailcast.estimation.sandwich import sandwich_errors
from tailcast.models import realized_moments
from tailcast.models.garch import Garch
from tailcast.models.realized_garch import VARIANCE
from tailcast.rolling.history import Block


def _bounds(fits: Fits) -> list[tuple[float, float]]:
    return [p.bounds for p in fits.likelihood.recursion.parameters]


def garch_errors(block: Block, fits: Fits) -> dict[str, float]:
    """For mu, omega, alpha and beta of a block with one window."""
    likelihood, unit = fits.likelihood, block.unit()[0]
    units = {"mu": unit, "omega": unit**2, "alpha": 1, "beta": 1}

    def daily(theta: np.ndarray) -> np.ndarray:
        return np.diff(likelihood.paths(theta, np.zeros(len(theta), int))["loglik"])

    def reported(theta: np.ndarray) -> np.ndarray:
        results = likelihood.results(theta, np.zeros(len(theta), int))
        return np.column_stack([results[name] * size for name, size in units.items()])

    # A GED density near the Laplace has a kink wherever mu equals a return: step over them.
    widths = {0: 0.05} if likelihood.recursion == Garch(GeneralisedError) else None
    errors = sandwich_errors(daily, fits.theta[0], np.array(_bounds(fits)), reported, widths)
    return dict(zip(units, errors, strict=True))


def realized_garch_errors(block: Block, fits: Fits) -> dict[str, float]:
    """For the slopes of RG, RG-SK or RG-RSRK on one window.

    The measurement equations, which the fit concentrates out, are parameters like any other here.
    """
    realized = "delta1" in fits.results
    data = realized_moments.windows(block, realized).columns
    equations = {VARIANCE: data["log_x"]}
    if realized:
        equations |= {
            realized_moments.SKEWNESS: data["rs"],
            realized_moments.KURTOSIS: data["log_rk"],
        }
    own = [p.name for p in fits.likelihood.recursion.parameters]
    bounds = dict(zip(own, _bounds(fits), strict=True))
    for equation in equations:
        bounds |= dict.fromkeys(equation.names, (-np.inf, np.inf))
        bounds[f"{equation.name}1"] = (-equation.limit, equation.limit)

    def daily(theta: np.ndarray) -> np.ndarray:
        p = dict(zip(bounds, theta.T[..., None], strict=True))
        paths = fits.likelihood.paths(theta[:, : len(own)], np.zeros(len(theta), int))
        state = {name: path[:, :-1] for name, path in paths.items()}
        z = (data["r"] - p["mu"]) * np.exp(-state["log_h"] / 2)
        regressors: list[tuple[np.ndarray, ...]] = [(state["log_h"], z, z**2 - 1)]
        if realized:
            regressors += [(state["ds"], z), (state["dk"], abs(z))]
        terms = (
            _gaussian(e, p, y, x) for (e, y), x in zip(equations.items(), regressors, strict=True)
        )
        return np.diff(paths["loglik_r"]) + sum(terms)

    theta = np.array([fits[name][0] for name in bounds])
    errors = sandwich_errors(daily, theta, np.array(list(bounds.values())))
    return dict(zip(bounds, errors, strict=True))


def _gaussian(
    equation: Measurement, p: dict[str, np.ndarray], y: np.ndarray, x: tuple[np.ndarray, ...]
) -> np.ndarray:
    intercept, *slopes, sd = (p[name] for name in equation.names)
    error = y - intercept - sum(slope * value for slope, value in zip(slopes, x, strict=True))
    return np.nan_to_num(-np.log(sd) - (error / sd) ** 2 / 2)
