"""Fit generalised Pareto tails to standardised returns: Liu et al. (2018), section 2.4.

ln f(y) = -ln scale - (1 + 1 / shape) ln(1 + shape y / scale)     for an excess y >= 0
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tailcast.distributions.pareto import ParetoTails, tail_count
from tailcast.estimation.recursion import (
    Formulas,
    Names,
    Parameter,
    Recursion,
    Search,
    Wanted,
    Windows,
)
from tailcast.estimation.rolling import fit
from tailcast.estimation.special import exp, log
from tailcast.estimation.symbols import where
from tailcast.rolling.predictive import worst

_TAILS = ("lower", "upper")


@dataclass(frozen=True)
class Pareto(Recursion):
    """Excesses relative to their mean. Beyond shapes of -1 and 1 there is no maximum, or no ES."""

    search = Search(starts=1, keep=1, spacing=1)  # an earlier fit may rule out a new excess
    parameters = (
        Parameter("shape", (-0.99, 0.99), (-0.2, 0.3)),
        Parameter("log_scale", (-8, 4), (-0.3, 0.3)),
    )

    def start(self, p: Names) -> Formulas:
        return {"loglik": 0}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        y = day.excess * exp(-p.log_scale)
        near_zero = abs(p.shape) < 1e-6
        shape = where(near_zero, 1e-6, p.shape)
        log_survival = where(near_zero, p.shape * y**2 / 2 - y, -log(1 + shape * y) / shape)
        return {"loglik": state.loglik - p.log_scale + (1 + p.shape) * log_survival}

    def finish(self, p: Names, state: Names) -> Formulas:
        return {"loglik": state.loglik, "shape": p.shape, "scale": exp(p.log_scale)}


def fit_pareto(
    excesses: np.ndarray, wanted: Wanted = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The shape, scale and status for each row of excesses."""
    unit = np.maximum(excesses.mean(axis=1), np.finfo(float).tiny)
    fits = fit(Pareto(), Windows({"excess": excesses / unit[:, None]}, wanted=wanted))
    return fits["shape"], fits["scale"] * unit, fits.status


def in_order(residuals: np.ndarray) -> np.ndarray:
    """Each row sorted, in single precision, as the distributions made of residuals hold them."""
    return np.sort(residuals.astype(np.float32), axis=1)


def fit_tails(ordered: np.ndarray, wanted: Wanted = None) -> tuple[ParetoTails, np.ndarray]:
    """The distribution of each row of residuals `in_order`, and the status of its two fits."""
    count = tail_count(ordered.shape[1])
    lower = -ordered[:, : count + 1].astype(float)  # the outermost first, and the threshold last
    upper = ordered[:, : -count - 2 : -1].astype(float)
    lower_shape, lower_scale, lower_status = fit_pareto(lower[:, :-1] - lower[:, -1:], wanted)
    upper_shape, upper_scale, upper_status = fit_pareto(upper[:, :-1] - upper[:, -1:], wanted)
    shapes = np.column_stack([lower_shape, upper_shape])
    scales = np.column_stack([lower_scale, upper_scale])
    return ParetoTails(ordered, shapes, scales), worst([lower_status, upper_status])


def tail_estimates(distribution: ParetoTails) -> dict[str, np.ndarray]:
    """What a predictive must keep among its parameters for `stored_tails`."""
    estimates = {}
    for i, tail in enumerate(_TAILS):
        estimates[f"gpd_shape_{tail}"] = distribution.shape[:, i]
        estimates[f"gpd_scale_{tail}"] = distribution.spread[:, i]
    return estimates


def stored_tails(ordered: np.ndarray, estimates: Mapping[str, np.ndarray]) -> ParetoTails:
    """The distribution that `fit_tails` gave for these residuals, without a fit."""
    shapes = np.column_stack([estimates[f"gpd_shape_{tail}"] for tail in _TAILS])
    scales = np.column_stack([estimates[f"gpd_scale_{tail}"] for tail in _TAILS])
    return ParetoTails(ordered, shapes, scales)
