"""A table of several series, wide or long, cut into tables of one."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.data.notes import Notes
from tailcast.data.panels import headings
from tailcast.data.panels.headings import MAIN_FIELDS, Column, meaning
from tailcast.data.reading.columns import Layout, find_columns
from tailcast.data.reading.numbers import decimal_marks, read_numbers
from tailcast.data.reading.records import dated_rows
from tailcast.data.reading.stamps import read_stamps
from tailcast.data.reading.table import Table, distinct
from tailcast.data.reading.unnamed import OHLC, look_like_returns
from tailcast.data.reading.vocabulary import PRICE_HEADERS, plain
from tailcast.data.settings import VALUES, FileSettings
from tailcast.errors import InputError

COLUMNS_FOR_DECIMAL_MARK = 20
NO_ASSET = re.compile(r"|index|id|no|row|unnamed\d+|year|month|week|weekday|vol|volume|amount")


@dataclass(frozen=True, eq=False)
class Piece:
    """The cells of one series, and the settings with which to read them."""

    symbol: str
    table: Table
    file: FileSettings


def split(table: Table, file: FileSettings, notes: Notes) -> list[Piece]:
    """The series in a table. The list is empty if the table is of one series."""
    if file.symbol or not len(table):
        return []
    kinds = headings.kinds_of_columns(table)
    if not file.columns.keys() & {*VALUES, "symbol"} and (columns := _named(table, kinds)):
        return _side_by_side(table, kinds, columns, file, notes)
    if pieces := _one_below_another(table, kinds, file):
        return pieces
    if file.columns.keys() & set(VALUES) or file.price not in ("close", "adj_close"):
        return []
    if columns := _one_column_each(table, kinds, file):
        return _side_by_side(table, kinds, columns, file, notes)
    return []


def _named(table: Table, kinds: list[str]) -> list[Column]:
    """The columns whose headers give both a symbol and a field."""
    positions = [p for p, kind in enumerate(kinds) if kind != "dates"]
    if columns := headings.named_by_two_rows(table, positions):
        return [column for column in columns if meaning(column.field) in VALUES]
    return headings.named_by_one_row(headings.header_row(table, positions), positions)


def _stamp_columns(table: Table, kinds: list[str], file: FileSettings) -> list[int]:
    """The position of the date and, if it has a column of its own, of the time."""
    headers = headings.header_row(table, list(range(len(kinds))))
    first = kinds.index("dates") if "dates" in kinds else 0
    # Tickers such as C and LOW must not be taken for fields, so the finder sees no other header.
    shown = [
        header if p <= first + 1 and meaning(header) in ("date", "time") else ""
        for p, header in enumerate(headers)
    ]
    given = {}
    for name in file.columns.keys() & {"date", "time"}:
        position = Layout(headers, {}).locate(file.columns[name])
        given[name] = file.columns[name] if position is None else position + 1
    found = find_columns(
        replace(table, heading=[shown]), PRICE_HEADERS, replace(file, columns=given)
    )
    return [found.positions[name] for name in ("date", "time") if name in found.positions]


def _one_column_each(table: Table, kinds: list[str], file: FileSettings) -> list[Column]:
    """The columns of a wide table whose headers are the series' names, if it is one."""
    stamps = _stamp_columns(table, kinds, file)
    positions = [p for p, kind in enumerate(kinds) if kind != "dates" and p not in stamps]
    headers = headings.header_row(table, [p for p in positions if kinds[p] == "numbers"])
    if kinds.count("dates") > 1:  # a block's name may stand above its dates
        headers = _names_above_dates(table, kinds) or headers
    if _says_one_series(table, [p for p in positions if kinds[p] == "numbers"]):
        return []
    if any(headers[position] for position in positions):
        positions = [p for p in positions if not NO_ASSET.fullmatch(plain(headers[p]))]
    else:
        positions = [p for p in positions if kinds[p] == "numbers" and p > stamps[0]]
    numeric = [position for position in positions if kinds[position] == "numbers"]
    if len(positions) < 2 or not numeric or _look_like_one_series(table, numeric, headers, file):
        return []
    if len(numeric) == 1 and any(kinds[position] == "text" for position in positions):
        return []
    return [Column(p, headers[p] or f"column {p + 1}") for p in positions]


def _names_above_dates(table: Table, kinds: list[str]) -> list[str]:
    dates = [position for position, kind in enumerate(kinds) if kind == "dates"]
    for row in headings.heading_rows(table):
        if all(row[p] and not meaning(row[p]) and row[p + 1 : p + 2] == [""] for p in dates):
            return ["", *row[:-1]]
    return []


