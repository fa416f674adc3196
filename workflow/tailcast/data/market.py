"""One series as the models use it: daily returns, realized measures and intraday returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.notes import Note, count
from tailcast.readers.storage import Stored

MEASURES = (
    "rv", "bpv", "jump", "rv_up", "rv_down", "rq", "rs", "rk", "rrv", "m3", "m4", "intervals",
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class Market(Stored):
    """A series, by trading day.

    Attributes:
        daily: `close` and the decimal log `return`; where the series has them also `open`,
            `high`, `low`, `open_to_close` and the `MEASURES`. NaN marks what a day lacks.
        intraday: For each day with bars, the log return over each sampling interval, labelled
            by the time at which the interval ends. The overnight return is left out.
        minutes: The length of a sampling interval.
        notes: What was read, assumed and dropped.
        assets: For a portfolio, each asset's log return, on the index of `daily`.
        weights: For a portfolio, the weights held from each day's close to the next.
    """

    daily: pd.DataFrame
    intraday: pd.DataFrame | None = None
    minutes: int | None = None
    notes: tuple[Note, ...] = ()
    assets: pd.DataFrame | None = None
    weights: pd.DataFrame | None = None

    def has_slots(self, minutes: int) -> bool:
        """Whether the day can be cut into slots of this length."""
        if self.intraday is None or self.minutes is None:
            return False
        return minutes > 0 and minutes % self.minutes == 0

    def slots(self, minutes: int, overnight: bool = True) -> pd.DataFrame:
        """Log returns over slots of `minutes`, one column a slot, on the index of `daily`.

        The last slot may be short. With `overnight`, the night's return joins the day's first
        slot that has prices, so the slots sum to the daily return. Empty slots are NaN, and so
        are all slots of a day without measures.
        """
        if self.intraday is None or self.minutes is None:
            raise InputError(f"{minutes}-minute slots need intraday bars. This series has none.")
        if not self.has_slots(minutes):
            raise InputError(
                f"{minutes}-minute slots cannot be built from {self.minutes}-minute returns. "
                f"Choose a multiple of {self.minutes}, or set `minutes` to a divisor of {minutes}."
            )
        returns = self.intraday.reindex(self.daily.index).to_numpy(copy=True)
        returns[self.daily["rv"].isna().to_numpy()] = np.nan
        starts = np.arange(0, returns.shape[1], int(minutes // self.minutes))
        filled = np.logical_or.reduceat(~np.isnan(returns), starts, axis=1)
        slots = np.add.reduceat(np.ascontiguousarray(np.nan_to_num(returns)), starts, axis=1)
        if overnight:
            night = self.daily["return"].to_numpy() - slots.sum(axis=1)
            slots[np.arange(len(slots)), filled.argmax(axis=1)] += night
        labels = self.intraday.columns[np.append(starts[1:], returns.shape[1]) - 1]
        return pd.DataFrame(np.where(filled, slots, np.nan), self.daily.index, labels)

    def __repr__(self) -> str:
        days = self.daily.index
        parts = [count(len(days), "day")]
        if len(days):
            parts[0] += f" from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}"
        if self.intraday is not None:
            parts.append(f"{self.minutes}-minute returns on {len(self.intraday):,}")
        elif "rv" in self.daily:
            parts.append(f"realized measures on {self.daily['rv'].count():,}")
        return f"<Market: {', '.join(parts)}; {count(len(self.notes), 'note')}>"
