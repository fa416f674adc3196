"""Which columns of a table belong to which series, where several series lie side by side."""

import re
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pyarrow as pa

from tailcast.readers.formats.calendar_text import looks_like_date
from tailcast.readers.formats.numbers import MISSING, parse_number
from tailcast.readers.formats.table import Table, is_text
from tailcast.readers.prices.vocabulary import PRICE_HEADERS, plain

MAIN_FIELDS = ("close", "adj_close", "return")
FIELD = r"(?i:adj(?:usted)?[._ ]?close|open|high|low|close|adjusted|price|last|px_last|returns?)"
SYMBOL_AND_FIELD = (
    re.compile(rf"\(?'?(?P<symbol>.+?)'?[._ :|,/-]+['(]?(?P<field>{FIELD})'?\)?"),
    re.compile(rf"\(?'?(?P<field>{FIELD})'?[._ :|,/-]+['(]?(?P<symbol>.+?)'?\)?"),
)
QUALIFIERS = ("pre", "prev", "previous", "prior", "log", "ln", "adj", "simple", "bid", "ask")
SAMPLE = 8
MOST_HEADER_ROWS = 6


@dataclass(frozen=True)
class Column:
    """A column of numbers, the series that it belongs to, and the header that says what it is.

    `field` is empty where the header is only the series' name.
    """

    position: int
    symbol: str
    field: str = ""


def meaning(header: str) -> str:
    """Our name for a header, or nothing if it is none that we know."""
    found = PRICE_HEADERS.find(header)
    return found[0] if found else ""


def filled_cells(table: Table, position: int) -> list[str]:
    """A few of a column's cells that are not empty, however short its series is."""
    for size in (SAMPLE, 100, len(table)):
        cells = [text for text in table.sample(position, size) if not MISSING.fullmatch(text)]
        if 2 * len(cells) >= SAMPLE:
            break
    return cells[:: max(len(cells) // SAMPLE, 1)]


def kinds_of_columns(table: Table) -> list[str]:
    """Whether each column holds dates, numbers or text, or is empty."""
    return [_kind(table, position) for position in range(len(table.columns))]


def _kind(table: Table, position: int) -> str:
    column = table.columns[position]
    if pa.types.is_temporal(column.type):
        return "dates"
    if not is_text(column) and position > 0 and pa.types.is_floating(column.type):
        return "empty" if np.isnan(column.to_numpy()).all() else "numbers"
    cells = filled_cells(table, position)
    if not cells:
        return "empty"
    headers = [row[position] for row in table.heading if position < len(row)]
    headed = any(meaning(header) == "date" for header in headers)
    if 2 * sum(looks_like_date(text, headed) for text in cells) > len(cells):
        return "dates"
    numbers = sum(any(parse_number(text, mark) is not None for mark in ".,") for text in cells)
    return "numbers" if 2 * numbers > len(cells) else "text"


def heading_rows(table: Table) -> list[list[str]]:
    """The rows above the data, each with a cell for every column."""
    width = len(table.columns)
    return [(row + [""] * width)[:width] for row in table.heading]


def header_row(table: Table, positions: list[int]) -> list[str]:
    """The lowest of the rows that best tell the columns at `positions` apart."""
    rows = heading_rows(table) or [[""] * len(table.columns)]

    def merit(row: list[str]) -> int:
        return len({row[position] for position in positions if row[position]})

    return max(reversed(rows), key=merit)


def named_by_two_rows(table: Table, positions: list[int]) -> list[Column]:
    """The columns under a row of symbols and a row of fields, as yfinance and Bloomberg write."""
    for of_symbols, of_fields in permutations(heading_rows(table)[-MOST_HEADER_ROWS:], 2):
        symbols, fields = _spread(of_symbols), _spread(of_fields)
        columns = [
            Column(p, symbols[p], fields[p])
            for p in positions
            if symbols[p] and (of_symbols[p] or of_fields[p])
        ]
        main = [(c.symbol, c.field) for c in columns if meaning(c.field) in MAIN_FIELDS]
        fields_repeat = len({field for _, field in main}) < len(main)
        are_fields = any(_is_field(symbol) for symbol, _ in main)
        if fields_repeat and not are_fields and len(set(main)) == len(main):
            return columns
    return []


def _spread(row: list[str]) -> list[str]:
    """A merged cell's text stands only in the first of its columns."""
    spread = []
    latest = ""
    for cell in row:
        latest = cell or latest
        spread.append(latest)
    return spread


def named_by_one_row(headers: list[str], positions: list[int]) -> list[Column]:
    """The columns under headers such as AAPL.Close or close_AAPL, if they name several symbols."""
    if _has_plain_close([headers[position] for position in positions]):
        return []
    for pattern in SYMBOL_AND_FIELD:
        columns = []
        for position in positions:
            match = pattern.fullmatch(headers[position])
            if (
                match
                and plain(match["symbol"]) not in QUALIFIERS
                and not _is_field(match["symbol"])
            ):
                columns.append(Column(position, match["symbol"], match["field"]))
        if len({c.symbol for c in columns if meaning(c.field) in MAIN_FIELDS}) > 1:
            return columns
    return []


def _is_field(symbol: str) -> bool:
    """Whether a supposed symbol is a word for a field, as in price_open. LOW is a ticker."""
    return bool(re.fullmatch(FIELD, symbol)) and not symbol.isupper()


def _has_plain_close(headers: list[str]) -> bool:
    """Whether just one header says 'close', or the like, and does not say whose."""
    unowned = [meaning(header) for header in headers if not PRICE_HEADERS.owner(header)]
    return any(unowned.count(field) == 1 for field in MAIN_FIELDS)
