"""Daily log returns, leaving out those that span trading days without a price."""

import numpy as np
import pandas as pd

from tailcast.readers.notes import Notes, count

INDEX_BASE = 100.0


def daily_returns(days: pd.DataFrame, missing_days: tuple[str, ...], notes: Notes) -> pd.DataFrame:
    """Add `close` and `return` to `days`. If the files lack one, it is computed from the other."""
    absent = np.array(missing_days, dtype="datetime64[us]")
    if "close" in days and (unpriced := np.isnan(days["close"].to_numpy())).any():
        text = f"No file has a close for {count(unpriced.sum(), 'day')} with other values."
        notes.add("dropped", text, days.index[unpriced])
        absent = np.append(absent, days.index[unpriced].to_numpy())
        days = days[~unpriced]
    dates = days.index.to_numpy()
    columns = {str(name): column.to_numpy() for name, column in days.items()}
    if "close" in columns:
        close = columns["close"]
        returns = np.append(np.nan, np.log(close[1:] / close[:-1]))
        if "return" in columns:  # the settings asked for them
            returns = np.where(np.isfinite(columns["return"]), columns["return"], returns)
    else:
        returns = np.where(np.isfinite(columns["return"]), columns["return"], np.nan)
        columns = _with_index(columns, returns, notes)
        notes.add_if_any("dropped", "Some days have no return.", dates[1:][np.isnan(returns[1:])])

    if len(absent):
        after = np.unique(np.searchsorted(dates, np.setdiff1d(absent, dates)))
        after = after[(after > 0) & (after < len(dates))]
        returns[after] = np.nan
        text = "Returns that span trading days without a price were left out."
        notes.add_if_any("dropped", text, dates[after])
    columns["return"] = returns
    if "open" in columns:
        derived = np.log(columns["close"] / columns["open"])
        given = columns.get("open_to_close", derived)
        columns["open_to_close"] = np.where(np.isnan(given), derived, given)
    return pd.DataFrame(columns, days.index)


def _with_index(
    columns: dict[str, np.ndarray], returns: np.ndarray, notes: Notes
) -> dict[str, np.ndarray]:
    notes.add(
        "assumed",
        "The series has no prices. Its close is an index built from its returns, from a base of "
        f"{INDEX_BASE:g}.",
    )
    with np.errstate(over="ignore"):
        close = INDEX_BASE * np.exp(np.nancumsum(returns))
    # Other prices would not match the index.
    kept = {name: values for name, values in columns.items() if name not in ("open", "high", "low")}
    return {**kept, "close": close}
