"""Forecasts for the sum of several days' returns."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tailcast.rolling.history import Block
from tailcast.rolling.model import Model
from tailcast.rolling.predictive import Predictive

OWN_WAY, SQUARE_ROOT = "model", "square-root"


def scaling(model: Model, variant: str) -> str:
    """How a forecast gets from one day to its horizon."""
    return OWN_WAY if model.ahead and variant != SQUARE_ROOT else SQUARE_ROOT


def look_ahead(
    model: Model, variant: str, block: Block, predictive: Predictive, horizon: int
) -> Predictive:
    """The distribution of the sum of the next `horizon` returns, from the one-day fit."""
    if scaling(model, variant) == OWN_WAY:
        return model.function(model.ahead)(block, predictive, horizon, **model.options)
    root = np.sqrt(horizon)
    return replace(predictive, location=root * predictive.location, scale=root * predictive.scale)


def sums_ahead(returns: pd.Series, horizon: int) -> pd.Series:
    """Each day's return plus those of the days after it; NaN unless all of them are known."""
    padded = np.append(returns.to_numpy(), np.full(horizon - 1, np.nan))
    return pd.Series(sliding_window_view(padded, horizon).sum(axis=1), returns.index)
