"""One series out of a table that may hold several, side by side or one below another."""

import re
from dataclasses import replace
from itertools import pairwise

from tailcast.errors import InputError
from tailcast.readers.formats.calendar_text import looks_like_date
from tailcast.readers.formats.numbers import is_numeric
from tailcast.readers.formats.table import Table, distinct
from tailcast.readers.prices.columns import (
    Layout,
    choose_symbol,
    header_row,
    is_row_of_symbols,
    same_symbol,
    with_positions,
)
from tailcast.readers.prices.vocabulary import PRICE_HEADERS, plain
from tailcast.readers.settings import PRICES, VALUES, FileSettings

CLOSES = ("close", "adj_close")
WIDEST_BARS = 15


def series_layout(table: Table, file: FileSettings) -> Layout:
    """The columns of the series that the settings ask for."""
    headers = header_row(table, PRICE_HEADERS)
    if blocks := _blocks(table, headers):
        symbols = _names_of_blocks(table, headers, blocks)
    else:
        headers, symbols = _under_symbols(table, headers)
    if any(symbols):
        headed = _of_symbol(table, headers, symbols, file)
    else:
        headed = _of_owner(table, headers, file)
    columns = {name: header for name, header in file.columns.items() if name != "regressor"}
    layout = with_positions(table, headed, PRICE_HEADERS, replace(file, columns=columns))
    layout = _without_tickers(layout, file)
    if file.symbol and not layout.symbol and "symbol" not in file.columns:
        return _with_symbol_found(table, layout, file.symbol)
    return layout


def _meaning(header: str) -> str:
    return (PRICE_HEADERS.find(header) or ("",))[0]


def _without_tickers(layout: Layout, file: FileSettings) -> Layout:
    """C, H and L stand for close, high and low only together. Otherwise they are tickers."""
    letters = {
        name: layout.headers[position].strip()
        for name, position in layout.positions.items()
        if len(layout.headers[position].strip()) == 1 and layout.headers[position].isascii()
    }
    are_bars = letters.keys() >= {"high", "low", "close"} and len(layout.own) <= WIDEST_BARS
    tickers = {name for name, letter in letters.items() if letter.isupper() and not are_bars}
    tickers -= {"date", "time", *file.columns}
    positions = {name: p for name, p in layout.positions.items() if name not in tickers}
    return replace(layout, positions=positions)


def _blocks(table: Table, headers: list[str]) -> list[range]:
    """The columns of each series where each has dates of its own, as from Bloomberg's add-in."""
    starts = [
        position
        for position, cells in enumerate(table.columns)
        if looks_like_date(str(cells[0].as_py()).strip(), "date" in plain(headers[position]))
    ]
    if all(table.columns[start] == table.columns[starts[0]] for start in starts[1:]):
        return []
    blocks = [range(start, end) for start, end in pairwise([*starts, len(headers)])]
    numeric = [[headers[p] for p in block[1:] if is_numeric(table, p)] for block in blocks]
    if not all(numeric):
        return []
    # A column of expiry or closing dates amid one series' columns passes none of these tests.
    date_headers = {re.sub(r"\d+$", "", plain(headers[start])) for start in starts}
    same_date_header = len(date_headers) == 1 and date_headers != {""}
    same_headers = all(fields == numeric[0] for fields in numeric)
    all_priced = all(any(_meaning(field) in CLOSES for field in fields) for fields in numeric)
    return blocks if same_date_header or same_headers or all_priced else []


def _names_of_blocks(table: Table, headers: list[str], blocks: list[range]) -> list[str]:
    """For each column, the first text above its block that differs from block to block."""
    names = [f"column {block[1] + 1}" for block in blocks]
    for row in [*(row for row in table.heading if row != headers), headers]:
        cells = [[cell for cell in row[block.start : block.stop] if cell] for block in blocks]
        titles = [next(filter(None, map(_as_name, reversed(texts))), "") for texts in cells]
        if all(titles) and len(set(titles)) == len(titles):
            names = titles
            break
    symbols = [""] * blocks[0].start
    for name, block in zip(names, blocks, strict=True):
        symbols += [name] * len(block)
    return symbols


def _as_name(cell: str) -> str:
    return PRICE_HEADERS.owner(cell) if _meaning(cell) else cell


def _under_symbols(table: Table, headers: list[str]) -> tuple[list[str], list[str]]:
    """The headers, and each column's symbol where a second row gives one, as yfinance's does."""
    width = len(headers)
    for written in table.heading:
        row = (written + [""] * width)[:width]
        if row == headers:
            continue
        # A merged cell's text stands only in the first of its columns.
        fields = _spread(headers) if all(row[1:]) and len(set(row[1:])) < width - 1 else headers
        symbols = _spread(row) if is_row_of_symbols(row) or len(set(row) - {""}) > 1 else row
        named = [position for position in range(1, width) if _meaning(fields[position])]
        repeats = len({fields[position] for position in named}) < len(named)
        if named and all(symbols[p] for p in named) and (repeats or is_row_of_symbols(row)):
            dates = [p for p in range(width) if p == 0 or _meaning(fields[p]) == "date"]
            return fields, ["" if p in dates else symbol for p, symbol in enumerate(symbols)]
    return headers, [""] * width


