"""Simulated desks, and a way to read a frame or a text as their P&L file."""

import numpy as np
import pandas as pd
from scipy import stats

from tailcast.readers.pnl.reading import read_pnl
from tailcast.readers.pnl.settings import PnlSettings


def desk(days=300, seed=0, size=1e5, cover=1.0):
    """Normal P&L with a wandering volatility, and `cover` times its true VaR and ES, in cents."""
    rng = np.random.default_rng(seed)
    volatility = size * np.exp(0.4 * np.sin(np.arange(days) / 40 + seed))
    hypothetical = volatility * rng.normal(size=days)
    columns = {
        "actual": hypothetical + 0.2 * volatility * rng.normal(size=days),
        "hypothetical": hypothetical,
        "var99": cover * volatility * stats.norm.isf(0.01),
        "var975": cover * volatility * stats.norm.isf(0.025),
        "es975": cover * volatility * stats.norm.pdf(stats.norm.isf(0.025)) / 0.025,
    }
    return pd.DataFrame(columns, pd.bdate_range("2022-01-03", periods=days, name="date")).round(2)


def read(folder, content, name="pnl.csv", **settings):
    path = folder / name
    if content is not None:
        text = content if isinstance(content, str) else content.to_csv()
        path.write_text(text, encoding="utf-8", newline="")
    return read_pnl(PnlSettings.parse({"path": str(path), **settings}))
