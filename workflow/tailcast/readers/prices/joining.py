"""Join a series' files into rows in time order, without duplicates or unusable prices."""

from itertools import pairwise

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.formats.table import check_rows
from tailcast.readers.notes import Notes, count, listing
from tailcast.readers.prices.quotes import Quotes
from tailcast.readers.prices.unnamed import OHLC

FURTHEST = 5  # a misplaced decimal mark is a factor of 10; no real day's range comes near 5
SLIP = 8
LONGEST_SLIP = 10  # rows
MANY_LOST = 0.1


def join_bars(files: list[Quotes], duplicates: str | None, notes: Notes) -> pd.DataFrame:
    """All bars in time order, without those that have no usable close."""
    check_rows("The series", sum(len(file.rows) for file in files))
    bars = _stacked(files, duplicates, notes)
    if len(bars):
        bars, _ = _usable(bars, "Bars", notes)
    return bars.drop(columns="instant")


def join_days(
    files: list[Quotes], duplicates: str | None, notes: Notes
) -> tuple[pd.DataFrame, np.ndarray]:
    """All daily rows in time order, and the trading days whose close was dropped.

    Files with the same columns are stacked. Where files with different columns overlap, the one
    listed first wins.
    """
    tables: dict[frozenset[str], list[Quotes]] = {}
    for file in files:
        tables.setdefault(frozenset(file.rows.columns), []).append(file)
    days, lost = None, np.array([], dtype="datetime64[us]")
    for parts in tables.values():
        rows = _without_filled_weekends(_stacked(parts, duplicates, notes), notes)
        if "close" in rows and len(rows):
            rows, unusable = _usable(rows, "Days", notes)
            lost = np.union1d(lost, unusable)
        if days is not None and "close" in rows and "close" in days:
            differs = (rows["close"] / days["close"] - 1).abs() > 1e-4
            text = f"The close in {parts[0].name} differs from an earlier file's, which was kept."
            notes.add_if_any("warning", text, differs.index[differs])
        days = rows if days is None else days.combine_first(rows).sort_index()
    if days is None:
        days = pd.DataFrame(index=pd.DatetimeIndex(lost, name="date"))
    return days, lost


def _without_filled_weekends(rows: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Some vendors give every Saturday and Sunday a row that repeats Friday's close."""
    days = rows.index.to_numpy().astype("datetime64[D]")
    on_weekday = np.is_busday(days)
    if on_weekday.all() or on_weekday.sum() < 3 or not {"close", "return"} & set(rows.columns):
        return rows
    if "close" in rows:
        moves = np.diff(rows["close"].to_numpy(), prepend=np.nan)
    else:
        moves = rows["return"].to_numpy()
    moved = np.abs(moves) > 0
    filled = np.zeros(len(rows), dtype=bool)
    for weekday in ("Sat", "Sun"):
        on_it = np.is_busday(days, weekmask=weekday)
        if not moved[on_it].any() and (moves[on_it] == 0).any() and moved[on_weekday].mean() > 0.5:
            filled |= on_it
    text = "Rows at weekends only repeat the close before them, and were left out."
    notes.add_if_any("dropped", text, days[filled])
    return rows[~filled]


def _stacked(files: list[Quotes], duplicates: str | None, notes: Notes) -> pd.DataFrame:
    rows = pd.concat([file.rows for file in files]) if len(files) > 1 else files[0].rows
    numbers = np.arange(len(files), dtype=np.int32)
    source = np.repeat(numbers, [len(file.rows) for file in files])
    names = [name for name in rows.columns if name != "instant"]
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
            f"different values ({count(len(conflicts), 'such duplicate')} in all). If the "
            "rows are of several series, set `symbol`, or read them all with tailcast.load_panel. "
            "If not, set `duplicates` to first or last."
        )
    text = f"{count(len(repeats), 'row')} repeated an earlier time"
    text += f", and the {duplicates} of each was kept." if len(conflicts) else " and its values."
    notes.add("dropped", text, rows.index[repeats])
    keep = np.ones(len(rows), dtype=bool)
    keep[repeats - 1 if duplicates == "last" else repeats] = False
    return rows[keep]


def _usable(rows: pd.DataFrame, noun: str, notes: Notes) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows with a plausible close, and the time stamps of the others.

    An open, high or low that is far from its close becomes NaN.
    """
    close, stamps = rows["close"].to_numpy(), rows.index.to_numpy()
    usable = (close > 0) & np.isfinite(close)
    text = f"{noun} whose price is missing or not positive were left out."
    within = usable[usable.argmax() : len(usable) - usable[::-1].argmax()]
    if (~within).sum() > max(5, MANY_LOST * len(within)):
        text += " They are many: check that the right column is the close (see `columns`)."
        notes.add("warning", text, stamps[~usable])
    else:
        notes.add_if_any("dropped", text, stamps[~usable])
    slipped = np.flatnonzero(usable)[_slipped(close if usable.all() else close[usable])]
    notes.add_if_any(
        "warning",
        f"{noun} whose price is over {SLIP} times too large or too small for those on both sides, "
        "as when a decimal mark is misplaced, were left out.",
        stamps[slipped],
    )
    usable[slipped] = False
    if not usable.all():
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
    return rows, stamps[~usable]


def _slipped(close: np.ndarray) -> np.ndarray:
    """The positions of a few prices that jump by a large factor and then jump back."""
    ratios = close[1:] / close[:-1]
    leaps = np.flatnonzero((ratios > SLIP) | (ratios < 1 / SLIP)) + 1
    slipped: list[int] = []
    for away, back in pairwise(leaps):
        is_return_of_another = bool(slipped) and slipped[-1] == away - 1
        comes_back = 2 / 3 < close[back] / close[away - 1] < 3 / 2
        if comes_back and back - away <= LONGEST_SLIP and not is_return_of_another:
            slipped += range(away, back)
    return np.array(slipped, dtype=int)