def _says_one_series(table: Table, positions: list[int]) -> bool:
    """Whether a header names a close, a return or a variance, and can hardly be a ticker."""
    for row in headings.heading_rows(table):
        for header in (row[position] for position in positions):
            could_be_ticker = header in ("C", "c") or (len(positions) > 30 and header.isupper())
            if meaning(header) in (*MAIN_FIELDS, "rv") and not could_be_ticker:
                return True
    return False


def _look_like_one_series(
    table: Table, positions: list[int], headers: list[str], file: FileSettings
) -> bool:
    """Whether the numbers are bars, or a price and its volume, whatever their headers."""
    if len(positions) == 1:
        return False
    by_header = [p for p in positions if meaning(headers[p]) in OHLC]
    if len(by_header) == len(positions) and not all(headers[p].isupper() for p in positions):
        return True
    first = by_header if len(by_header) == 4 else positions[:4]
    try:
        marks = decimal_marks(table, first)
        values = [read_numbers(table, p, file.decimal or marks[p], "") for p in first]
    except InputError:
        return False
    if len(first) == 2:
        return _is_volume(values[1]) and not _is_volume(values[0])
    return len(first) == 4 and _are_bars(pd.DataFrame(np.transpose(values)).dropna())


def _is_volume(values: np.ndarray) -> bool:
    steps = np.abs(np.diff(np.log(values[values > 0])))
    return bool((values % 1 == 0).all() and len(steps) and np.median(steps) > 0.1)


def _are_bars(four: pd.DataFrame) -> bool:
    """One column is always the highest and one the lowest, and they lie a day's move apart."""
    highest, lowest = four.max(axis=1), four.min(axis=1)
    has_high = (four.eq(highest, axis=0).mean() > 0.95).any()
    has_low = (four.eq(lowest, axis=0).mean() > 0.95).any()
    wide = (highest - lowest).mean() > 10 * four.diff().abs().mean().max()
    return bool(has_high and has_low and not wide)


def _side_by_side(
    table: Table, kinds: list[str], columns: list[Column], file: FileSettings, notes: Notes
) -> list[Piece]:
    """Each series with the dates to its left: the table's one column of them, or its own."""
    shared = _stamp_columns(table, kinds, file)
    dates = [position for position, kind in enumerate(kinds) if kind == "dates"]
    blocks: dict[int, list[Column]] = {}
    for column in _told_apart(columns):
        nearest = max((p for p in dates if p < column.position), default=shared[0])
        blocks.setdefault(nearest if nearest > min(c.position for c in columns) else -1, []).append(
            column
        )
    pieces = []
    for date, block in blocks.items():
        pieces += _block(table, shared if date < 0 else [date], block, kinds, file, notes)
    return pieces


def _told_apart(columns: list[Column]) -> list[Column]:
    """Columns that share a name are different series, so the later ones get a number."""
    seen: Counter[tuple[str, str]] = Counter()
    renamed = []
    for column in columns:
        seen[column.symbol, column.field] += 1
        number = seen[column.symbol, column.field]
        symbol = column.symbol if number == 1 else f"{column.symbol} ({number})"
        renamed.append(replace(column, symbol=symbol))
    return renamed


def _block(
    table: Table,
    stamps: list[int],
    columns: list[Column],
    kinds: list[str],
    file: FileSettings,
    notes: Notes,
) -> list[Piece]:
    """Series that share their dates, which are read once for all."""
    names = ["date", "time"][: len(stamps)]
    numeric = [column.position for column in columns if kinds[column.position] == "numbers"]
    marks = {} if file.decimal else decimal_marks(table, numeric[:COLUMNS_FOR_DECIMAL_MARK])
    mark = file.decimal or max(".,", key=list(marks.values()).count)
    kept = [*stamps, *(column.position for column in columns)]
    table = replace(table, columns=[table.columns[position] for position in kept], heading=[])
    layout = Layout([""] * len(kept), {name: n for n, name in enumerate(names)})
    table, times = dated_rows(table, layout, file, notes)
    stamp_cells = table.columns[: len(stamps)]
    if times.utc is None:
        stamp_cells, names = [pa.chunked_array([times.clock])], ["date"]

    by_symbol: dict[str, list[Column]] = {}
    for position, column in enumerate(columns, len(stamps)):
        by_symbol.setdefault(column.symbol, []).append(replace(column, position=position))
    values = {p: _numbers_or_none(table, p, mark) for p in range(len(stamps), len(kept))}
    negative = [look_like_returns(v[~np.isnan(v)]) for v in values.values() if _has_any(v)]
    mostly_returns = 2 * sum(negative) > len(negative)

    pieces = []
    for symbol, own in by_symbol.items():
        cells = [table.columns[column.position] for column in own]
        fields = [column.field or symbol for column in own]
        roles: dict[str, str | int] = {name: n for n, name in enumerate(names, 1)}
        numbers = [values[column.position] for column in own]
        if not own[0].field:
            roles[_role(numbers[0], mostly_returns)] = len(names) + 1
        piece = replace(table, columns=[*stamp_cells, *cells], heading=[[*names, *fields]])
        if own[0].field and file.columns.get("regressor") in fields:
            roles["regressor"] = file.columns["regressor"]
        settings = replace(file, columns=roles, decimal=mark)
        if not own[0].field:
            settings = replace(settings, price="close")
        pieces.append(Piece(symbol, piece.filter(_filled(numbers, len(table))), settings))
    return pieces


