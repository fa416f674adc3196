"""Dynamic conditional correlations (Engle, 2002), for the margins' residuals z.

    Q' = (1 - a - b) S + a z z' + b Q        R is Q scaled to a unit diagonal

S is the window's mean of z z', and Q starts from it. a and b maximise the composite likelihood
of Pakel, Shephard, Sheppard and Engle (2021): the mean of the normal likelihoods of adjacent pairs
of assets. Its cost grows with the number of assets, and the full likelihood's with its cube.
"""

from dataclasses import dataclass

import numpy as np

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
from tailcast.estimation.special import log
from tailcast.estimation.symbols import known, sqrt, where
from tailcast.models.dcc_filter import decorrelate
from tailcast.rolling.predictive import all_ok

# S stays invertible for two copies of one asset, and for more assets than days.
SHRINKAGE = 1e-4


@dataclass(frozen=True)
class Pairs(Recursion):
    """The pairs (x, y) follow one another in time, so one kernel serves any number of assets.

    x and y have a mean square of 1. `target` is their S on a pair's first day, and else missing.
    """

    search = Search(starts=8, keep=1, spacing=32)
    parameters = (
        Parameter("persistence", (0, 0.9999), (0.8, 0.999)),
        Parameter("share", (0, 0.5), (0.003, 0.06)),
    )

    def start(self, p: Names) -> Formulas:
        return {"s": 0, "q_xx": 1, "q_yy": 1, "q_xy": 0, "loglik": 0}

    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        is_new_pair = known(day.target)
        s = where(is_new_pair, day.target, state.s)
        q_xx, q_yy = where(is_new_pair, 1, state.q_xx), where(is_new_pair, 1, state.q_yy)
        q_xy = where(is_new_pair, s, state.q_xy)
        xx, yy, xy = day.x**2, day.y**2, day.x * day.y

        rho = q_xy / sqrt(q_xx * q_yy)
        log_density = -0.5 * (log(1 - rho**2) + (xx + yy - 2 * rho * xy) / (1 - rho**2))
        a, b = p.persistence * p.share, p.persistence * (1 - p.share)
        return {
            "s": s,
            "q_xx": (1 - p.persistence) + a * xx + b * q_xx,
            "q_yy": (1 - p.persistence) + a * yy + b * q_yy,
            "q_xy": (1 - p.persistence) * s + a * xy + b * q_xy,
            "loglik": state.loglik + log_density,
        }

    def finish(self, p: Names, state: Names) -> Formulas:
        a, b = p.persistence * p.share, p.persistence * (1 - p.share)
        return {"loglik": state.loglik / p.pairs, "a": a, "b": b}


def fit_correlations(
    z: np.ndarray, wanted: Wanted = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """a, b and their status, for consecutive windows. `z` is by window, asset and day."""
    windows, assets, _ = z.shape
    if assets == 1:
        return np.zeros(windows), np.zeros(windows), all_ok(windows)
    z = z / np.sqrt((z**2).mean(axis=2, keepdims=True))
    x, y = z[:, :-1], z[:, 1:]
    correlation = (x * y).mean(axis=2)
    # Two copies of an asset have a likelihood without a maximum. As zeros they drop out of it.
    are_copies = np.abs(correlation) > 1 - SHRINKAGE
    if are_copies.any():
        x, y = x * ~are_copies[:, :, None], y * ~are_copies[:, :, None]
    target = np.full(x.shape, np.nan, np.float32)
    target[:, :, 0] = np.where(are_copies, 0, (1 - SHRINKAGE) * correlation)
    columns = {"x": x, "y": y, "target": target}
    in_a_row = {name: column.reshape(windows, -1) for name, column in columns.items()}
    fits = fit(Pairs(), Windows(in_a_row, {"pairs": assets - 1}, wanted))
    return fits["a"], fits["b"], fits.status


@dataclass(frozen=True)
class Correlations:
    """The filter after a window's last day.

    Attributes:
        s, q: S and tomorrow's Q.
        shocks: The decorrelated residuals e = inv(L) z, by day and asset, where L L' = R.
    """

    a: float
    b: float
    s: np.ndarray
    q: np.ndarray
    shocks: np.ndarray

    def root(self) -> np.ndarray:
        """Tomorrow's L."""
        return np.linalg.cholesky(self.q) / np.sqrt(np.diag(self.q))[:, None]


def filtered(z: np.ndarray, a: float, b: float) -> Correlations:
    """Run the filter through one window. `z` is by asset and day."""
    moments = z @ z.T / z.shape[1]
    s = (1 - SHRINKAGE) * moments + SHRINKAGE * np.diag(np.diag(moments))
    q, shocks = decorrelate(z, s, a, b)
    return Correlations(a, b, s, q, shocks.T)
