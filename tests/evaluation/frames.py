"""Forecast frames for the evaluation tests."""

import numpy as np
import pandas as pd
from scipy import stats


def correct(days=500, level=0.05, seed=0, model="true"):
    """Normal returns with a wandering volatility, and their true VaR and ES."""
    rng = np.random.default_rng(seed)
    volatility = 0.01 * np.exp(0.4 * np.sin(np.arange(days) / 30) + 0.1 * rng.normal(size=days))
    quantile = stats.norm.isf(level)
    return pd.DataFrame(
        {
            "date": pd.date_range("2010-01-04", periods=days),
            "model": model,
            "tail": "lower",
            "level": level,
            "return": volatility * rng.normal(size=days),
            "var": volatility * quantile,
            "es": volatility * stats.norm.pdf(quantile) / level,
        }
    )


def with_hits(hit_days, days=250, level=0.01):
    """Forecasts that are hit on exactly `hit_days`, counted from 1."""
    frame = correct(days, level)
    hit = np.isin(np.arange(1, days + 1), hit_days)
    size = np.random.default_rng(1).uniform(0.01, 0.5, days)
    return frame.assign(**{"return": -frame["var"] * (hit + size)})


def rivals(scales, days=500, level=0.05, seed=0):
    """Models on the same returns, each with the true VaR and ES times its own scale."""
    truth = correct(days, level, seed)
    frames = [
        truth.assign(model=name, var=scale * truth["var"], es=scale * truth["es"])
        for name, scale in scales.items()
    ]
    return pd.concat(frames, ignore_index=True)
