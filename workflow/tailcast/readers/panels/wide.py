"""A wide table: series side by side, with one column of dates or each with its own."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from tailcast.errors import InputError
from tailcast.readers.formats.numbers import decimal_marks, read_numbers
from tailcast.readers.formats.table import RawTable
from tailcast.readers.notes import Notes
from tailcast.readers.panels.series_table import SeriesTable
from tailcast.readers.prices.columns import Layout
from tailcast.readers.prices.headings import Column
from tailcast.readers.prices.records import dated_rows
from tailcast.readers.prices.shape import TableShape
from tailcast.readers.prices.unnamed import look_like_returns
from tailcast.readers.prices.vocabulary import meaning
from tailcast.readers.settings import VALUES, FileSettings

COLUMNS_FOR_DECIMAL_MARK = 20


@dataclass(frozen=True, eq=False)
class _Cells:
    """A column as written, and as numbers. `numbers` is None if a cell is not a number."""

    field: str
    written: pa.ChunkedArray
    numbers: np.ndarray | None

    @property
    def known(self) -> np.ndarray:
        return np.empty(0) if self.numbers is None else self.numbers[~np.isnan(self.numbers)]


def side_by_side(
    table: RawTable, shape: TableShape, file: FileSettings, notes: Notes
) -> list[SeriesTable]:
    """Each series' columns, with its dates."""
    # Columns that we do not know, such as volumes, matter only if the series has no others.
    valued = {column.symbol for column in shape.columns if meaning(column.field) in VALUES}
    wanted = [c for c in shape.columns if c.symbol not in valued or meaning(c.field) in VALUES]
    blocks: dict[tuple[int, ...], list[Column]] = {}
    for column in _told_apart(wanted):
        blocks.setdefault(column.stamps, []).append(column)
    series = []
    for stamps, block in blocks.items():
        series += _block(table, list(stamps), block, shape.kinds, file, notes)
    return series


def _told_apart(columns: list[Column]) -> list[Column]:
    """Number repeated names, as in 'KO (2)', since such columns are different series."""
    seen: Counter[tuple[str, str]] = Counter()
    renamed = []
    for column in columns:
        seen[column.symbol, column.field] += 1
        number = seen[column.symbol, column.field]
        symbol = column.symbol if number == 1 else f"{column.symbol} ({number})"
        renamed.append(replace(column, symbol=symbol))
    return renamed


def _block(
    table: RawTable,
    stamps: list[int],
    columns: list[Column],
    kinds: list[str],
    file: FileSettings,
    notes: Notes,
) -> list[SeriesTable]:
    """Cut out series that share a column of dates. The dates are parsed only once."""
    numeric = [column.position for column in columns if kinds[column.position] == "numbers"]
    file = replace(file, decimal=file.decimal or _decimal_mark(table, numeric))
    names = ["date", "time"][: len(stamps)]
    kept = [*stamps, *(column.position for column in columns)]
    table = replace(table, columns=[table.columns[position] for position in kept], heading=[])
    layout = Layout([""] * len(kept), {name: n for n, name in enumerate(names)})
    table, times = dated_rows(table, layout, file, notes)
    dates = replace(table, columns=table.columns[: len(stamps)], heading=[names])
    if times.utc is None:
        dates = replace(dates, columns=[pa.chunked_array([times.clock])], heading=[["date"]])

    by_symbol: dict[str, list[_Cells]] = {}
    for position, column in enumerate(columns, len(stamps)):
        numbers = _numbers_or_none(table, position, file.decimal or ".")
        cells = _Cells(column.field, table.columns[position], numbers)
        by_symbol.setdefault(column.symbol, []).append(cells)
    known = [own[0].known for own in by_symbol.values() if len(own[0].known)]
    mostly_returns = 2 * sum(map(look_like_returns, known)) > len(known)
    return [
        _series_table(name, own, dates, mostly_returns, file) for name, own in by_symbol.items()
    ]


def _series_table(
    symbol: str, own: list[_Cells], dates: RawTable, mostly_returns: bool, file: FileSettings
) -> SeriesTable:
    """One series, without its empty rows: its holidays, and days outside its history."""
    names, fields = dates.heading[0], [cells.field or symbol for cells in own]
    roles: dict[str, str | int] = {name: n for n, name in enumerate(names, 1)}
    only_other_price = len(own) == 1 and meaning(own[0].field) in ("open", "high", "low")
    if not own[0].field or only_other_price:
        roles[_role(own[0].known, mostly_returns)] = len(names) + 1
        file = replace(file, price="close")
    elif file.columns.get("regressor") in fields:
        roles["regressor"] = file.columns["regressor"]
    columns = [*dates.columns, *(cells.written for cells in own)]
    table = replace(dates, columns=columns, heading=[[*names, *fields]])
    filled = np.zeros(len(table), dtype=bool)
    for cells in own:
        filled |= True if cells.numbers is None else ~np.isnan(cells.numbers)
    return SeriesTable(symbol, table.filter(filled), replace(file, columns=roles))


def _decimal_mark(table: RawTable, positions: list[int]) -> str:
    """The table's one decimal mark, judged from a sample of its columns."""
    step = len(positions) // COLUMNS_FOR_DECIMAL_MARK + 1
    marks = list(decimal_marks(table, positions[::step]).values())
    return max(".,", key=marks.count)


def _numbers_or_none(table: RawTable, position: int, mark: str) -> np.ndarray | None:
    """None if a cell is not a number. The error is reported when that series is read."""
    try:
        return read_numbers(table, position, mark, "")
    except InputError:
        return None


def _role(numbers: np.ndarray, mostly_returns: bool) -> str:
    """Whether a column holds closes or returns.

    In a table of mostly returns, only a column of large positive numbers holds closes.
    """
    is_price = len(numbers) > 0 and numbers.min() > 0 and np.median(numbers) > 1
    return "return" if mostly_returns and not is_price else "close"
