"""Identify prices by their values, in a file whose headers are missing or unknown."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.formats.numbers import is_numeric
from tailcast.readers.formats.table import RawTable
from tailcast.readers.notes import Notes, listing
from tailcast.readers.prices.columns import Layout
from tailcast.readers.prices.records import numbers
from tailcast.readers.prices.vocabulary import plain
from tailcast.readers.settings import FileSettings

OHLC = ("open", "high", "low", "close")
OPENING_ROWS = 2_000
NO_PRICE = re.compile(r"^(vol|volume|amount)$|(pre|prev|previous|prior)clo?s|^前收|^昨收")


def unnamed_prices(
    table: RawTable, layout: Layout, clock: np.ndarray, file: FileSettings, notes: Notes
) -> dict[str, int]:
    """The positions of the columns that their values identify. Refuses if that is ambiguous."""
    unclaimed = [position for position in layout.own if position not in layout.positions.values()]
    for position in unclaimed:
        if layout.symbol and plain(layout.headers[position]) == plain(layout.symbol):
            column = numbers(table, layout, {"": position}, file)[""]
            return {"return" if look_like_returns(column) else "close": position}
    named = {p: name for name, p in layout.positions.items() if name in OHLC}
    free = [position for position in unclaimed if is_numeric(table, position)]
    after = [position for position in free if position > layout.positions["date"]] or free
    after = [p for p in after if not NO_PRICE.search(plain(layout.headers[p]))]
    candidates = sorted([*named, *after])
    head = replace(
        table, columns=[c[:OPENING_ROWS] for c in table.columns], lines=table.lines[:OPENING_ROWS]
    )
    read = numbers(head, layout, {str(p): p for p in candidates[:4]}, file)
    values = pd.DataFrame({int(position): column for position, column in read.items()})
    found: dict[str, int] = {}
    if len(candidates) >= 4:
        for fifth in candidates[4:5]:
            with suppress(InputError):  # it may hold anything, such as a volume of 1.5M
                values[fifth] = numbers(head, layout, {"fifth": fifth}, file)["fifth"]
        in_time = np.argsort(clock[:OPENING_ROWS], kind="stable")
        bars = _without_previous_close(values.iloc[in_time]).iloc[:, :4].dropna()
        found = _order_of_bars(bars, _hints(layout, list(bars.columns)) | named)
    elif candidates and not named:
        columns = list(read.values())
        if len(columns) == 1 and not (len(free) > 1 and is_volume(columns[0])):
            found = {"return" if look_like_returns(columns[0]) else "close": candidates[0]}
        elif len(columns) == 2 and is_volume(columns[1]) and not is_volume(columns[0]):
            found = {"close": candidates[0]}
    if not found:
        raise InputError(
            f"{table.name} has no column that is clearly the close among {layout.describe()}. "
            "Give its header or its number N in `columns`, as in {close: N} or {return: N}. If the "
            "columns are several symbols, set `symbol`, or read them all with tailcast.load_panel."
        )
    labels = listing(layout.label(position) for position in found.values())
    text = f"From their values, {labels} of {table.name} were taken as {listing(found)}"
    notes.add("assumed", f"{text} (see `columns`).")
    return found


def look_like_returns(values: np.ndarray) -> bool:
    """Whether values are often negative, and change sign often.

    Prices from which past dividends were subtracted may be negative too, but in long stretches.
    """
    negative = values[np.isfinite(values) & (values != 0)] < 0
    if len(negative) == 0 or negative.mean() <= 0.2:
        return False
    return len(negative) < 10 or bool(np.mean(negative[1:] != negative[:-1]) > 0.15)


def _hints(layout: Layout, positions: list[int]) -> dict[int, str]:
    """The price that each header contains, as 'idxopen' does. The values cannot overrule it."""
    hints = {}
    for position in positions:
        spelled = [name for name in OHLC if name in plain(layout.headers[position])]
        if len(spelled) == 1:
            hints[position] = spelled[0]
    return hints


def _without_previous_close(values: pd.DataFrame) -> pd.DataFrame:
    """Of five columns, drop one that repeats the fifth column's previous value."""
    if values.shape[1] == 5 and len(values) > 2:
        rows = values.to_numpy()
        repeats = (rows[1:, :4] == rows[:-1, 4:]).mean(axis=0) > 0.9
        if repeats.any():
            return values.drop(columns=values.columns[repeats.argmax()])
    return values


def is_volume(values: np.ndarray) -> bool:
    """Whether the values are whole numbers that change far more from row to row than prices do."""
    steps = np.abs(np.diff(np.log(values[values > 0])))
    return bool((values % 1 == 0).all() and len(steps) and np.median(steps) > 0.1)


def _order_of_bars(values: pd.DataFrame, known: dict[int, str]) -> dict[str, int]:
    """Find which of four columns is the open, high, low and close.

    The high and low must enclose the other two, and the open must be near the previous close.
    """
    for order in permutations(OHLC):
        positions = dict(zip(order, map(int, values.columns), strict=True))
        if any(known.get(position, name) != name for name, position in positions.items()):
            continue
        bar = values.set_axis(order, axis=1)
        ends = bar[["open", "close"]]
        inside = (bar["low"] <= ends.min(axis=1)) & (ends.max(axis=1) <= bar["high"])
        # Four symbols may happen to lie in this order too, but much further apart than they move.
        narrow = (bar["high"] - bar["low"]).mean() <= 10 * bar["close"].diff().abs().mean()
        night = (bar["open"] - bar["close"].shift()).abs().mean()
        reverse = (bar["close"] - bar["open"].shift()).abs().mean()
        backwards = reverse < 0.9 * night and "close" not in known.values()
        if inside.mean() > 0.95 and (narrow or len(bar) == 1) and not backwards:
            return positions
    return {}
