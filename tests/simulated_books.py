"""Assets that follow GJR margins and DCC correlations, written the slow and obvious way."""

import numpy as np
import pandas as pd

import tailcast
from tailcast.data.market import Market

OMEGA, ALPHA, GAMMA, BETA = 4e-6, 0.03, 0.10, 0.89


def dcc_returns(assets, days, a=0.04, b=0.92, seed=0):
    rng = np.random.default_rng(seed)
    s = 0.4 + 0.6 * np.eye(assets)
    q, h = s, np.full(assets, OMEGA / (1 - ALPHA - GAMMA / 2 - BETA))
    returns = np.empty((days, assets))
    for t in range(days):
        z = np.linalg.cholesky(q) @ rng.standard_normal(assets) / np.sqrt(np.diag(q))
        returns[t] = r = np.sqrt(h) * z
        h = OMEGA + (ALPHA + GAMMA * (r < 0)) * r**2 + BETA * h
        q = (1 - a - b) * s + a * np.outer(z, z) + b * q
    dates = pd.bdate_range("2001-01-01", periods=days, name="date")
    return pd.DataFrame(returns, dates, [f"S{i:03}" for i in range(assets)])


def book_of(returns, weights="equal"):
    panel = {
        name: Market(pd.DataFrame({"close": np.exp(r.cumsum()), "return": r}))
        for name, r in returns.items()
    }
    return tailcast.portfolio(panel, weights)
