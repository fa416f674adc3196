"""Hits and scoring functions, one value for each row of a forecast frame."""

import numpy as np
import pandas as pd

from tailcast.evaluation import columns


def hits(forecasts: pd.DataFrame) -> pd.Series:
    """True where return < -var in the lower tail, or return > var in the upper."""
    columns.require(forecasts, ("tail", "return", "var"))
    hit = columns.realized_losses(forecasts) > columns.numbers(forecasts, "var")
    return pd.Series(hit, index=forecasts.index, name="hit")


def quantile_loss(forecasts: pd.DataFrame) -> pd.Series:
    """The `quantile_score` of each row."""
    score = quantile_score(*_read(forecasts))
    return pd.Series(score, index=forecasts.index, name="quantile_loss")


def fz0_loss(forecasts: pd.DataFrame) -> pd.Series:
    """The `fz0_score` of each row: NaN where `es` is missing or not positive."""
    score = fz0_score(*_read(forecasts), columns.shortfalls(forecasts))
    return pd.Series(score, index=forecasts.index, name="fz0_loss")


def quantile_score(level: np.ndarray | float, loss: np.ndarray, var: np.ndarray) -> np.ndarray:
    """(hit - level) (loss - VaR). The true VaR minimises its mean (Koenker and Bassett 1978)."""
    return ((loss > var) - level) * (loss - var)


def fz0_score(
    level: np.ndarray | float, loss: np.ndarray, var: np.ndarray, es: np.ndarray
) -> np.ndarray:
    """hit (loss - VaR) / (level ES) + VaR / ES + ln ES - 1 (Patton, Ziegel and Chen 2019).

    The true VaR and ES minimise its mean. A change of units adds one constant for every model.
    """
    es = np.where(np.isfinite(es) & (es > 0), es, np.nan)
    return np.maximum(loss - var, 0) / (level * es) + var / es + np.log(es) - 1


def _read(forecasts: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    columns.require(forecasts, ("tail", "level", "return", "var"))
    return (
        columns.levels(forecasts),
        columns.realized_losses(forecasts),
        columns.numbers(forecasts, "var"),
    )
