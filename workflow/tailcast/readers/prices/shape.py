"""Whether a table is wide, long or of one series. `load` and `load_panel` both decide it here.

A wide table has series side by side. A long table has them one below another, with a column of
symbols.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.errors import InputError
from tailcast.readers.formats.numbers import decimal_marks, read_numbers
from tailcast.readers.formats.table import RawTable, distinct
from tailcast.readers.prices import headings
from tailcast.readers.prices.columns import Layout, header_row, same_symbol
from tailcast.readers.prices.headings import MAIN_FIELDS, Column, are_whole
from tailcast.readers.prices.unnamed import OHLC, is_volume
from tailcast.readers.prices.vocabulary import MAIN_VALUES, PRICE_HEADERS, meaning, plain
from tailcast.readers.settings import VALUES, FileSettings

COUNTERS = re.compile(r"|index|id|no|row|unnamed\d+|year|month|week|weekday")
VOLUMES = ("vol", "volume", "amount", "turnover")
MOST_FIELDS = 30  # one series seldom has more columns


@dataclass(frozen=True)
class TableShape:
    """How a table holds its series.

    Attributes:
        kinds: For each column, whether it holds dates, numbers or text, or is empty.
        stamps: The position of the dates, and that of the times if they have their own column.
        columns: In a wide table, the columns of all its series.
        symbol_column: In a long table, the position of the symbols.
    """

    kinds: list[str] = field(default_factory=list)
    stamps: list[int] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    symbol_column: int | None = None


def find_shape(table: RawTable, file: FileSettings, guess: bool = False) -> TableShape:
    """Find the series in a table.

    Some tables can be read either way: `date, r, vix` may be two series, or one with an extra
    column. They count as several series if `guess` is true, as when the user asked for a panel, or
    if the `symbol` setting names one of them.
    """
    if table.is_one_series:
        return TableShape()
    kinds = headings.kinds_of_columns(table)
    try:
        stamps = headings.stamp_columns(table, kinds, file)
    except InputError:
        return TableShape()  # reading it as one series reports the problem
    shape = TableShape(kinds, stamps)
    columns = _with_symbol_and_field(table, kinds, file, guess)
    if not columns:
        position = _symbol_column(table, shape, file, guess)
        if position is not None and (file.symbol or _has_several_symbols(table, position)):
            return replace(shape, symbol_column=position)
        columns = _with_names_only(table, shape, file, guess)
    return replace(shape, columns=_with_stamps(columns, shape))


def _holds_symbol(columns: list[Column], file: FileSettings) -> bool:
    return any(file.symbol and same_symbol(column.symbol, file.symbol) for column in columns)


def _with_stamps(columns: list[Column], shape: TableShape) -> list[Column]:
    """Each series takes the table's dates, unless it has a column of its own to its left."""
    dates = [position for position, kind in enumerate(shape.kinds) if kind == "dates"]
    dated = []
    for column in columns:
        nearest = max((p for p in dates if p < column.position), default=shape.stamps[0])
        stamps = [nearest] if nearest > columns[0].position else shape.stamps
        dated.append(replace(column, stamps=tuple(stamps)))
    return dated


def _with_symbol_and_field(
    table: RawTable, kinds: list[str], file: FileSettings, guess: bool
) -> list[Column]:
    """The columns whose headers give both a symbol and a field, such as the close."""
    if "symbol" in file.columns:
        return []
    positions = [p for p, kind in enumerate(kinds) if kind != "dates"]
    if columns := headings.named_by_two_rows(table, positions):
        return columns
    headers = headings.row_of_names(table, positions)
    if file.columns.keys() & set(VALUES if guess else MAIN_FIELDS):
        return []
    if headings.has_plain_close([headers[position] for position in positions]):
        return []
    columns = headings.named_by_pattern(headers, positions)
    if columns and (guess or _holds_symbol(columns, file)):
        return columns
    return headings.named_by_owner(headers, positions)


