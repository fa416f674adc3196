"""Which columns of a table belong to which series, where several series lie side by side."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tailcast.data.reading.calendar_text import looks_like_date
from tailcast.data.reading.numbers import MISSING, parse_number
from tailcast.data.reading.table import Table, is_text
from tailcast.data.reading.vocabulary import PRICE_HEADERS, plain

MAIN_FIELDS = ("close", "adj_close", "return")
FIELD = r"(?i:adj(?:usted)?[._ ]?close|open|high|low|close|adjusted|price|last|px_last|returns?)"
SYMBOL_AND_FIELD = (
    re.compile(rf"\(?'?(?P<symbol>.+?)'?[._ :|,/-]+['(]?(?P<field>{FIELD})'?\)?"),
    re.compile(rf"\(?'?(?P<field>{FIELD})'?[._ :|,/-]+['(]?(?P<symbol>.+?)'?\)?"),
)
QUALIFIERS = ("pre", "prev", "previous", "prior", "log", "ln", "adj", "simple", "bid", "ask")
SAMPLE = 8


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
    rows = heading_rows(table)
    for fields in reversed(rows):
        counts = Counter(fields[position] for position in positions)
        if not any(n > 1 and meaning(field) in MAIN_FIELDS for field, n in counts.items()):
            continue
        for row in rows:
            symbols = _spread(row)
            columns = [Column(p, symbols[p], fields[p]) for p in positions if symbols[p]]
            main = [(c.symbol, c.field) for c in columns if meaning(c.field) in MAIN_FIELDS]
            if row is not fields and len(main) > 1 and len(set(main)) == len(main):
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
    if any(_is_plain_close(headers[position]) for position in positions):
        return []
    for pattern in SYMBOL_AND_FIELD:
        columns = []
        for position in positions:
            match = pattern.fullmatch(headers[position])
            if match and plain(match["symbol"]) not in QUALIFIERS and not _is_two_fields(match):
                columns.append(Column(position, match["symbol"], match["field"]))
        if len({c.symbol for c in columns if meaning(c.field) in MAIN_FIELDS}) > 1:
            return columns
    return []


def _is_two_fields(match: re.Match[str]) -> bool:
    """Whether the supposed symbol is a word for a field too, as in price_open. LOW is a ticker."""
    return bool(re.fullmatch(FIELD, match["symbol"])) and not match["symbol"].isupper()


def _is_plain_close(header: str) -> bool:
    """Whether a header says 'close' with no symbol or currency beside it."""
    has_symbol = any(pattern.fullmatch(header) for pattern in SYMBOL_AND_FIELD)
    is_one_phrase = plain(header) in ("adjclose", "adjustedclose", "closeprice", "closelast")
    return meaning(header) in MAIN_FIELDS and (is_one_phrase or not has_symbol)
