"""Which of a series' columns of values are read, and which of them serves as the close."""

from contextlib import suppress

import numpy as np

from tailcast.errors import InputError
from tailcast.readers.formats.table import RawTable
from tailcast.readers.notes import Notes, listing
from tailcast.readers.prices.columns import Layout
from tailcast.readers.prices.records import numbers
from tailcast.readers.prices.units import read_values
from tailcast.readers.prices.unnamed import OHLC, unnamed_prices
from tailcast.readers.prices.vocabulary import CRSP_PRICES, PRICE_HEADERS, meaning, plain
from tailcast.readers.settings import PRICES, VALUES, FileSettings

SOURCES_OF_CLOSE = {"close", "price", "adj_close"}
LARGEST_DIVIDEND = 0.1


def value_positions(
    table: RawTable,
    layout: Layout,
    clock: np.ndarray,
    is_bars: bool,
    file: FileSettings,
    notes: Notes,
) -> dict[str, int]:
    """The columns to read. The key `price` marks a column that is to serve as the close."""
    found = {name: layout.positions[name] for name in VALUES if name in layout.positions}
    if file.price == "close" and "close" not in found and "adj_close" in found:
        found["close"] = found.pop("adj_close")
    named_price = file.price not in PRICES and layout.locate(file.price) is not None
    if not named_price and not found.keys() & {"close", "return", "rv", file.price}:
        found = {**unnamed_prices(table, layout, clock, file, notes), **found}
    if file.price == "close" and "return" not in file.columns and not is_bars:
        _check_adjustment(table, layout, found, clock, file, notes)
    found = _with_price(table, layout, found, file, notes)
    if is_bars and not found.keys() & SOURCES_OF_CLOSE:
        raise InputError(
            f"{table.name} has several rows a day but no prices among {layout.describe()}. "
            "Name the column with `columns`, as in {close: 2}."
        )
    wanted = set(file.use or VALUES) & set(PRICES if is_bars else VALUES)
    if "close" in wanted:
        wanted |= SOURCES_OF_CLOSE
    if not found.keys() & wanted:
        raise InputError(f"{table.name} has none of the columns in `use`: only {listing(found)}.")
    found = {name: position for name, position in found.items() if name in wanted}
    if "return" in found and found.keys() & SOURCES_OF_CLOSE:
        found = _prices_or_returns(table, layout, found, clock, file, notes)
    return found


def _check_adjustment(
    table: RawTable,
    layout: Layout,
    found: dict[str, int],
    clock: np.ndarray,
    file: FileSettings,
    notes: Notes,
) -> None:
    """Warn of days on which the close and the adjusted close move differently, as at a split."""
    is_crsp = "close" in found and plain(layout.headers[found["close"]]) in CRSP_PRICES
    other = "return" if is_crsp else "adj_close"
    if "close" not in found or other not in found:
        return
    with suppress(InputError), np.errstate(all="ignore"):
        pair = {name: found[name] for name in ("close", other)}
        both = read_values(table, layout, pair, clock, file, Notes()).columns
        in_time = np.argsort(clock, kind="stable")
        close, adjusted = np.log(both["close"][in_time]), both[other][in_time]
        apart = np.diff(close) - (adjusted[1:] if is_crsp else np.diff(np.log(adjusted)))
        header = layout.headers[found[other]]
        remedy = f"`columns` to {{return: {header}}}" if is_crsp else "`price: adj_close`"
        notes.add_if_any(
            "warning",
            f"The close in {table.name} jumps where {header!r} does not, as at a split or a large "
            f"payout. The jumps were kept as returns; to remove them, set {remedy}.",
            clock[in_time][1:][np.isfinite(apart) & (np.abs(apart) > LARGEST_DIVIDEND)],
        )


def _with_price(
    table: RawTable, layout: Layout, found: dict[str, int], file: FileSettings, notes: Notes
) -> dict[str, int]:
    if file.price == "close":
        if "adj_close" in found and "return" not in file.columns:
            notes.add(
                "assumed",
                f"Returns come from the close in {table.name}, not from its adjusted close. To "
                "count dividends, set `price: adj_close`.",
            )
        return {name: position for name, position in found.items() if name != "adj_close"}
    name = meaning(file.price) or "price"
    position = found.get(file.price) if file.price in PRICES else layout.locate(file.price)
    if position is None:
        position = found.get(name)
    if position is None:
        if "close" in found or "rv" not in found:
            raise InputError(
                f"{table.name} has no column '{file.price}', which `price` asks for. "
                f"It has {layout.describe()}."
            )
        return found
    others = {key: column for key, column in found.items() if key != "adj_close"}
    return {**others, "adj_close" if name == "adj_close" else "price": position}


def _prices_or_returns(
    table: RawTable,
    layout: Layout,
    found: dict[str, int],
    clock: np.ndarray,
    file: FileSettings,
    notes: Notes,
) -> dict[str, int]:
    """Choose between a file's prices and its returns.

    The settings decide. Otherwise prices win, since vendors' returns may be simple returns, rounded
    or incomplete.
    """
    without_returns = {name: p for name, p in found.items() if name != "return"}
    without_prices = {name: p for name, p in found.items() if name not in PRICES}
    prices_asked = file.columns.keys() & SOURCES_OF_CLOSE or file.price != "close"
    if "return" in file.columns:
        return found if prices_asked else without_prices
    if prices_asked or layout.symbol or not PRICE_HEADERS.owner(layout.headers[found["close"]]):
        return without_returns
    with suppress(InputError):
        both = numbers(table, layout, {name: found[name] for name in ("close", "return")}, file)
        in_time = np.argsort(clock, kind="stable")
        if not _move_together(both["close"][in_time], both["return"][in_time]):
            notes.add(
                "warning",
                f"In {table.name}, {layout.label(found['close'])} does not move with "
                f"{layout.label(found['return'])}, so it was taken for another series and the "
                "returns were read. Say which is wanted in `columns`, as return or as close.",
            )
            return without_prices
    return without_returns


def _move_together(close: np.ndarray, returns: np.ndarray) -> bool:
    agreement = np.sign(np.diff(close)) * np.sign(returns[1:])
    agreement = agreement[np.abs(agreement) == 1]
    if len(agreement) < 30:
        return bool((agreement > 0).all())
    return bool(np.mean(agreement > 0) > 0.75)


def without_other_series(
    values: dict[str, np.ndarray], headers: dict[str, str], file: FileSettings
) -> dict[str, np.ndarray]:
    """Drop an open, high or low whose header and level show another series, such as vix_high."""
    kept = dict(values)
    for name in OHLC[:3]:
        if name not in values or name in file.columns or "close" not in values:
            continue
        if PRICE_HEADERS.owner(headers[name]) != PRICE_HEADERS.owner(headers["close"]):
            near = np.abs(values[name] - values["close"]) < 0.05 * np.abs(values["close"])
            if near.mean() < 0.5:
                del kept[name]
    return kept


def with_close(values: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Make the column that the `price` setting chose the close."""
    values = dict(values)
    if "price" in values:
        values["close"] = values.pop("price")
    if "adj_close" in values:
        adjusted = values.pop("adj_close")
        with np.errstate(divide="ignore", invalid="ignore"):
            factor = adjusted / values.get("close", adjusted)
        values.update({name: values[name] * factor for name in OHLC if name in values})
        values["close"] = adjusted
    return values
