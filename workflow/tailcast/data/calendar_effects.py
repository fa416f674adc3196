"""The vacation and weekend effect: Song and Li (2021), section 3.2.

Returns after a weekend, and returns after any other closure, are each shifted and scaled to the
mean and standard deviation of ordinary days: observed = shift + stretch * cleaned.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailcast.data.market import Market
from tailcast.readers.settings import POWERS

KINDS = ("ordinary", "weekend", "vacation")
FEWEST_DAYS = 10  # a kind with fewer days is left as it is


def day_kinds(dates: pd.DatetimeIndex) -> pd.Series:
    """What kind of break, if any, comes before each trading day."""
    gap = dates.to_series().diff().dt.days.fillna(1)
    weekend = (gap == 3) & (dates.day_of_week == 0)
    return pd.Series(np.select([gap == 1, weekend], KINDS[:2], KINDS[2]), dates)


def estimate_effects(returns: pd.Series, kinds: pd.Series) -> pd.DataFrame:
    """By kind of day: days, mean, sd, shift and stretch."""
    groups = returns.groupby(kinds.reindex(returns.index))
    table = groups.agg(days="count", mean="mean", sd="std").reindex(list(KINDS))
    table["days"] = table["days"].fillna(0).astype(int)
    usable = (table["days"] >= FEWEST_DAYS) & (table["sd"] > 0)
    usable &= usable["ordinary"]
    table["stretch"] = (table["sd"] / table["sd"]["ordinary"]).where(usable, 1.0)
    table["shift"] = (table["mean"] - table["stretch"] * table["mean"]["ordinary"]).where(usable, 0)
    return table.rename_axis("kind")


def by_day(effects: pd.DataFrame, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """The shift and stretch of each of a series' trading days."""
    return effects.loc[day_kinds(dates), ["shift", "stretch"]].set_axis(dates)


def remove_effects(market: Market, effects: pd.DataFrame) -> Market:
    """Remove the effects from a series' daily returns, intraday returns and realized measures."""
    daily = market.daily.copy()
    factors = by_day(effects, daily.index)
    daily["return"] = (daily["return"] - factors["shift"]) / factors["stretch"]
    for column in daily.columns.intersection(list(POWERS)).drop("return"):
        daily[column] /= factors["stretch"] ** POWERS[column]
    intraday = market.intraday
    if intraday is not None:
        intraday = intraday.div(factors["stretch"].reindex(intraday.index), axis=0)
    assets = market.assets
    if assets is not None:
        assets = assets.sub(factors["shift"], axis=0).div(factors["stretch"], axis=0)
    return replace(market, daily=daily, intraday=intraday, assets=assets)
