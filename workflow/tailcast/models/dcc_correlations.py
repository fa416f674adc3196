"""Dynamic conditional correlations (Engle, 2002), for the margins' residuals z.

    Q' = (1 - a - b) S + a z z' + b Q        R is Q scaled to a unit diagonal

S is the window's mean of z z', and Q starts from it. a and b maximise the composite likelihood
of Pakel, Shephard, Sheppard and Engle (2021): the mean of the normal likelihoods of adjacent pairs
of assets. Its cost grows with the number of assets, and the full likelihood's with its cube.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from tailcast.estimation.recursion import Formulas, Names, Parameter, Recursion, Search, Windows
from tailcast.estimation.rolling import fit
from tailcast.estimation.special import log
from tailcast.estimation.symbols import known, sqrt, where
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


def fit_correlations(z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """a, b and their status, for consecutive windows. `z` is by window, asset and day."""
    windows, assets, _ = z.shape
    if assets == 1:
        return np.zeros(windows), np.zeros(windows), all_ok(windows)
    z = z / np.sqrt((z**2).mean(axis=2, keepdims=True))
    x, y = z[:, :-1], z[:, 1:]
    target = np.full(x.shape, np.nan, np.float32)
    target[:, :, 0] = (1 - SHRINKAGE) * (x * y).mean(axis=2)
    columns = {"x": x, "y": y, "target": target}
    in_a_row = {name: column.reshape(windows, -1) for name, column in columns.items()}
    fits = fit(Pairs(), Windows(in_a_row, {"pairs": assets - 1}))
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
    by_day = np.ascontiguousarray(z.T)
    moments = by_day.T @ by_day / len(by_day)
    s = (1 - SHRINKAGE) * moments + SHRINKAGE * np.diag(np.diag(moments))
    lower, shocks = _decorrelate(by_day, s, a, b)
    return Correlations(a, b, s, np.tril(lower) + np.tril(lower, -1).T, shocks)


@njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _decorrelate(z: np.ndarray, s: np.ndarray, a: float, b: float) -> tuple[np.ndarray, np.ndarray]:
    """The lower half of the last Q, and e.

    Row i of Q's Cholesky factor needs only the rows above it, and so does e[i]. So one sweep down
    the rows factorises Q, solves for e and moves Q on.
    """
    days, assets = z.shape
    q = s.copy()
    factor, shocks = np.empty_like(s), np.empty_like(z)
    inverse_pivot = np.empty(assets)
    for t in range(days):
        for i in range(assets):
            row = factor[i]
            rest, residual = q[i, i], z[t, i] * math.sqrt(q[i, i])
            for j in range(i):
                above, total = factor[j], q[i, j]
                for k in range(j):
                    total -= row[k] * above[k]
                row[j] = total * inverse_pivot[j]
                rest -= row[j] ** 2
                residual -= row[j] * shocks[t, j]
            inverse_pivot[i] = 1 / math.sqrt(rest)
            shocks[t, i] = residual * inverse_pivot[i]
            for j in range(i + 1):
                q[i, j] = (1 - a - b) * s[i, j] + a * z[t, i] * z[t, j] + b * q[i, j]
    return q, shocks