def _numbers_or_none(table: Table, position: int, mark: str) -> np.ndarray | None:
    """A cell that is no number is reported when its own series is read."""
    try:
        return read_numbers(table, position, mark, "")
    except InputError:
        return None


def _has_any(values: np.ndarray | None) -> bool:
    return values is not None and not np.isnan(values).all()


def _role(values: np.ndarray | None, mostly_returns: bool) -> str:
    """Among returns, only a column of sizeable positive numbers is a price."""
    if not mostly_returns:
        return "close"
    if values is None or not _has_any(values):
        return "return"
    return "close" if np.nanmin(values) > 0 and np.nanmedian(values) > 1 else "return"


def _filled(columns: list[np.ndarray | None], rows: int) -> np.ndarray:
    """The rows that a series has. The others are other markets' days, or before its start."""
    filled = np.zeros(rows, dtype=bool)
    for values in columns:
        filled |= True if values is None else ~np.isnan(values)
    return filled


def _one_below_another(table: Table, kinds: list[str], file: FileSettings) -> list[Piece]:
    """The series of a long table, which has a column of symbols."""
    position = _symbol_column(table, kinds, file)
    if position is None:
        return []
    texts, codes = distinct(table.columns[position])
    # Texts that differ only in blanks around them are one symbol.
    numbers, symbols = pd.factorize(np.array(texts, dtype=object))
    codes = numbers[codes]
    stamps = _stamp_columns(table, kinds, file)
    time = stamps[1] if len(stamps) > 1 else None
    dated = ~np.isnat(read_stamps(table, stamps[0], time, file.date_order, Notes()).clock)
    present = np.unique(codes[dated])
    if sum(bool(symbols[code]) for code in present) < 2:
        return []
    order = np.argsort(codes, kind="stable")
    ends = np.searchsorted(codes[order], np.arange(len(symbols) + 1))
    columns = [cells.take(order) for cells in table.columns]
    roles = {**file.columns, "symbol": position + 1}
    if roles.get("regressor") in list(symbols):  # it is a series of its own
        del roles["regressor"]
    settings = replace(file, columns=roles)
    pieces = []
    for code in present:
        rows = slice(int(ends[code]), int(ends[code + 1]))
        own = replace(table, columns=[c[rows] for c in columns], lines=table.lines[order[rows]])
        pieces.append(Piece(symbols[code] or "rows without a symbol", own, settings))
    return pieces


def _symbol_column(table: Table, kinds: list[str], file: FileSettings) -> int | None:
    """By the settings, by its header, or as the column that tells rows of one time apart."""
    headers = headings.header_row(table, list(range(len(kinds))))
    if "symbol" in file.columns:
        return Layout(headers, {}).locate(file.columns["symbol"])
    ranked = [(found, p) for p, text in enumerate(headers) if (found := PRICE_HEADERS.find(text))]
    for (name, _), position in sorted(ranked):
        if name == "symbol" and _could_be_symbols(table, position, kinds):
            return position
    stamps = _stamp_columns(table, kinds, file)
    if len(table) < 1.5 * _distinct_rows(table, stamps):
        return None
    for position in sorted(range(len(kinds)), key=lambda p: kinds[p] != "text"):
        if position in stamps or meaning(headers[position]):
            continue
        if _could_be_symbols(table, position, kinds):
            repeats = 2 * _distinct_rows(table, [position]) <= len(table)
            if repeats and _distinct_rows(table, [*stamps, position]) > 0.95 * len(table):
                return position
    return None


def _could_be_symbols(table: Table, position: int, kinds: list[str]) -> bool:
    """Names or whole numbers."""
    if kinds[position] == "numbers":
        cells = headings.filled_cells(table, position)
        return all(re.fullmatch(r"\d+(\.0)?", text) for text in cells)
    return kinds[position] != "empty" and not pa.types.is_temporal(table.columns[position].type)


def _distinct_rows(table: Table, positions: list[int]) -> int:
    cells = pa.table({str(position): table.columns[position] for position in positions})
    return len(cells.group_by(cells.column_names, use_threads=False).aggregate([]))
