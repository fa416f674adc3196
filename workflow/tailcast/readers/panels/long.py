"""A long table: series one below another, with a column of symbols."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailcast.readers.formats.stamps import read_stamps
from tailcast.readers.formats.table import RawTable, distinct
from tailcast.readers.notes import Notes
from tailcast.readers.panels.series_table import SeriesTable
from tailcast.readers.prices.shape import TableShape
from tailcast.readers.settings import FileSettings


def one_below_another(table: RawTable, shape: TableShape, file: FileSettings) -> list[SeriesTable]:
    """Each series' rows. The list is empty if the dated rows all have the same symbol."""
    position, stamps = shape.symbol_column, shape.stamps
    assert position is not None
    texts, codes = distinct(table.columns[position])
    # Texts that differ only in blanks around them are one symbol.
    numbers, symbols = pd.factorize(np.array(texts, dtype=object))
    codes = numbers[codes]
    time = stamps[1] if len(stamps) > 1 else None
    dated = ~np.isnat(read_stamps(table, stamps[0], time, file, Notes()).clock)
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
    series = []
    for code in present:
        rows = slice(int(ends[code]), int(ends[code + 1]))
        own = replace(table, columns=[c[rows] for c in columns], lines=table.lines[order[rows]])
        series.append(SeriesTable(symbols[code] or "rows without a symbol", own, settings))
    return series
