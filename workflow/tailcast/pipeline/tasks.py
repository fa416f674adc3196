"""How a job opens one of its series for the forecasting layer."""

from pathlib import Path

import pandas as pd

from tailcast.data.market import Market
from tailcast.forecasting.series import Forecaster
from tailcast.pipeline.settings import Task
from tailcast.rolling.inputs import Inputs


def read_inputs(task: Task) -> Inputs:
    """The market, with the calendar effects and the season that earlier rules estimated."""

    def read(folder: str) -> pd.DataFrame | None:
        file = Path(folder, f"{task.key}.parquet")
        return pd.read_parquet(file) if folder and file.exists() else None

    market = Market.read(task.market)
    return Inputs(market, read(task.calendar), read(task.season), task.request.overnight)


def open_forecaster(task: Task) -> Forecaster:
    return Forecaster(read_inputs(task), task.request, Path(task.store))
