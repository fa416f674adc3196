"""A market as the models read it: cleaned of calendar effects, and cut to the days with inputs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailcast.data import calendar_effects
from tailcast.data.market import MEASURES, Market
from tailcast.data.season import calendar_day
from tailcast.rolling.history import History
from tailcast.rolling.inventory import Inventory
from tailcast.rolling.model import Model

SLOT_MINUTES = (10, 20, 30, 40)
HALT_DAYS = 3  # from the third day with an unchanged close, trading counts as halted


def inventory(market: Market) -> Inventory:
    daily = market.daily
    known = {name: int(daily[name].count()) for name in MEASURES if name in daily}
    return Inventory(
        measures={name: days for name, days in known.items() if days},
        minutes=None if market.intraday is None else market.minutes,
        regressor="regressor" in daily,
        assets=0 if market.assets is None else market.assets.shape[1],
        unpriced=_first_unpriced_asset(market),
    )


def _first_unpriced_asset(market: Market) -> str:
    if market.assets is None:
        return ""
    gaps = market.assets[market.daily["return"].notna()].isna().any()
    return str(gaps.idxmax()) if gaps.any() else ""


@dataclass(frozen=True)
class Inputs:
    """A market, and what was estimated to clean it, as the histories that models read."""

    market: Market
    calendar: pd.DataFrame | None = None
    season: pd.DataFrame | None = None
    overnight: bool = True  # whether the night's return joins the first slot

    @cached_property
    def inventory(self) -> Inventory:
        return inventory(self.market)

    @cached_property
    def next_day(self) -> pd.Timestamp:
        """The next date on a weekday that the series has been trading on."""
        days = self.market.daily.index
        traded = set(days[-21:].day_of_week)
        following = pd.date_range(days[-1], periods=8)[1:].as_unit(days.unit)
        return next(day for day in following if day.day_of_week in traded)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The cleaned return, measures and slots of every day that has a return."""
        market = self.market
        if self.calendar is not None:
            market = calendar_effects.remove_effects(market, self.calendar)
        parts = [market.daily.filter(["return", "open_to_close", "regressor", *MEASURES])]
        unchanged = self.market.daily["return"].eq(0)
        parts.append(unchanged.rolling(HALT_DAYS).sum().eq(HALT_DAYS).rename("halted"))
        if {"high", "low"} <= set(market.daily):  # Parkinson's estimate of the day's variance
            log_range = np.log(market.daily["high"] / market.daily["low"])
            parts.append((log_range**2 / (4 * np.log(2))).rename("range"))
        for minutes in filter(market.has_slots, SLOT_MINUTES):
            slots = market.slots(minutes, self.overnight)
            parts.append(
                slots.set_axis([f"{minutes}min_{i + 1}" for i in range(slots.shape[1])], axis=1)
            )
        if market.assets is not None and market.weights is not None:
            parts += [market.assets.add_prefix("asset_"), market.weights.add_prefix("weight_")]
        return pd.concat(parts, axis=1).dropna(subset="return")

    @cached_property
    def daily(self) -> History:
        return self._history(self.table)

    @cached_property
    def realized(self) -> History:
        """The days from the first with a realized measure."""
        return self._history(self.table.loc[self.table.filter(MEASURES).first_valid_index() :])

    def history(self, model: Model) -> History:
        return self.realized if model.needs else self.daily

    def factors(self, dates: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray]:
        """The shift and stretch that take cleaned returns on `dates` back to observed ones."""
        if self.calendar is None:
            return np.zeros(len(dates)), np.ones(len(dates))
        days = self.market.daily.index.append(pd.DatetimeIndex([self.next_day]))
        factors = calendar_effects.by_day(self.calendar, days).loc[dates]
        return factors["shift"].to_numpy(), factors["stretch"].to_numpy()

    def _history(self, table: pd.DataFrame) -> History:
        dates = table.index.append(pd.DatetimeIndex([self.next_day]))
        season = {}
        if self.season is not None and len(self.season):
            season = {name: q.to_numpy()[calendar_day(dates)] for name, q in self.season.items()}
        return History(dates, {name: x.to_numpy(float) for name, x in table.items()}, season)
