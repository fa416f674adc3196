"""What one would use without tailcast: arch, scivol, or scalar numba likelihoods under SLSQP."""

import ctypes
import math

import numpy as np
import scivol
from arch import arch_model
from numba import njit
from numba.extending import get_cython_function_address
from scipy.optimize import minimize

from tailcast.models import nig_dcs, realized_moments

k0e, k1e = (
    ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(
        get_cython_function_address("scipy.special.cython_special", name)
    )
    for name in ("k0e", "k1e")
)
LOW, HIGH = np.array(list(nig_dcs.STATE_BOUNDS.values())).T.copy()


@njit(error_model="numpy")
def nig_dcs_loglik(theta, y):
    state, score, total = theta[::3].copy(), np.empty(4), 0.0
    for r in y:
        mu, lam, v, eta = state
        delta, a, t, c = math.exp(lam), math.exp(v), math.tanh(eta), 1 / math.cosh(eta)
        z = (r - mu) / delta
        q = math.sqrt(1 + z * z)
        k1 = k1e(a * q)
        ratio = k0e(a * q) / k1
        g = 2 / q**2 + a * ratio / q
        total += v - lam + a * (c + t * z - q) + math.log(k1 / (math.pi * q))
        score[0], score[1] = delta * (z * g - a * t), z * z * g - a * t * z - 1
        score[2], score[3] = a * (c + t * z - q * ratio), a * c * (c * z - t)
        for i in range(4):
            mean, b, gain = theta[3 * i], theta[3 * i + 1], theta[3 * i + 2]
            state[i] = min(max(mean + b * (state[i] - mean) + gain * score[i], LOW[i]), HIGH[i])
    return total


@njit(error_model="numpy")
def rg_rsrk_loglik(theta, r, log_rv, rs, log_rk):
    """The paper's twenty coefficients, with the three error variances concentrated out."""
    mu, a0, a1, a2, mean_s, b1, mean_k, g1, b2, g2, w0, w1, w2, w3, d0, d1, d2, t0, t1, t2 = theta
    log_h, ds, dk = math.log(1 + (r.mean() - mu) ** 2), 0.0, 0.0
    total = u = eta = xi = 0.0
    for t in range(len(r)):
        z = (r[t] - mu) * math.exp(-log_h / 2)
        s, e = min(max(mean_s + ds, -2), 2), math.exp(min(max(mean_k + dk, 0), 2.3)) - 3
        psi = 1 + s / 6 * (z**3 - 3 * z) + e / 24 * (z**4 - 6 * z * z + 3)
        total += math.log(psi * psi / (1 + s * s / 6 + e * e / 24)) - (log_h + z * z) / 2
        u += (log_rv[t] - w0 - w1 * log_h - w2 * z - w3 * (z * z - 1)) ** 2
        eta += (rs[t] - d0 - d1 * ds - d2 * z) ** 2
        xi += (log_rk[t] - t0 - t1 * dk - t2 * abs(z)) ** 2
        log_h = min(max(a0 + a1 * log_h + a2 * log_rv[t], -15), 15)
        ds, dk = b1 * ds + b2 * rs[t], g1 * dk + g2 * log_rk[t]
    n = len(r)
    return total - n / 2 * (math.log(u * eta * xi / n**3) + 3 + 4 * math.log(2 * math.pi))


def slsqp(loglik, start, bounds, *data):
    options = {"maxiter": 500}
    return -minimize(
        lambda x: -loglik(x, *data), start, method="SLSQP", bounds=bounds, options=options
    ).fun


def fit_nig_dcs(windows, row):
    parameters = nig_dcs.Daily.parameters
    start, bounds = [np.mean(p.starts) for p in parameters], [p.bounds for p in parameters]
    return slsqp(nig_dcs_loglik, start, bounds, windows.columns["r"][row])


def fit_rg_rsrk(windows, row):
    start = [0, 0, 0.55, 0.4, 0, 0.3, 1.2, 0.5, 0.02, 0.02, 0, 1, -0.1, 0.1, 0, 0, 0.5, 0, 0, 0.05]
    bounds = [p.bounds for p in realized_moments.RealizedMoments.parameters] + [(-20, 20)] * 10
    data = (windows.columns[name][row] for name in ("r", "log_x", "rs", "log_rk"))
    return slsqp(rg_rsrk_loglik, start, bounds, *data)


def named_estimates(values, equation, distribution):
    """From a rival's, for returns in percent. Hansen's skewed t is ours, with lambda for xi."""
    names = ["mu", "omega", "alpha", *(["gamma"] if equation == "gjr" else []), "beta", "nu"]
    p = dict(zip(names, values, strict=False))
    if distribution == "sstd":
        p["xi"] = math.sqrt((1 + values[-1]) / (1 - values[-1]))
    return p | {"mu": p["mu"] / 100, "omega": p["omega"] / 1e4}


def roll_arch(windows, equation, distribution):
    """Each fit starts from the one before."""
    estimates, start = [], None
    for r in 100 * windows:
        model = arch_model(
            r, o=int(equation == "gjr"), dist="skewt" if distribution == "sstd" else distribution
        )
        fit = model.fit(disp="off", starting_values=start, backcast=r.var(), show_warning=False)
        estimates.append(named_estimates(fit.params.to_numpy(), equation, distribution))
        # arch ignores a start that lies a hair beyond a persistence of 1.
        start = fit.params.to_numpy() * np.where(fit.params.index == "beta[1]", 0.9999, 1)
    return estimates


def roll_scivol(windows, equation, distribution):
    variance = scivol.GJRGARCH(1, 1) if equation == "gjr" else scivol.GARCH(1, 1)
    model = variance + (scivol.SkewT() if distribution == "sstd" else scivol.StudentT())
    percent = 100 * np.append(windows[0], windows[1:, -1])
    rolled = model.fit_rolling(percent, window=windows.shape[1], n_jobs=1)
    fits = [fit for window in rolled for fit in window.batch.values()]
    return [named_estimates([0, *fit.params], equation, distribution) for fit in fits]
