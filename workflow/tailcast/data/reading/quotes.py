"""A table of prices, returns or realized measures, under our column names."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tailcast.data.notes import Notes, count, listing
from tailcast.data.reading.columns import Layout, find_columns
from tailcast.data.reading.records import dated_rows, numbers
from tailcast.data.reading.stamps import Stamps
from tailcast.data.reading.table import Table, is_text
from tailcast.data.reading.units import in_our_units
from tailcast.data.reading.unnamed import OHLC, OPENING_ROWS, look_like_returns, unnamed_prices
from tailcast.data.reading.vocabulary import PRICE_HEADERS, plain
from tailcast.data.settings import PRICES, VALUES, FileSettings
from tailcast.data.zones import from_utc, to_utc
from tailcast.errors import InputError


@dataclass(frozen=True, eq=False)
class Quotes:
    """One file's rows, in the file's order, indexed by the exchange's clock.

    Bars have an `instant` column as well, which puts them in order when the clocks go back.
    `in_utc` says that the file marks its stamps as UTC, and that they still are.
    """

    name: str
    rows: pd.DataFrame
    is_bars: bool
    in_utc: bool = False


def read_quotes(table: Table, file: FileSettings, timezone: str | None, notes: Notes) -> Quotes:
    if not len(table):
        raise InputError(f"{table.name} has no rows.")
    layout = find_columns(table, PRICE_HEADERS, file)
    table, stamps = dated_rows(_without_events(table, layout, notes), layout, file, notes)
    is_bars = _is_intraday(stamps.clock)
    positions = _value_positions(table, layout, stamps.clock, file, notes)
    values = numbers(table, layout, positions, file)
    values = in_our_units(values, table, layout, positions, file, notes)
    _apply_price(values)
    if len(table) >= 20 and "close" in positions and look_like_returns(values["close"]):
        raise InputError(
            f"{table.name}: {layout.label(positions['close'])} is often negative, so it holds no "
            "prices. Give prices, or name the column `return` if it holds decimal log returns."
        )
    if file.intervals and "rv" in values:
        values["intervals"] = np.full(len(table), float(file.intervals))

    if not is_bars and not timezone and (dates := _eastern_midnights(stamps)) is not None:
        stamps = Stamps(dates)
        text = f"The dates in {table.name} are local midnights written in UTC (see `timezone`)."
        notes.add("assumed", text)
    if not is_bars and (stamps.utc is None or _are_midnights(stamps.clock)):
        stamps, file = Stamps(stamps.clock), replace(file, file_timezone=None)  # plain dates
    clock, instant = _exchange_time(stamps, file.file_timezone, timezone)
    if is_bars:
        index = pd.DatetimeIndex(clock, name="date", copy=False)
        rows = pd.DataFrame(values | {"instant": instant}, index, copy=False)
        text = f"Bars in {table.name} at times that the change of the clocks skips or repeats."
        notes.add_if_any("dropped", text, stamps.clock[np.isnat(clock)])
        rows = rows[~np.isnat(clock)] if rows.index.hasnans else rows
    else:
        rows = pd.DataFrame(values, pd.DatetimeIndex(clock, name="date").normalize())
    read = [
        name if plain(layout.headers[p]) == plain(name) else f"{name} from {layout.label(p)}"
        for name, p in positions.items()
    ]
    notes.add(
        "read",
        f"{table.name} has {count(len(rows), 'bar' if is_bars else 'daily row')} from "
        f"{rows.index.min():%Y-%m-%d} to {rows.index.max():%Y-%m-%d}, with {listing(read)}.",
    )
    in_utc = stamps.utc is not None and np.array_equal(stamps.utc, clock)
    return Quotes(table.name, rows, is_bars, in_utc)


def _is_intraday(clock: np.ndarray) -> bool:
    """Whether days have several stamps, not counting a stray second row for a day."""
    stamps = np.unique(clock[:OPENING_ROWS])
    return len(stamps) > 1.5 * len(np.unique(stamps.astype("datetime64[D]")))


def _are_midnights(clock: np.ndarray) -> bool:
    return bool((clock == clock.astype("datetime64[D]")).all())


def _eastern_midnights(stamps: Stamps) -> np.ndarray | None:
    """East of Greenwich a date in UTC falls on the evening before, so Mondays show as Sundays."""
    if stamps.utc is None or not np.array_equal(stamps.utc, stamps.clock):
        return None
    written = stamps.clock.astype("datetime64[D]")
    following = written + (stamps.clock > written)
    moved = np.is_busday(following).all() and not np.is_busday(written).all()
    return following.astype(stamps.clock.dtype) if moved else None


def _without_events(table: Table, layout: Layout, notes: Notes) -> Table:
    """Yahoo's page lists dividends and splits between the prices, in the cell after the date."""
    after_date = table.columns[layout.positions["date"] + 1 :]
    if not after_date or not is_text(after_date[0]) or "close" not in layout.positions:
        return table
    pattern = r"^[\d.:/ ]+(Dividend|Stock Split)"
    events = pc.match_substring_regex(after_date[0], pattern).fill_null(False).to_numpy()
    if events.any():
        notes.add(
            "dropped", f"Rows of {table.name} that announce dividends or splits were skipped."
        )
    return table.filter(~events)


