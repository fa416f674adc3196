"""A long table: series one below another, with a column of symbols."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.readers.formats.stamps import read_stamps
from tailcast.readers.formats.table import Table, distinct
from tailcast.readers.notes import Notes
from tailcast.readers.panels.series_table import Piece, are_whole, stamp_columns
from tailcast.readers.prices import headings
from tailcast.readers.prices.columns import Layout
from tailcast.readers.prices.headings import meaning
from tailcast.readers.prices.vocabulary import PRICE_HEADERS
from tailcast.readers.settings import FileSettings


def one_below_another(table: Table, kinds: list[str], file: FileSettings) -> list[Piece]:
    """The series of a long table, which has a column of symbols."""
    position = _symbol_column(table, kinds, file)
    if position is None:
        return []
    texts, codes = distinct(table.columns[position])
    # Texts that differ only in blanks around them are one symbol.
    numbers, symbols = pd.factorize(np.array(texts, dtype=object))
    codes = numbers[codes]
    stamps = stamp_columns(table, kinds, file)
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
    stamps = stamp_columns(table, kinds, file)
    ranked = [(found, p) for p, text in enumerate(headers) if (found := PRICE_HEADERS.find(text))]
    for (name, _), position in sorted(ranked):
        if (
            name == "symbol"
            and position not in stamps
            and _could_be_symbols(table, position, kinds)
        ):
            return position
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
        return are_whole(table, position)
    return kinds[position] != "empty" and not pa.types.is_temporal(table.columns[position].type)


def _distinct_rows(table: Table, positions: list[int]) -> int:
    cells = pa.table({str(position): table.columns[position] for position in positions})
    return len(cells.group_by(cells.column_names, use_threads=False).aggregate([]))
