"""Prices in a file whose headers are missing or unknown, where the content leaves no doubt."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from tailcast.data.notes import Notes, listing
from tailcast.data.reading.columns import Layout
from tailcast.data.reading.numbers import is_numeric
from tailcast.data.reading.records import numbers
from tailcast.data.reading.table import Table
from tailcast.data.reading.vocabulary import plain
from tailcast.data.settings import FileSettings
from tailcast.errors import InputError

OHLC = ("open", "high", "low", "close")
OPENING_ROWS = 2_000


def unnamed_prices(
    table: Table, layout: Layout, clock: np.ndarray, file: FileSettings, notes: Notes
) -> dict[str, int]:
    """The position of each column that can be told by its values."""
    if file.symbol and (position := layout.locate(file.symbol)) is not None:
        return {"close": position}
    free = [
        position
        for position in range(len(layout.headers))
        if position not in layout.positions.values() and is_numeric(table, position)
    ]
    after = [position for position in free if position > layout.positions["date"]] or free
    head = replace(
        table, columns=[c[:OPENING_ROWS] for c in table.columns], lines=table.lines[:OPENING_ROWS]
    )
    values = list(numbers(head, layout, {str(p): p for p in after[:4]}, file).values())
    guess: tuple[str, ...] = ()
    if len(after) == 1 and plain(layout.headers[after[0]]) not in ("volume", "vol", "amount"):
        guess = ("return",) if look_like_returns(values[0]) else ("close",)
    elif len(after) == 2 and _is_volume(values[1]) and not _is_volume(values[0]):
        guess = ("close",)
    elif len(after) >= 4:
        in_time = np.argsort(clock[:OPENING_ROWS], kind="stable")
        guess = _order_of_bars(pd.DataFrame(np.transpose(values)[in_time]).dropna())
    if not guess or layout.positions.keys() & set(OHLC):
        raise InputError(
            f"{table.name} has no column that is clearly the close among {layout.describe()}. "
            "Give its header or its number N in `columns`, as in {close: N}; if the columns are "
            "several symbols, set `symbol`."
        )
    labels = listing(layout.label(position) for position in after[: len(guess)])
    text = f"By content, {labels} of {table.name} must hold {listing(guess)} (see `columns`)."
    notes.add("assumed", text)
    return dict(zip(guess, after, strict=False))


def look_like_returns(values: np.ndarray) -> bool:
    return bool(np.mean(values < 0) > 0.2)


def _is_volume(values: np.ndarray) -> bool:
    """Whole numbers that change from row to row far more than any price."""
    steps = np.abs(np.diff(np.log(values[values > 0])))
    return bool((values % 1 == 0).all() and len(steps) and np.median(steps) > 0.1)


def _order_of_bars(values: pd.DataFrame) -> tuple[str, ...]:
    """The first order that makes bars, in which an open lies near the close before it."""
    for order in permutations(OHLC):
        bar = values.set_axis(order, axis=1)
        ends = bar[["open", "close"]]
        inside = (bar["low"] <= ends.min(axis=1)) & (ends.max(axis=1) <= bar["high"])
        # Four symbols may happen to lie in this order too, but much further apart than they move.
        narrow = (bar["high"] - bar["low"]).mean() <= 10 * bar["close"].diff().abs().mean()
        night = (bar["open"] - bar["close"].shift()).abs().mean()
        reverse = (bar["close"] - bar["open"].shift()).abs().mean()
        if inside.mean() > 0.95 and (narrow or len(bar) == 1) and not reverse < 0.9 * night:
            return order
    return ()
