"""Forecasts for the sum of several days' returns."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tailcast.rolling.history import Block
from tailcast.rolling.model import Model
from tailcast.rolling.predictive import Predictive

SIMULATED, SQUARE_ROOT = "simulated", "square-root"


def scaling(model: Model, variant: str) -> str:
    """How a forecast gets from one day to its horizon."""
    return SIMULATED if model.ahead and variant != SQUARE_ROOT else SQUARE_ROOT


def look_ahead(
    model: Model, variant: str, block: Block, predictive: Predictive, horizon: int
) -> Predictive:
    """The law of the next `horizon` returns' sum, from the fit behind the one-day `predictive`."""
    if scaling(model, variant) == SIMULATED:
        return model.function(model.ahead)(block, predictive, horizon, **model.options)
    root = np.sqrt(horizon)
    return replace(predictive, location=root * predictive.location, scale=root * predictive.scale)


def sums_ahead(returns: pd.Series, horizon: int) -> pd.Series:
    """Each day's return plus those of the days after it; NaN unless all of them are known."""
    padded = np.append(returns.to_numpy(), np.full(horizon - 1, np.nan))
    return pd.Series(sliding_window_view(padded, horizon).sum(axis=1), returns.index)