def _symbol_column(
    table: RawTable, shape: TableShape, file: FileSettings, guess: bool
) -> int | None:
    """Find the column of symbols by the settings, by its header, or else by its content.

    By content, it is the column that distinguishes rows with the same time stamp.
    """
    kinds, stamps = shape.kinds, shape.stamps
    headers = headings.row_of_names(table, list(range(len(kinds))))
    if "symbol" in file.columns:
        return Layout(headers, {}).locate(file.columns["symbol"])
    text_first = sorted(range(len(kinds)), key=lambda p: kinds[p] != "text")
    # Codes such as 10107 may have been taken for times of day.
    others = [p for p in text_first if p not in (stamps[:1] if file.symbol else stamps)]
    ranked = sorted((found, p) for p in others if (found := PRICE_HEADERS.find(headers[p])))
    headed = [position for (name, _), position in ranked if name == "symbol"]
    headed = [position for position in headed if _could_be_symbols(table, position, kinds)]
    unknown = [position for position in others if not meaning(headers[position])]
    if file.symbol:
        for position in [*headed, *unknown]:
            if _has_in_cells(table, position, kinds, file.symbol, is_headed=position in headed):
                return position
    if headed:
        return headed[0]
    if not guess or len(table) < 1.5 * _distinct_rows(table, stamps):
        return None
    for position in unknown:
        if _could_be_symbols(table, position, kinds):
            repeats = 2 * _distinct_rows(table, [position]) <= len(table)
            if repeats and _distinct_rows(table, [*stamps, position]) > 0.95 * len(table):
                return position
    return None


def _could_be_symbols(table: RawTable, position: int, kinds: list[str]) -> bool:
    """Symbols are names or whole numbers."""
    if kinds[position] == "numbers":
        return are_whole(table, position)
    return kinds[position] != "empty" and not pa.types.is_temporal(table.columns[position].type)


def _has_in_cells(
    table: RawTable, position: int, kinds: list[str], symbol: str, is_headed: bool
) -> bool:
    if not is_headed and kinds[position] == "numbers":
        sample = table.sample(position)
        never_repeat = len(sample) > 3 and len(set(sample)) == len(sample)
        if never_repeat or not all(text.isdecimal() for text in sample):
            return False  # these are values, not codes
    return any(same_symbol(text, symbol) for text in distinct(table.columns[position])[0])


def _has_several_symbols(table: RawTable, position: int) -> bool:
    return len(set(distinct(table.columns[position])[0]) - {""}) > 1


def _distinct_rows(table: RawTable, positions: list[int]) -> int:
    cells = pa.table({str(position): table.columns[position] for position in positions})
    return len(cells.group_by(cells.column_names, use_threads=False).aggregate([]))


def _with_names_only(
    table: RawTable, shape: TableShape, file: FileSettings, guess: bool
) -> list[Column]:
    """The columns of series whose names stand alone, as a header or above a block of columns."""
    headers = header_row(table, PRICE_HEADERS)
    blocks = headings.named_by_blocks(table, shape.kinds, headers)
    if blocks and _repeat_their_fields(shape.kinds, headers):
        return blocks
    picks_values = file.columns.keys() & set(VALUES) or file.price not in headings.CLOSES
    if not picks_values and (guess or blocks or file.symbol):
        columns = _one_column_each(table, shape, file)
        if columns and (guess or _holds_symbol(columns, file)):
            return columns
    return blocks or _headed_by_symbol(headers, file)


def _repeat_their_fields(kinds: list[str], headers: list[str]) -> bool:
    """Whether each column of dates is followed by the same two or more fields."""
    fields = [header for header, kind in zip(headers, kinds, strict=True) if kind == "numbers"]
    per_block = len(fields) // max(kinds.count("dates"), 1)
    return per_block > 1 and len(set(fields)) <= per_block


