"""The yearly cycle q of Song and Li (2021), section 3.4."""

import numpy as np
import pandas as pd

YEAR = 366


def calendar_day(dates: pd.DatetimeIndex) -> np.ndarray:
    """The place of each date in a leap year, from 0, so that 1 March is always day 60."""
    return np.asarray(dates.day_of_year - 1 + (~dates.is_leap_year & (dates.month > 2)))


def yearly_cycle(returns: pd.DataFrame) -> pd.DataFrame:
    """q by calendar day for each column of returns; no rows if they span under two years.

    The paper models losses. They go on a 366-day calendar with zeros on closed days, lose their
    centred moving average, are averaged by calendar day, and are centred.
    """
    dates = pd.DatetimeIndex(returns.index)
    place = np.asarray(dates.year) * YEAR + calendar_day(dates)
    calendar = pd.RangeIndex(place[0], place[-1] + 1)
    if len(calendar) < 2 * YEAR:
        return returns.iloc[:0].reset_index(drop=True)
    losses = -returns.set_axis(place).reindex(calendar).fillna(0)
    trend = losses.rolling(YEAR).mean().rolling(2).mean().shift(-YEAR // 2)
    cycle = (losses - trend).groupby(calendar.to_numpy() % YEAR).mean()
    return cycle - cycle.mean()
