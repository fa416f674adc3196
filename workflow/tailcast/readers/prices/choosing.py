"""Pick the one series that the settings ask for, from a table that may hold several."""

from dataclasses import replace

from tailcast.errors import InputError
from tailcast.readers.formats.table import RawTable
from tailcast.readers.prices.columns import (
    Layout,
    choose_symbol,
    header_row,
    same_symbol,
    with_positions,
)
from tailcast.readers.prices.headings import CLOSES
from tailcast.readers.prices.shape import TableShape, find_shape
from tailcast.readers.prices.vocabulary import PRICE_HEADERS, meaning
from tailcast.readers.settings import PRICES, VALUES, FileSettings

WIDEST_BARS = 15


def series_layout(table: RawTable, file: FileSettings) -> Layout:
    """The columns of the series that the settings ask for."""
    headers, shape = header_row(table, PRICE_HEADERS), find_shape(table, file)
    chosen = _of_symbol(table, headers, shape, file) if shape.columns else _of_owner(headers, file)
    columns = {name: header for name, header in file.columns.items() if name != "regressor"}
    layout = with_positions(table, chosen, PRICE_HEADERS, replace(file, columns=columns))
    if shape.symbol_column is not None and not layout.symbol:
        layout.positions["symbol"] = shape.symbol_column
    return _without_tickers(layout, file)


def _without_tickers(layout: Layout, file: FileSettings) -> Layout:
    """Do not take tickers such as LOW for fields. C, H and L are fields only if all three occur."""
    letters = {
        name: layout.headers[position].strip()
        for name, position in layout.positions.items()
        if len(layout.headers[position].strip()) == 1 and layout.headers[position].isascii()
    }
    are_bars = letters.keys() >= {"high", "low", "close"} and len(layout.own) <= WIDEST_BARS
    tickers = {name for name, letter in letters.items() if letter.isupper() and not are_bars}
    if layout.symbol and layout.symbol in layout.headers:  # so the other headers are names too
        tickers = set(layout.positions)
    tickers -= {"date", "time", *file.columns}
    positions = {name: p for name, p in layout.positions.items() if name not in tickers}
    return replace(layout, positions=positions)


def _pointed_at(headers: list[str], file: FileSettings) -> list[int]:
    """The columns of values that the settings single out."""
    wanted = [header for name, header in file.columns.items() if name in VALUES]
    if file.price not in PRICES:
        wanted.append(file.price)
    matches = map(Layout(headers, {}).locate_all, wanted)
    return [positions[0] for positions in matches if len(positions) == 1]


def _of_symbol(
    table: RawTable, headers: list[str], shape: TableShape, file: FileSettings
) -> Layout:
    """The series of a wide table that `symbol` names, or whose column another setting names."""
    headers = list(headers)
    for column in shape.columns:
        header = headers[column.position]
        says_enough = header == column.symbol or meaning(header) == meaning(column.field)
        if not (column.field and says_enough):
            headers[column.position] = column.field or column.symbol
    symbols = {column.position: column.symbol for column in shape.columns}
    regressors = regressor_columns(headers, file)
    names = list(dict.fromkeys(symbols[p] for p in symbols if file.symbol or p not in regressors))
    pointed = {symbols[p] for p in _pointed_at(headers, file) if p in symbols}
    chosen = choose_symbol(table, names, file.symbol or min(pointed, default=None))
    if others := pointed - {chosen}:
        raise InputError(
            f"{table.name}: the settings ask for columns of both {chosen} and {min(others)}. Keep "
            "those of one; to join the two, list the file twice, with settings for each."
        )
    stamps = next(column.stamps for column in shape.columns if column.symbol == chosen)
    ignored = {position for position, symbol in symbols.items() if symbol != chosen}
    ignored |= {p for p, kind in enumerate(shape.kinds) if kind == "dates" and p not in stamps}
    return Layout(headers, {}, frozenset(ignored), chosen)


def _of_owner(headers: list[str], file: FileSettings) -> Layout:
    """A table of one series, less any extra columns such as vix_close that belong to another."""
    meanings = [meaning(header) for header in headers]
    owners = [PRICE_HEADERS.owner(header) for header in headers]
    regressors = regressor_columns(headers, file)
    closes = [p for p, name in enumerate(meanings) if name in CLOSES and p not in regressors]
    priced = list(dict.fromkeys(owners[position] for position in closes))
    pointed = [owners[p] for p in _pointed_at(headers, file) if meanings[p] in CLOSES]
    asked = [owner for owner in priced if file.symbol and same_symbol(owner, file.symbol)]
    only_owner = priced[0] if len(priced) == 1 else ""
    chosen = [*pointed, *asked, only_owner][0]
    given = [m for m, owner in zip(meanings, owners, strict=True) if owner == chosen]
    ignored = frozenset(
        position
        for position, (name, owner) in enumerate(zip(meanings, owners, strict=True))
        if name in PRICES
        and owner != chosen
        and (owner in priced or name in given or meanings.count(name) > 1)
    )
    return Layout(headers, {}, ignored | regressors, chosen if chosen in asked else "")


def regressor_columns(headers: list[str], file: FileSettings) -> frozenset[int]:
    """The regressor's columns, unless it is one of the series' own, such as its rv."""
    if "regressor" not in file.columns:
        return frozenset()
    position = Layout(headers, {}).locate(file.columns["regressor"])
    if position is None:
        return frozenset()
    if owner := PRICE_HEADERS.owner(headers[position]):
        return frozenset(p for p, text in enumerate(headers) if PRICE_HEADERS.owner(text) == owner)
    return frozenset() if meaning(headers[position]) else frozenset([position])