def _headed_by_symbol(headers: list[str], file: FileSettings) -> list[Column]:
    """The column whose header is the `symbol` setting, unless another column is the close."""
    layout = Layout(headers, {})
    if not file.symbol or plain(file.symbol) not in map(plain, headers):
        return []
    position = layout.locate_all(file.symbol)[0]
    if "close" in file.columns:
        closes = layout.locate_all(file.columns["close"])
    else:  # a capital C is a ticker, unless H and L stand beside it
        tickers = [] if {"H", "L"} <= set(headers) else ["C"]
        closes = [p for p, h in enumerate(headers) if meaning(h) == "close" and h not in tickers]
    return [Column(position, file.symbol)] if set(closes) <= {position} else []


def _one_column_each(table: RawTable, shape: TableShape, file: FileSettings) -> list[Column]:
    """The columns of a wide table whose headers are the series' names, if it is one."""
    kinds, stamps = shape.kinds, shape.stamps
    positions = [p for p, kind in enumerate(kinds) if kind != "dates" and p not in stamps]
    headers = headings.row_of_names(table, [p for p in positions if kinds[p] == "numbers"])
    if kinds.count("dates") > 1:  # a block's name may stand above its dates
        headers = _names_above_dates(table, kinds) or headers
    if _says_one_series(table, [p for p in positions if kinds[p] == "numbers"]):
        return []
    if any(headers[position] for position in positions):
        positions = [p for p in positions if not _is_no_asset(table, p, headers[p], kinds)]
    else:
        positions = [p for p in positions if kinds[p] == "numbers" and p > stamps[0]]
    numeric = [position for position in positions if kinds[position] == "numbers"]
    if len(positions) < 2 or not numeric or _look_like_one_series(table, numeric, headers, file):
        return []
    if len(numeric) == 1 and any(kinds[position] == "text" for position in positions):
        return []
    return [Column(p, headers[p] or f"column {p + 1}") for p in positions]


def _is_no_asset(table: RawTable, position: int, header: str, kinds: list[str]) -> bool:
    """Whether a column is a volume, a row number or a part of the date.

    Prices may be headed 'Index' too, but row numbers are whole numbers.
    """
    if COUNTERS.fullmatch(plain(header)):
        return kinds[position] != "numbers" or are_whole(table, position)
    return plain(header) in VOLUMES


def _names_above_dates(table: RawTable, kinds: list[str]) -> list[str]:
    dates = [position for position, kind in enumerate(kinds) if kind == "dates"]
    for row in table.heading_rows():
        if all(row[p] and not meaning(row[p]) and row[p + 1 : p + 2] == [""] for p in dates):
            return ["", *row[:-1]]
    return []


def _says_one_series(table: RawTable, positions: list[int]) -> bool:
    """Whether a header names a close, a return or a variance, and can hardly be a ticker."""
    for row in table.heading_rows():
        for header in (row[position] for position in positions):
            is_one_of_many = len(positions) > MOST_FIELDS and header.isupper()
            could_be_ticker = is_one_of_many or re.match(r"[CcR]\b", header)
            if meaning(header) in MAIN_VALUES and not could_be_ticker:
                return True
    return False


def _look_like_one_series(
    table: RawTable, positions: list[int], headers: list[str], file: FileSettings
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
        return is_volume(values[1]) and not is_volume(values[0])
    return len(first) == 4 and _are_bars(pd.DataFrame(np.transpose(values)).dropna())


def _are_bars(four: pd.DataFrame) -> bool:
    """Whether one column is always the highest and one the lowest, about a day's move apart."""
    highest, lowest = four.max(axis=1), four.min(axis=1)
    has_high = (four.eq(highest, axis=0).mean() > 0.95).any()
    has_low = (four.eq(lowest, axis=0).mean() > 0.95).any()
    wide = (highest - lowest).mean() > 10 * four.diff().abs().mean().max()
    return bool(has_high and has_low and not wide)
