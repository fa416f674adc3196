"""Daily log returns, leaving out those that span trading days without a price."""

import numpy as np
import pandas as pd

from tailcast.data.notes import Notes, count

INDEX_BASE = 100.0


def daily_returns(days: pd.DataFrame, missing_days: tuple[str, ...], notes: Notes) -> pd.DataFrame:
    """`days` with `close` and `return`, whichever of the two the files gave."""
    daily = (
        _from_closes(days, missing_days, notes) if "close" in days else _from_returns(days, notes)
    )
    if "open" in daily:
        derived = np.log(daily["close"] / daily["open"])
        daily["open_to_close"] = daily.get("open_to_close", derived).fillna(derived)
    return daily


def _from_closes(days: pd.DataFrame, missing_days: tuple[str, ...], notes: Notes) -> pd.DataFrame:
    priced = days["close"].notna()
    unpriced = days.index[~priced]
    text = f"No file has a close for {count(len(unpriced), 'day')} with other values."
    notes.add_if_any("dropped", text, unpriced)
    daily = days[priced]
    returns = np.log(daily["close"] / daily["close"].shift()).to_numpy(copy=True)

    absent = pd.DatetimeIndex(missing_days).union(unpriced).difference(daily.index)
    after = np.unique(daily.index.searchsorted(absent))
    after = after[(after > 0) & (after < len(daily))]
    returns[after] = np.nan
    text = "Returns that span trading days without a price were left out."
    notes.add_if_any("dropped", text, daily.index[after])
    return daily.assign(**{"return": returns})


def _from_returns(days: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    returns = days["return"].where(np.isfinite(days["return"]))
    notes.add(
        "assumed",
        "The series has no prices. Its returns were taken as decimal log returns, and the close "
        f"is an index built from them, from a base of {INDEX_BASE:g}.",
    )
    notes.add_if_any("dropped", "Some days have no return.", days.index[1:][returns.isna()[1:]])
    with np.errstate(over="ignore"):
        close = INDEX_BASE * np.exp(returns.fillna(0.0).cumsum())
    prices = days.columns.intersection(["open", "high", "low"])  # they would not match the index
    return days.drop(columns=prices).assign(**{"return": returns, "close": close})
