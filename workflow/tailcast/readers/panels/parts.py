"""Read files, folders and tables into parts. A part is what one table holds of one series."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.errors import InputError
from tailcast.readers.formats.detection import read_tables
from tailcast.readers.formats.table import RawTable
from tailcast.readers.notes import Note, Notes
from tailcast.readers.panels.folders import files_in
from tailcast.readers.panels.holidays import filled_holidays, padded_ends
from tailcast.readers.panels.identity import stem
from tailcast.readers.panels.long import one_below_another
from tailcast.readers.panels.series_table import SeriesTable
from tailcast.readers.panels.wide import side_by_side
from tailcast.readers.prices.choosing import regressor_columns
from tailcast.readers.prices.columns import header_row
from tailcast.readers.prices.quotes import Quotes, read_quotes
from tailcast.readers.prices.shape import find_shape
from tailcast.readers.prices.vocabulary import PRICE_HEADERS, plain
from tailcast.readers.settings import VALUES, FileSettings, SeriesSettings

PADDING = "Rows that repeat the first or last price beyond the series' span were left out."
HOLIDAYS = "Days that seem to be holidays, filled with the last price, were left out."


@dataclass(frozen=True, eq=False)
class SeriesPart:
    """One table's rows for one series, or the reason why they cannot be read.

    Attributes:
        name: The symbol in a table of many, and otherwise the name of the sheet or file.
        origin: The table's name, for messages.
        file: The settings that the user gave for its file.
    """

    name: str
    origin: str
    file: FileSettings
    quotes: Quotes | None = None
    notes: tuple[Note, ...] = ()
    problem: str = ""
    is_one_of_many: bool = False

    @property
    def is_only_regressor(self) -> bool:
        return self.quotes is not None and self.quotes.rows.columns.empty


def parts_of_files(settings: SeriesSettings) -> list[SeriesPart]:
    parts = []
    for entry in settings.files:
        paths = files_in(entry.path)
        for path in paths:
            file = replace(entry, path=str(path), is_alone=entry.is_alone and len(paths) == 1)
            parts += _parts_of_file(file, settings.timezone)
    pa.default_memory_pool().release_unused()  # or the parser's buffers count against the job
    return parts


def _parts_of_file(file: FileSettings, timezone: str | None) -> list[SeriesPart]:
    path, notes = Path(file.path), Notes()
    try:
        tables = read_tables(file, notes, every_sheet=True)
    except InputError as problem:
        if not path.exists():
            raise
        return [SeriesPart(stem(path.name), path.name, file, problem=str(problem))]
    parts = []
    for table in tables:
        name = stem(table.name.removesuffix(f" in {path.name}"))
        parts += parts_of_table(name, table, file, timezone, notes)
    return parts


def parts_of_table(
    name: str, table: RawTable, file: FileSettings, timezone: str | None, notes: Notes
) -> list[SeriesPart]:
    """Read each series in a table. If there is only one, it is called `name`."""
    shared = Notes(notes)
    try:
        series = _split(table, file, shared)
    except InputError:
        series = []  # reading it as one series words the problem as `load` does
    if sum(not _is_regressor(cells.symbol, file) for cells in series) < 2:
        return [_read(SeriesTable(name, table, file), file, timezone, notes)]
    parts = []
    for cells in series:
        empty = SeriesPart(
            cells.symbol, table.name, file, problem=f"{table.name} has no values for it."
        )
        part = _read(cells, file, timezone, shared) if len(cells.table) else empty
        parts.append(replace(part, is_one_of_many=True))
    return _without_fills(parts)


def _split(table: RawTable, file: FileSettings, notes: Notes) -> list[SeriesTable]:
    """The cells of each series. The list is empty if there is only one, or settings pick one."""
    if file.symbol or not len(table):
        return []
    shape = find_shape(table, file, guess=True)
    table = replace(table, is_one_series=True)
    if shape.symbol_column is not None:
        return one_below_another(table, shape, file)
    if file.columns.keys() & set(VALUES) or not shape.columns:
        return []
    if "regressor" in file.columns:
        regressor = regressor_columns(header_row(table, PRICE_HEADERS), file)
        assets = {column.symbol for column in shape.columns if column.position not in regressor}
        if len(assets) < 2:
            return []
    return side_by_side(table, shape, file, notes)


def _read(
    cells: SeriesTable, file: FileSettings, timezone: str | None, earlier: Notes
) -> SeriesPart:
    notes = Notes(earlier)
    try:
        quotes = read_quotes(cells.table, cells.file, timezone, notes)
    except InputError as problem:
        return SeriesPart(cells.symbol, cells.table.name, file, problem=str(problem))
    if _is_regressor(cells.symbol, file) and quotes.regressor is None and "close" in quotes.rows:
        quotes = replace(quotes, rows=quotes.rows[[]], regressor=quotes.rows["close"])
    return SeriesPart(cells.symbol, cells.table.name, file, quotes, (*notes,))


def _is_regressor(name: str, file: FileSettings) -> bool:
    wanted = file.columns.get("regressor")
    return isinstance(wanted, str) and plain(wanted) == plain(name)


def _without_fills(parts: list[SeriesPart]) -> list[SeriesPart]:
    levels = {n: _levels(part.quotes) for n, part in enumerate(parts) if part.quotes is not None}
    daily = {n: prices for n, prices in levels.items() if prices is not None}
    if len(daily) < 2:
        return parts
    prices, cleaned = pd.concat(daily, axis=1, sort=True), list(parts)
    for find, text in ((padded_ends, PADDING), (filled_holidays, HOLIDAYS)):
        filled = find(prices)
        prices = pd.DataFrame(np.where(filled, np.nan, prices), prices.index, prices.columns)
        for n in filled.columns[filled.any()]:
            cleaned[n] = _without_days(cleaned[n], filled.index[filled[n]], text)
    return cleaned


def _levels(quotes: Quotes) -> pd.Series | None:
    """A daily series' prices, or its cumulative returns if it has no prices."""
    names = [name for name in ("close", "return") if name in quotes.rows]
    if quotes.is_bars or not names:
        return None
    values = quotes.rows[names[0]]
    if not (values.index.is_unique and values.index.is_monotonic_increasing):
        values = values[~values.index.duplicated()].sort_index()
    return values if names[0] == "close" else values.cumsum().round(12)


def _without_days(part: SeriesPart, days: pd.Index, reason: str) -> SeriesPart:
    assert part.quotes is not None
    rows, notes = part.quotes.rows, Notes(part.notes)
    notes.add("dropped", f"{reason} To keep them, read the series alone with `symbol`.", days)
    quotes = replace(part.quotes, rows=rows[~rows.index.isin(days)])
    return replace(part, quotes=quotes, notes=(*notes,))
