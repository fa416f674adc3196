"""Whether a table holds one series or several, and in which layout."""

import re

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.formats.numbers import decimal_marks, read_numbers
from tailcast.readers.formats.table import Table
from tailcast.readers.notes import Notes
from tailcast.readers.panels.long import one_below_another
from tailcast.readers.panels.series_table import Piece, are_whole, stamp_columns
from tailcast.readers.panels.wide import side_by_side
from tailcast.readers.prices import headings
from tailcast.readers.prices.headings import MAIN_FIELDS, Column, meaning
from tailcast.readers.prices.unnamed import OHLC
from tailcast.readers.prices.vocabulary import plain
from tailcast.readers.settings import VALUES, FileSettings

COUNTERS = re.compile(r"|index|id|no|row|unnamed\d+|year|month|week|weekday")
VOLUMES = ("vol", "volume", "amount", "turnover")
MOST_FIELDS = 30  # one series seldom has more columns


def split(table: Table, file: FileSettings, notes: Notes) -> list[Piece]:
    """The series in a table. The list is empty if the table is of one series."""
    if file.symbol or not len(table):
        return []
    kinds = headings.kinds_of_columns(table)
    if not file.columns.keys() & {*VALUES, "symbol"} and (columns := _named(table, kinds)):
        return side_by_side(table, kinds, columns, file, notes)
    if pieces := one_below_another(table, kinds, file):
        return pieces
    if file.columns.keys() & set(VALUES) or file.price not in ("close", "adj_close"):
        return []
    if columns := _one_column_each(table, kinds, file):
        return side_by_side(table, kinds, columns, file, notes)
    return []


def _named(table: Table, kinds: list[str]) -> list[Column]:
    """The columns whose headers give both a symbol and a field."""
    positions = [p for p, kind in enumerate(kinds) if kind != "dates"]
    if columns := headings.named_by_two_rows(table, positions):
        return [column for column in columns if meaning(column.field) in VALUES]
    return headings.named_by_one_row(headings.header_row(table, positions), positions)


def _one_column_each(table: Table, kinds: list[str], file: FileSettings) -> list[Column]:
    """The columns of a wide table whose headers are the series' names, if it is one."""
    stamps = stamp_columns(table, kinds, file)
    positions = [p for p, kind in enumerate(kinds) if kind != "dates" and p not in stamps]
    headers = headings.header_row(table, [p for p in positions if kinds[p] == "numbers"])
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


def _is_no_asset(table: Table, position: int, header: str, kinds: list[str]) -> bool:
    """A volume, a row number or a part of the date. A column of prices may be called Index too."""
    if COUNTERS.fullmatch(plain(header)):
        return kinds[position] != "numbers" or are_whole(table, position)
    return plain(header) in VOLUMES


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
            is_one_of_many = len(positions) > MOST_FIELDS and header.isupper()
            could_be_ticker = is_one_of_many or re.match(r"[CcR]\b", header)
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