def _value_positions(
    table: Table, layout: Layout, clock: np.ndarray, file: FileSettings, notes: Notes
) -> dict[str, int]:
    """The columns to read. `price` is the one that stands in for the close, if another does."""
    is_bars = _is_intraday(clock)
    found = {name: layout.positions[name] for name in VALUES if name in layout.positions}
    if file.price == "close" and "close" not in found and "adj_close" in found:
        found["close"] = found.pop("adj_close")
    named_price = file.price not in PRICES and layout.locate(file.price) is not None
    if not named_price and not found.keys() & {"close", "return", "rv", file.price}:
        found = unnamed_prices(table, layout, clock, file, notes) | found
    if file.price != "close":
        name = (PRICE_HEADERS.find(file.price) or ("price",))[0]
        position = found.get(name, layout.locate(file.price))
        if position is not None:
            found["adj_close" if name == "adj_close" else "price"] = position
        elif "close" in found or "rv" not in found:
            raise InputError(
                f"{table.name} has no column '{file.price}', which `price` asks for. "
                f"It has {layout.describe()}."
            )
    elif "adj_close" in found:
        notes.add(
            "assumed",
            f"Returns come from the close in {table.name}, not from its adjusted close. To count "
            "dividends, set `price: adj_close`.",
        )
        del found["adj_close"]
    if found.keys() & {"close", "price", "adj_close"}:
        found.pop("return", None)  # vendors' returns may be simple, rounded or open to close
    elif is_bars:
        raise InputError(
            f"{table.name} has several rows a day but no prices among {layout.describe()}. "
            "Name the column with `columns`, as in {close: 2}."
        )
    wanted = set(file.use or VALUES) & set(PRICES if is_bars else VALUES)
    wanted |= {"price", "adj_close"} if "close" in wanted else set()
    if not found.keys() & wanted:
        raise InputError(f"{table.name} has none of the columns in `use`: only {listing(found)}.")
    return {name: position for name, position in found.items() if name in wanted}


def _apply_price(values: dict[str, np.ndarray]) -> None:
    if "price" in values:
        values["close"] = values.pop("price")
    if "adj_close" in values:
        adjusted = values.pop("adj_close")
        with np.errstate(divide="ignore", invalid="ignore"):
            factor = adjusted / values.get("close", adjusted)
        values.update({name: values[name] * factor for name in OHLC if name in values})
        values["close"] = adjusted


def _exchange_time(
    stamps: Stamps, file_timezone: str | None, timezone: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Stamps on the exchange's clock, and in UTC where a zone is known."""
    if stamps.utc is not None:
        utc = stamps.utc
    elif file_timezone:
        utc = to_utc(stamps.clock, file_timezone)
    else:
        return stamps.clock, stamps.clock
    return from_utc(utc, timezone) if timezone else stamps.clock, utc
