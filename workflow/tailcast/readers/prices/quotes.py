"""Read a table of prices, returns or realized measures, and give its columns our names."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from tailcast.errors import InputError
from tailcast.readers.formats.stamps import Stamps
from tailcast.readers.formats.table import RawTable, is_text
from tailcast.readers.notes import Notes, count, listing
from tailcast.readers.prices.choosing import series_layout
from tailcast.readers.prices.columns import Layout, header_row, no_column
from tailcast.readers.prices.daily_dates import trading_dates
from tailcast.readers.prices.records import dated_rows
from tailcast.readers.prices.units import NO_VALUE, read_values
from tailcast.readers.prices.unnamed import OPENING_ROWS
from tailcast.readers.prices.values import value_positions, with_close, without_other_series
from tailcast.readers.prices.vocabulary import MAIN_VALUES, PRICE_HEADERS, meaning, plain
from tailcast.readers.settings import VALUES, FileSettings
from tailcast.readers.zones import from_utc, to_utc


@dataclass(frozen=True, eq=False)
class Quotes:
    """One file's rows, in the file's order, indexed by the exchange's local time.

    Attributes:
        rows: Bars have an `instant` column as well, which orders them when the clocks go back.
            A file that gives only a regressor has no columns here.
        in_utc: Whether the file marks its stamps as UTC, and they still are.
        headers: The file's header for each of our columns.
        units: What settings or headers said about the units of its returns.
        returns_asked: Whether `columns` names its returns, which then win over any closes.
        has_symbol: Whether the file shows that it is of the `symbol` asked for.
        regressor: The values of the `regressor`, by their own stamps.
    """

    name: str
    rows: pd.DataFrame
    is_bars: bool
    in_utc: bool = False
    headers: dict[str, str] = field(default_factory=dict)
    units: tuple[str, ...] = ()
    returns_asked: bool = False
    has_symbol: bool = False
    regressor: pd.Series | None = None


def read_quotes(table: RawTable, file: FileSettings, timezone: str | None, notes: Notes) -> Quotes:
    if not len(table):
        raise InputError(f"{table.name} has no rows.")
    wanted = file.columns.get("regressor")
    if wanted is None:
        return _series(table, file, timezone, notes)
    others = {name: header for name, header in file.columns.items() if name != "regressor"}
    plain_file = replace(file, columns=others)
    found = _regressor(table, wanted, plain_file, timezone)
    if found is None:
        return _series(table, plain_file, timezone, notes)
    values = found.rows["close"].mask(found.rows["close"].isin(NO_VALUE))
    header = found.headers["close"]
    notes.add("read", f"The regressor is {header or wanted!r} of {table.name}.")
    if file.use == ("regressor",) or _is_only_regressor(table, header, plain_file):
        return Quotes(table.name, found.rows[[]], found.is_bars, found.in_utc, regressor=values)
    return replace(_series(table, file, timezone, notes), regressor=values)


def _regressor(
    table: RawTable, wanted: str | int, file: FileSettings, timezone: str | None
) -> Quotes | None:
    """The regressor, read like a series of closes. None if it must be in another file."""
    keys = {name: file.columns[name] for name in ("date", "time", "symbol") if name in file.columns}
    alone = replace(file, price="close", use=("close",), is_alone=True)
    layout = Layout(header_row(table, PRICE_HEADERS), {})
    as_column = replace(alone, columns={**keys, "close": wanted})
    if layout.locate(wanted) is not None:
        attempts = [as_column, replace(as_column, symbol=None)]  # or it is another series' column
    else:
        attempts = [replace(alone, symbol=str(wanted))]
    problems = []
    for settings in attempts:
        try:
            found = _series(table, settings, timezone, Notes())
        except InputError as problem:
            problems.append(problem)
        else:
            if "close" in found.rows:
                return found
    if layout.locate(wanted) is not None:
        raise problems[0]
    if file.is_alone:
        raise no_column(table, layout, "regressor", wanted)
    return None


def _is_only_regressor(table: RawTable, header: str, file: FileSettings) -> bool:
    """Whether this file, one of several, holds only the regressor."""
    if file.is_alone or file.symbol or file.columns.keys() & set(VALUES):
        return False
    main = [other for other in header_row(table, PRICE_HEADERS) if meaning(other) in MAIN_VALUES]
    if not PRICE_HEADERS.find(header):
        return not main
    owner = PRICE_HEADERS.owner(header)
    return all(PRICE_HEADERS.owner(other) == owner for other in main)


def _series(table: RawTable, file: FileSettings, timezone: str | None, notes: Notes) -> Quotes:
    layout = series_layout(table, file)
    has_symbol = _check_symbol(table, layout, file)
    table, stamps = dated_rows(_without_events(table, layout, notes), layout, file, notes)
    is_bars = _is_intraday(stamps.clock)
    positions = value_positions(table, layout, stamps.clock, is_bars, file, notes)
    headers = {name: layout.headers[position] for name, position in positions.items()}
    read = read_values(table, layout, positions, stamps.clock, file, notes)
    values = without_other_series(read.columns, headers, file)
    described = [
        name if plain(headers[name]) == plain(name) else f"{name} from {layout.label(position)}"
        for name, position in positions.items()
        if name in values
    ]
    values = with_close(values)
    if file.intervals and "rv" in values:
        values["intervals"] = np.full(len(table), float(file.intervals))
    if is_bars:
        rows = _bars(table.name, values, stamps, file, timezone, notes)
    else:
        rows = _days(table.name, values, stamps, timezone, notes)
    notes.add(
        "read",
        f"{table.name} has {count(len(rows), 'bar' if is_bars else 'daily row')} from "
        f"{rows.index.min():%Y-%m-%d} to {rows.index.max():%Y-%m-%d}, with {listing(described)}.",
    )
    in_utc = stamps.utc is not None and np.array_equal(stamps.utc, rows.index.to_numpy())
    returns_asked = "return" in file.columns and "return" in rows
    return Quotes(table.name, rows, is_bars, in_utc, headers, read.units, returns_asked, has_symbol)


def _check_symbol(table: RawTable, layout: Layout, file: FileSettings) -> bool:
    """Whether a column, a title or the file's name shows the symbol.

    If a series has only one file, that file must show it.
    """
    if file.symbol is None:
        return False
    cells = (cell for row in table.heading for cell in row)
    named = (cell for cell in cells if PRICE_HEADERS.owner(cell) or not PRICE_HEADERS.find(cell))
    titles = " ".join([table.name, *named])
    in_title = re.search(rf"(?i)(?<![a-z\d]){re.escape(file.symbol)}(?![a-z\d])", titles)
    found = bool(layout.symbol or "symbol" in layout.positions or in_title)
    if not found and file.is_alone:
        raise InputError(
            f"{table.name} has no symbol '{file.symbol}', in its cells or among "
            f"{layout.describe()}. Check `symbol`, or leave it out for a file of one series."
        )
    return found


def _is_intraday(clock: np.ndarray) -> bool:
    """Whether days have several stamps, not counting a stray second row for a day."""
    stamps = np.sort(clock[:OPENING_ROWS])
    days = stamps.astype("datetime64[D]")
    different_stamps = 1 + np.count_nonzero(stamps[1:] != stamps[:-1])
    return bool(different_stamps > 1.5 * (1 + np.count_nonzero(days[1:] != days[:-1])))


def _without_events(table: RawTable, layout: Layout, notes: Notes) -> RawTable:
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


def _bars(
    name: str,
    values: dict[str, np.ndarray],
    stamps: Stamps,
    file: FileSettings,
    timezone: str | None,
    notes: Notes,
) -> pd.DataFrame:
    utc = stamps.utc
    if utc is None and file.file_timezone:
        utc = to_utc(stamps.clock, file.file_timezone)
    clock = from_utc(utc, timezone) if utc is not None and timezone else stamps.clock
    index = pd.DatetimeIndex(clock, name="date", copy=False)
    rows = pd.DataFrame({**values, "instant": clock if utc is None else utc}, index, copy=False)
    ambiguous = "times that a change of the clocks skips or repeats"
    text = f"Bars in {name} at {ambiguous} were left out."
    notes.add_if_any("dropped", text, stamps.clock[np.isnat(clock)])
    if np.isnat(clock).all():
        raise InputError(f"All bars in {name} are at {ambiguous}. Check `file_timezone`.")
    return rows[~np.isnat(clock)] if index.hasnans else rows


def _days(
    name: str, values: dict[str, np.ndarray], stamps: Stamps, timezone: str | None, notes: Notes
) -> pd.DataFrame:
    clock = stamps.clock
    are_plain_dates = (clock == clock.astype("datetime64[D]")).all()
    if stamps.utc is not None and timezone and not are_plain_dates:
        clock = from_utc(stamps.utc, timezone)
    in_utc = not timezone and stamps.utc is not None and np.array_equal(stamps.utc, clock)
    traded = np.ones(len(clock), dtype=bool)
    if "high" in values and "low" in values:
        traded = values["high"] != values["low"]
    dates = trading_dates(name, clock, in_utc, traded, notes).astype(clock.dtype)
    return pd.DataFrame(values, pd.DatetimeIndex(dates, name="date"))
