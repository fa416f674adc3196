"""Several files as one series of rows, each time once and each price usable."""

import numpy as np
import pandas as pd

from tailcast.data.notes import Notes, count, listing
from tailcast.data.reading.quotes import Quotes
from tailcast.data.reading.table import check_rows
from tailcast.data.reading.unnamed import OHLC
from tailcast.errors import InputError

FURTHEST = 5  # a slipped decimal mark is a factor of 10; no real day comes near it


def join_bars(files: list[Quotes], duplicates: str | None, notes: Notes) -> pd.DataFrame:
    """All bars in time order, without those that have no usable close."""
    check_rows("The series", sum(len(file.rows) for file in files))
    bars = _stacked(files, duplicates, notes)
    bars, _ = _usable(bars, "Bars", notes)
    return bars.drop(columns="instant")


def join_days(
    files: list[Quotes], duplicates: str | None, notes: Notes
) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
    """All daily rows in time order, and the trading days whose close had to go.

    Files with the same columns are parts of one table. Between tables, the first listed wins.
    """
    tables: dict[frozenset[str], list[Quotes]] = {}
    for file in files:
        tables.setdefault(frozenset(file.rows.columns), []).append(file)
    days = pd.DataFrame(index=pd.DatetimeIndex([], name="date").as_unit("us"))
    lost = pd.DatetimeIndex(days.index)
    for parts in tables.values():
        rows = _stacked(parts, duplicates, notes)
        if "close" in rows:
            rows, unusable = _usable(rows, "Days", notes)
            lost = lost.union(unusable)
        if "close" in rows and "close" in days:
            differs = (rows["close"] / days["close"] - 1).abs() > 1e-4
            text = f"The close in {parts[0].name} differs from an earlier file's, which was kept."
            notes.add_if_any("warning", text, differs.index[differs])
        days = rows if days.columns.empty else days.combine_first(rows)
    return days.sort_index(), lost


def _stacked(files: list[Quotes], duplicates: str | None, notes: Notes) -> pd.DataFrame:
    rows = pd.concat([file.rows for file in files]) if len(files) > 1 else files[0].rows
    numbers = np.arange(len(files), dtype=np.int32)
    source = np.repeat(numbers, [len(file.rows) for file in files])
    names = rows.columns.drop("instant", errors="ignore")
    empty = np.logical_and.reduce([np.isnan(rows[name].to_numpy()) for name in names])
    if "return" in rows:  # the day before the first return is the base of the price index
        empty[rows.index.argmin()] = False
    if empty.any():
        where = listing(files[index].name for index in np.unique(source[empty]))
        text = f"{count(empty.sum(), 'row')} of {where} had a date but no values, as on holidays."
        notes.add("dropped", text, rows.index[empty])
        rows, source = rows[~empty], source[~empty]

    times = rows.get("instant", rows.index).to_numpy()
    if (times[1:] > times[:-1]).all():
        return rows
    order = np.argsort(times, kind="stable")
    rows, times, source = rows.iloc[order], times[order], source[order]
    repeats = np.flatnonzero(times[1:] == times[:-1]) + 1
    if not len(repeats):
        return rows
    values = rows[names].to_numpy()
    same = np.isclose(values[repeats], values[repeats - 1], rtol=1e-12, atol=0, equal_nan=True)
    conflicts = repeats[~same.all(axis=1)]
    if len(conflicts) and duplicates is None:
        row = conflicts[0]
        where = listing(files[index].name for index in np.unique(source[row - 1 : row + 1]))
        raise InputError(
            f"{where}: {str(rows.index[row]).removesuffix(' 00:00:00')} appears twice with "
            f"different values ({count(len(conflicts), 'such duplicate')} in all). Set "
            "`duplicates` to first or last, or `symbol` if the rows are of several series."
        )
    text = f"{count(len(repeats), 'row')} repeated an earlier time"
    text += f", and the {duplicates} of each was kept." if len(conflicts) else " and its values."
    notes.add("dropped", text, rows.index[repeats])
    keep = np.ones(len(rows), dtype=bool)
    keep[repeats - 1 if duplicates == "last" else repeats] = False
    return rows[keep]


def _usable(rows: pd.DataFrame, noun: str, notes: Notes) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
    """The rows with a positive close, other prices blanked where absurd; and the rest."""
    close = rows["close"].to_numpy()
    usable = (close > 0) & np.isfinite(close)
    lost = pd.DatetimeIndex(rows.index[~usable])
    if not usable.all():
        notes.add("dropped", f"{noun} whose price is missing or not positive were left out.", lost)
        rows = rows[usable]
    for name in OHLC[:3]:
        if name not in rows:
            continue
        ratio = rows[name].to_numpy() / rows["close"].to_numpy()
        if (wrong := (ratio < 1 / FURTHEST) | (ratio > FURTHEST)).any():
            text = (
                f"Where the {name} is not positive, or differs from the close by a factor of over "
                f"{FURTHEST}, it was ignored and the close kept."
            )
            notes.add("dropped", text, rows.index[wrong])
            rows = rows.assign(**{name: rows[name].mask(wrong)})
    return rows, lost
