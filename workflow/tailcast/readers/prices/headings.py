"""What the rows above a wide table's data say about which series each column belongs to."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise, permutations

import numpy as np
import pyarrow as pa

from tailcast.readers.formats.calendar_text import looks_like_date
from tailcast.readers.formats.numbers import MISSING, mostly_numbers
from tailcast.readers.formats.table import RawTable, filled_from_left, is_text
from tailcast.readers.prices.columns import Layout, find_columns, is_row_of_symbols
from tailcast.readers.prices.vocabulary import PRICE_HEADERS, meaning, plain
from tailcast.readers.settings import PRICES, VALUES, FileSettings

CLOSES = ("close", "adj_close")
MAIN_FIELDS = (*CLOSES, "return")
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

    `field` is empty where the header is only the series' name. `stamps` holds the position of the
    series' dates, and that of its times if they have a column of their own.
    """

    position: int
    symbol: str
    field: str = ""
    stamps: tuple[int, ...] = ()


def filled_cells(table: RawTable, position: int) -> list[str]:
    """A few non-empty cells of a column, even if most of it is empty."""
    for size in (SAMPLE, 100, len(table)):
        cells = [text for text in table.sample(position, size) if not MISSING.fullmatch(text)]
        if 2 * len(cells) >= SAMPLE:
            break
    return cells[:: max(len(cells) // SAMPLE, 1)]


def kinds_of_columns(table: RawTable) -> list[str]:
    """Whether each column holds dates, numbers or text, or is empty."""
    return [_kind(table, position) for position in range(len(table.columns))]


def _kind(table: RawTable, position: int) -> str:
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
    return "numbers" if mostly_numbers(cells) else "text"


def stamp_columns(table: RawTable, kinds: list[str], file: FileSettings) -> list[int]:
    """The position of the date and, if it has a column of its own, of the time."""
    headers = row_of_names(table, list(range(len(kinds))))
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
    date, time = found.positions["date"], found.positions.get("time")
    # Codes such as 10107 could be times of day, but not under a header that says otherwise.
    if time is None or meaning(headers[time]) == "symbol" or plain(headers[time]).endswith("id"):
        return [date]
    return [date, time]


def are_whole(table: RawTable, position: int) -> bool:
    return all(re.fullmatch(r"\d+(\.0)?", text) for text in filled_cells(table, position))


def row_of_names(table: RawTable, positions: list[int]) -> list[str]:
    """The last of the header rows with the most distinct texts at `positions`."""
    rows = table.heading_rows() or [[""] * len(table.columns)]

    def score(row: list[str]) -> int:
        return len({row[position] for position in positions if row[position]})

    return max(reversed(rows), key=score)


def named_by_two_rows(table: RawTable, positions: list[int]) -> list[Column]:
    """The columns under a row of symbols and a row of fields, as yfinance and Bloomberg write."""
    for of_symbols, of_fields in permutations(table.heading_rows()[-MOST_HEADER_ROWS:], 2):
        symbols, fields = filled_from_left(of_symbols), filled_from_left(of_fields)
        columns = [
            Column(p, symbols[p], fields[p])
            for p in positions
            if symbols[p] and (of_symbols[p] or of_fields[p])
        ]
        valued = [column for column in columns if meaning(column.field) in VALUES]
        main = [(c.symbol, c.field) for c in valued if meaning(c.field) in MAIN_FIELDS]
        main = main or [(column.symbol, column.field) for column in valued]
        fields_repeat = len({field for _, field in main}) < len(main)
        are_symbols = fields_repeat or is_row_of_symbols(of_symbols)
        are_fields = any(_is_field(symbol) for symbol, _ in main)
        if main and are_symbols and not are_fields and len(set(main)) == len(main):
            series = {column.symbol for column in valued}
            return [column for column in columns if column.symbol in series]
    return []


def named_by_owner(headers: list[str], positions: list[int]) -> list[Column]:
    """The columns under headers such as AAPL.Close or AaplClose, if they name several symbols."""
    columns = [Column(p, PRICE_HEADERS.owner(headers[p]), headers[p]) for p in positions]
    prices = [column for column in columns if column.symbol and meaning(column.field) in PRICES]
    return prices if len({c.symbol for c in prices if meaning(c.field) in CLOSES}) > 1 else []


def named_by_pattern(headers: list[str], positions: list[int]) -> list[Column]:
    """Like `named_by_owner`, but also for looser headers such as 'AAPL price' or 'return KO'."""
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


def named_by_blocks(table: RawTable, kinds: list[str], headers: list[str]) -> list[Column]:
    """The columns of series that each have their own dates, as Bloomberg's add-in writes them."""
    starts = [position for position, kind in enumerate(kinds) if kind == "dates"]
    if len(starts) < 2:
        return []
    blocks = [range(start, end) for start, end in pairwise([*starts, len(kinds)])]
    fields = [[headers[p] for p in block if kinds[p] == "numbers"] for block in blocks]
    # A column of expiry dates among the columns of one series passes none of these three tests.
    date_headers = {re.sub(r"\d+$", "", plain(headers[start])) for start in starts}
    same_date_header = len(date_headers) == 1 and date_headers != {""}
    same_fields = all(own == fields[0] for own in fields)
    all_have_closes = all(any(meaning(field) in CLOSES for field in own) for own in fields)
    dates_differ = any(table.columns[start] != table.columns[starts[0]] for start in starts[1:])
    are_blocks = same_fields or (dates_differ and (same_date_header or all_have_closes))
    if not all(fields) or not are_blocks:
        return []
    return [
        Column(position, name, headers[position] or f"column {position + 1}")
        for name, block in zip(_names_of_blocks(table, blocks), blocks, strict=True)
        for position in block[1:]
        if kinds[position] != "empty"
    ]


def _names_of_blocks(table: RawTable, blocks: list[range]) -> list[str]:
    """The names in the first row that has a different one above each block."""
    for row in table.heading_rows():
        texts = [PRICE_HEADERS.owner(cell) if meaning(cell) else cell for cell in row]
        names = [next((texts[p] for p in reversed(block) if texts[p]), "") for block in blocks]
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"column {block[1] + 1}" for block in blocks]


def _is_field(symbol: str) -> bool:
    """Whether a supposed symbol is a word for a field, as in price_open. LOW is a ticker."""
    return bool(re.fullmatch(FIELD, symbol)) and not symbol.isupper()


def has_plain_close(headers: list[str]) -> bool:
    """Whether a header says 'close' or 'return', or the like, without naming a series.

    'Close (KO)' beside 'Close (AMD)' does name one, although a lone 'Close (USD)' does not.
    """
    unowned = [header for header in headers if not PRICE_HEADERS.owner(header)]
    meanings = [meaning(header) for header in unowned]
    bare = [meaning(header) for header in unowned if not re.search(r"[(（\[]", header)]
    return any(meanings.count(field) == 1 or field in bare for field in MAIN_FIELDS)
