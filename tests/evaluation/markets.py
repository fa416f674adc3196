"""Simulated markets whose true VaR and ES are known, over one day or several."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

BURN_IN = 500
PATHS = 400_000
VARIANCES = np.geomspace(0.15, 60, 12)


@dataclass(frozen=True)
class Garch:
    """GARCH(1,1) with a variance of 1 and Student t innovations, or normal ones without `nu`."""

    alpha: float
    beta: float
    nu: float | None

    def shocks(self, shape, rng):
        if self.nu is None:
            return rng.standard_normal(shape)
        return np.sqrt((self.nu - 2) / self.nu) * rng.standard_t(self.nu, shape)

    def run(self, shocks, start):
        """Each day's variance, and its return."""
        variance = np.full_like(shocks, start)
        for t in range(1, len(shocks)):
            carried = (self.alpha * shocks[t - 1] ** 2 + self.beta) * variance[t - 1]
            variance[t] = 1 - self.alpha - self.beta + carried
        return variance, np.sqrt(variance) * shocks


NORMAL = Garch(0, 0, None)
GARCH_T = Garch(0.08, 0.90, 5)


@cache
def _risk_by_variance(market, level, horizon, paths):
    """VaR and ES at each of `VARIANCES`, from simulated paths and their mirror images."""
    shocks = market.shocks((horizon, paths), np.random.default_rng(0))
    risks = []
    for variance in VARIANCES:
        sizes = np.abs(market.run(shocks, variance)[1].sum(axis=0))
        var = np.quantile(sizes, 1 - 2 * level)
        risks.append((var, sizes[sizes > var].mean()))
    return np.array(risks).T


def true_risk(market, variance, level, horizon, paths=PATHS):
    """The VaR and ES of the sum of `horizon` returns, of which the first has `variance`."""
    if market == NORMAL:
        quantile = stats.norm.isf(level)
        unit = np.sqrt(horizon * variance)
        return unit * quantile, unit * stats.norm.pdf(quantile) / level
    if horizon == 1:
        nu = market.nu
        quantile, unit = stats.t.isf(level, nu), np.sqrt(variance * (nu - 2) / nu)
        shortfall = stats.t.pdf(quantile, nu) / level * (nu + quantile**2) / (nu - 1)
        return unit * quantile, unit * shortfall
    volatility = np.sqrt(variance)
    return tuple(
        volatility * np.interp(np.log(variance), np.log(VARIANCES), risk / np.sqrt(VARIANCES))
        for risk in _risk_by_variance(market, level, horizon, paths)
    )


def correct_forecasts(market, days, level, samples, rng, horizon=1):
    """A forecast frame with one series for each independent sample."""
    variance, returns = market.run(market.shocks((BURN_IN + days + horizon - 1, samples), rng), 1)
    sums = np.lib.stride_tricks.sliding_window_view(returns[BURN_IN:], horizon, axis=0).sum(axis=2)
    var, es = true_risk(market, variance[BURN_IN : BURN_IN + days].T.ravel(), level, horizon)
    return pd.DataFrame(
        {
            "series": np.arange(samples).repeat(days),
            "date": np.tile(pd.bdate_range("2010-01-04", periods=days), samples),
            "model": 0,
            "horizon": horizon,
            "tail": "lower",
            "level": level,
            "return": 0.01 * sums.T.ravel(),
            "var": 0.01 * var,
            "es": 0.01 * es,
        }
    ).astype({"tail": "category"})


def equally_good(forecasts, models, rng, error=0.15, memory=0.9):
    """Rivals that each miss the true VaR by an error of their own, an AR(1) in logs."""
    days = forecasts["date"].nunique()
    errors = error * rng.standard_normal((days, models, len(forecasts) // days))
    for t in range(1, days):
        errors[t] = memory * errors[t - 1] + np.sqrt(1 - memory**2) * errors[t]
    return pd.concat(
        forecasts.assign(model=model, var=forecasts["var"] * np.exp(errors[:, model].T.ravel()))
        for model in range(models)
    ).drop(columns="es")
