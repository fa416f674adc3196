"""The second data step: turn bars into returns over equal intervals, and into daily prices."""

from dataclasses import dataclass
from math import lcm

import numpy as np
import pandas as pd

from tailcast.data.ingest import Prices
from tailcast.readers.notes import Note, Notes
from tailcast.readers.storage import Stored

DISAGREEMENT = 0.02


@dataclass(frozen=True, eq=False)
class Sampled(Stored):
    """A series with its bars sampled.

    Attributes:
        days: Daily rows, from the bars where there are any and from the daily files elsewhere.
        returns: The log return over each interval of each day with bars, NaN where it is empty.
        coverage: For the same days, the `share` of the session that has bars, and `range`, the
            sum of the intervals' squared log ranges, if the bars have highs and lows.
        regressor: The one column `regressor`, on the days that its own file has.
    """

    days: pd.DataFrame
    returns: pd.DataFrame | None = None
    coverage: pd.DataFrame | None = None
    minutes: int | None = None
    missing_days: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    regressor: pd.DataFrame | None = None


def sample_returns(prices: Prices, minutes: int = 5) -> Sampled:
    """Sample the last price in every `minutes` of trading. Breaks in trading are skipped."""
    if prices.bars is None:
        return Sampled(
            prices.days,
            missing_days=prices.missing_days,
            notes=prices.notes,
            regressor=prices.regressor,
        )
    bars, session, notes = prices.bars, prices.session, Notes(prices.notes)
    step = lcm(session.bar, 60) // 60
    if minutes % step:
        asked, minutes = minutes, -(-minutes // step) * step
        notes.add("assumed", f"Returns span {minutes} minutes, as the bars do not allow {asked}.")
    length = sum(session.lengths)
    width = -(-length // (60 * minutes))

    stamps = bars.index.to_numpy()
    day_starts = _starts(stamps.view(np.int64))
    dates = pd.DatetimeIndex(stamps[day_starts], name="date")
    day = np.repeat(np.arange(len(dates), dtype=np.int32), np.diff(day_starts, append=len(bars)))
    moment = bars["elapsed"].to_numpy() - 1
    # The hour that repeats when the clocks go back joins the interval before it.
    cell = np.maximum.accumulate(day * width + moment // (60 * minutes))
    starts = _starts(cell)
    intervals = _aggregate(bars, starts)
    opens_day = _starts(day[starts])
    days = pd.DataFrame(_aggregate(pd.DataFrame(intervals), opens_day), dates)

    previous = np.roll(intervals["close"], 1)
    bars_in_interval = np.diff(starts, append=len(bars))
    previous[opens_day] = _opening_prices(bars.iloc[day_starts], bars_in_interval[opens_day] > 1)
    returns = np.full((len(dates), width), np.nan)
    returns.flat[cell[starts]] = np.log(intervals["close"] / previous)
    labels = [session.clock_at(60 * minutes * (n + 1)) for n in range(width)]

    grain = max(session.bar, 60)
    is_new = np.append(True, np.diff(moment // grain) != 0)
    is_new[day_starts] = True
    filled = np.add.reduceat(is_new, day_starts, dtype=np.int32)
    coverage = pd.DataFrame({"share": filled * grain / length}, dates)
    if "high" in bars and "low" in bars:
        ranges = np.log(intervals["high"] / intervals["low"]) ** 2
        coverage["range"] = np.bincount(day[starts], ranges)
    if "open" not in bars:
        text = "The bars have no open, so each day's first bar counts toward the overnight return."
        notes.add("assumed", text)
    return Sampled(
        _with_daily_files(days, prices.days, notes),
        pd.DataFrame(returns, dates, labels),
        coverage,
        minutes,
        prices.missing_days,
        (*notes,),
        prices.regressor,
    )


def _starts(keys: np.ndarray) -> np.ndarray:
    """Where each run of equal keys begins."""
    return np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))


def _aggregate(bars: pd.DataFrame, starts: np.ndarray) -> dict[str, np.ndarray]:
    """One bar for each run of bars that begins at `starts`."""
    merged = {"close": bars["close"].to_numpy()[np.append(starts[1:], len(bars)) - 1]}
    if "open" in bars:
        merged["open"] = bars["open"].to_numpy()[starts]
    for name, extreme in (("high", np.fmax), ("low", np.fmin)):
        if name in bars:
            merged[name] = extreme.reduceat(bars[name].to_numpy(), starts)
    return merged


def _opening_prices(first_bars: pd.DataFrame, has_later_bar: np.ndarray) -> pd.Series:
    """Each day's open, or else its first close if the first interval has a later bar too."""
    closes = first_bars["close"].where(has_later_bar)
    return first_bars.get("open", closes).fillna(closes)


def _with_daily_files(from_bars: pd.DataFrame, daily: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    if "close" in daily:
        apart = np.abs(np.log(from_bars["close"] / daily["close"].reindex(from_bars.index)))
        notes.add_if_any(
            "warning",
            f"The bars' close and the daily file's differ by over {DISAGREEMENT:.0%}. The bars' "
            "was kept; check that the files hold the same series, adjusted alike.",
            from_bars.index[apart > DISAGREEMENT],
        )
    others = daily[~daily.index.isin(from_bars.index)]
    among = others.index[(others.index > from_bars.index[0]) & (others.index < from_bars.index[-1])]
    text = "Days that are missing from the bars keep the daily file's close but have no measures."
    notes.add_if_any("dropped", text, among)
    return pd.concat([others, from_bars]).sort_index() if len(daily.columns) else from_bars
