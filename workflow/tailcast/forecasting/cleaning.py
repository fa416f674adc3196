"""Calendar effects and the season, estimated on the window before a series' first forecast."""

from dataclasses import replace

import pandas as pd

from tailcast.data import calendar_effects
from tailcast.data.market import Market
from tailcast.data.season import yearly_cycle
from tailcast.forecasting.days import first_window
from tailcast.forecasting.request import Request
from tailcast.rolling.inputs import Inputs


def cleaned_inputs(market: Market, request: Request) -> Inputs:
    """Both steps in one. The workflow has a rule for each."""
    inputs = Inputs(market, overnight=request.overnight)
    if request.calendar:
        inputs = replace(inputs, calendar=estimate_calendar(inputs, request))
    if request.season:
        inputs = replace(inputs, season=estimate_season(inputs, request))
    return inputs


def estimate_calendar(inputs: Inputs, request: Request) -> pd.DataFrame | None:
    """The effects of weekends and vacations; None if no model can run on the series."""
    if (days := first_window(inputs, request)) is None:
        return None
    daily = inputs.market.daily
    kinds = calendar_effects.day_kinds(daily.index)
    return calendar_effects.estimate_effects(daily["return"].loc[days], kinds)


def estimate_season(inputs: Inputs, request: Request) -> pd.DataFrame | None:
    """The yearly cycle of the daily return and of each slot, after any calendar cleaning."""
    if (days := first_window(inputs, request)) is None:
        return None
    return yearly_cycle(inputs.table.filter(regex=r"^return$|min_").loc[days])