def _spread(row: list[str]) -> list[str]:
    spread = row[:1]
    for cell in row[1:]:
        spread.append(cell or spread[-1])
    return spread


def _pointed_at(headers: list[str], file: FileSettings) -> list[int]:
    """The columns of values that the settings single out."""
    wanted = [header for name, header in file.columns.items() if name in VALUES]
    if file.price not in PRICES:
        wanted.append(file.price)
    matches = map(Layout(headers, {}).locate_all, wanted)
    return [positions[0] for positions in matches if len(positions) == 1]


def _of_symbol(table: Table, headers: list[str], symbols: list[str], file: FileSettings) -> Layout:
    pointed = {symbols[position] for position in _pointed_at(headers, file)} - {""}
    names = list(dict.fromkeys(filter(None, symbols)))
    chosen = choose_symbol(table, names, file.symbol or min(pointed, default=None))
    if others := pointed - {chosen}:
        raise InputError(
            f"{table.name}: the settings ask for columns of both {chosen} and {min(others)}. Keep "
            "those of one; to join the two, list the file twice, with settings for each."
        )
    foreign = frozenset(p for p, symbol in enumerate(symbols) if symbol not in ("", chosen))
    return Layout(headers, {}, foreign, chosen)


def _of_owner(table: Table, headers: list[str], file: FileSettings) -> Layout:
    """Headers such as GSPC.Close and vix_close say whose price they are."""
    meanings = [_meaning(header) for header in headers]
    owners = [PRICE_HEADERS.owner(header) for header in headers]
    regressors = _of_regressor(headers, file)
    closes = [p for p, meaning in enumerate(meanings) if meaning in CLOSES and p not in regressors]
    priced = list(dict.fromkeys(owners[position] for position in closes))
    pointed = [owners[p] for p in _pointed_at(headers, file) if meanings[p] in CLOSES]
    asked = [owner for owner in priced if file.symbol and same_symbol(owner, file.symbol)]
    has_own_column = file.columns.keys() & {*CLOSES, "return"} or "return" in meanings
    if pointed or asked:
        chosen = [*pointed, *asked][0]
    elif "" in priced or not priced or (len(priced) > 1 and has_own_column):
        chosen = ""
    elif len(priced) > 1:
        chosen = choose_symbol(table, priced, file.symbol)
    else:
        chosen = priced[0]
    given = [m for m, owner in zip(meanings, owners, strict=True) if owner == chosen]
    foreign = frozenset(
        position
        for position, (meaning, owner) in enumerate(zip(meanings, owners, strict=True))
        if meaning in PRICES
        and owner != chosen
        and (owner in priced or meaning in given or meanings.count(meaning) > 1)
    )
    return Layout(headers, {}, foreign | regressors, chosen if chosen in asked else "")


def _of_regressor(headers: list[str], file: FileSettings) -> frozenset[int]:
    """The regressor's columns, unless it is one of the series' own, such as its rv."""
    if "regressor" not in file.columns:
        return frozenset()
    position = Layout(headers, {}).locate(file.columns["regressor"])
    if position is None:
        return frozenset()
    if owner := PRICE_HEADERS.owner(headers[position]):
        return frozenset(p for p, text in enumerate(headers) if PRICE_HEADERS.owner(text) == owner)
    return frozenset() if _meaning(headers[position]) else frozenset([position])


def _with_symbol_found(table: Table, layout: Layout, symbol: str) -> Layout:
    """The layout with the column that holds `symbol` in its cells, or has it as its header."""
    named = layout.positions.get("symbol")
    free = [position for position in layout.own if position not in layout.positions.values()]
    for position in free if named is None else [named, *free]:
        sample = table.sample(position)
        if position != named and is_numeric(table, position):
            are_codes = all(text.isdecimal() for text in sample)
            if not are_codes or (len(sample) > 3 and len(set(sample)) == len(sample)):
                continue
        if any(same_symbol(text, symbol) for text in distinct(table.columns[position])[0]):
            return replace(layout, positions={**layout.positions, "symbol": position})
    headed = [p for p in layout.own if plain(layout.headers[p]) == plain(symbol)]
    exact = [position for position in headed if layout.headers[position] == symbol] or headed
    if not exact or named is not None or layout.positions.get("close", exact[0]) != exact[0]:
        return layout
    # The other columns are series too, even if their tickers are C or LOW.
    stamps = {name: p for name, p in layout.positions.items() if name in ("date", "time")}
    foreign = frozenset(layout.own) - {exact[0], *stamps.values()}
    return Layout(layout.headers, stamps, foreign, symbol)
