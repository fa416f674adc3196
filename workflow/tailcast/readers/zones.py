"""Convert time stamps, in microseconds, between a time zone's local time and UTC."""

from collections.abc import Callable

import numpy as np
import pandas as pd


def to_utc(clock: np.ndarray, zone: str) -> np.ndarray:
    """NaT for the times that a change of the clocks skips or repeats."""
    return _by_day(
        clock, lambda x: x.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None)
    )


def from_utc(utc: np.ndarray, zone: str) -> np.ndarray:
    return _by_day(utc, lambda x: x.tz_localize("UTC").tz_convert(zone).tz_localize(None))


def _by_day(stamps: np.ndarray, convert: Callable[[pd.DatetimeIndex], pd.Index]) -> np.ndarray:
    """Convert stamps with one UTC offset for each day, which is faster than one for each stamp.

    Only on days when the offset changes is every stamp converted by itself.
    """
    missing = np.isnat(stamps)
    if missing.all():
        return stamps
    day = stamps.view(np.int64) // 86_400_000_000
    day[missing] = day.max()
    day -= (first := day.min())
    midnights = (first + np.arange(day.max() + 2)).astype("datetime64[D]").astype(stamps.dtype)
    offsets = convert(pd.DatetimeIndex(midnights)).to_numpy() - midnights
    moved = offsets[day] + stamps
    changing = np.flatnonzero((offsets[:-1] != offsets[1:])[day])
    moved[changing] = convert(pd.DatetimeIndex(stamps[changing])).to_numpy()
    return moved
