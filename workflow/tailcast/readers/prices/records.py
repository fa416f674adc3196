"""Read a table's dates and numbers. Files of prices, forecasts and P&L share this step."""

import re

import numpy as np

from tailcast.errors import InputError
from tailcast.readers.formats.calendar_text import FIRST_YEAR, LAST_YEAR, looks_like_date
from tailcast.readers.formats.numbers import decimal_marks, is_number, read_numbers
from tailcast.readers.formats.stamps import Stamps, read_stamps
from tailcast.readers.formats.table import RawTable, check_calculated, distinct
from tailcast.readers.notes import Notes, count, listing
from tailcast.readers.prices.columns import Layout, choose_symbol
from tailcast.readers.settings import FileSettings

EARLIEST, LATEST = (np.datetime64(str(year), "us") for year in (FIRST_YEAR, LAST_YEAR))


def dated_rows(
    table: RawTable, layout: Layout, file: FileSettings, notes: Notes
) -> tuple[RawTable, Stamps]:
    """The rows that have a date and the wanted symbol, and their time stamps."""
    date, time = layout.positions["date"], layout.positions.get("time")
    check_calculated(table, [date])
    stamps = read_stamps(table, date, time, file, notes)
    keep = ~np.isnat(stamps.clock)
    if not keep.all():
        _check_undated(table, layout, keep, notes)
    if (remote := (stamps.clock < EARLIEST) | (stamps.clock > LATEST)).any():
        row = remote.argmax()
        raise InputError(
            f"{table.where(row)}: the year of {stamps.clock[row]!s:.10} is wrong. Correct it."
        )
    column = layout.positions.get("symbol")
    if column is not None:
        texts, codes = distinct(table.columns[column])
        symbols = list(dict.fromkeys(texts[code] for code in np.unique(codes[keep]) if texts[code]))
        if symbols:
            chosen = choose_symbol(table, symbols, file.symbol)
            wanted = (chosen,) if len(symbols) > 1 else (chosen, "")
            keep &= np.array([text in wanted for text in texts])[codes]
    if not keep.any():
        raise InputError(f"{table.name} has no row with a date. Write dates as 2015-01-05.")
    if keep.all():
        return table, stamps
    utc = None if stamps.utc is None else stamps.utc[keep]
    return table.filter(keep), Stamps(stamps.clock[keep], utc)


def numbers(
    table: RawTable, layout: Layout, positions: dict[str, int], file: FileSettings
) -> dict[str, np.ndarray]:
    """The columns at `positions` as floats."""
    check_calculated(table, positions.values())
    marks = {} if file.decimal else decimal_marks(table, positions.values())
    return {
        name: read_numbers(table, position, file.decimal or marks[position], layout.label(position))
        for name, position in positions.items()
    }


def _check_undated(table: RawTable, layout: Layout, dated: np.ndarray, notes: Notes) -> None:
    """Refuse a row of data without a date. Blank rows, remarks and totals are only dropped."""
    undated = table.filter(~dated)
    last = table.lines[dated][-1] if dated.any() else np.inf
    filled = np.zeros(len(undated), dtype=bool)
    numeric = filled.copy()
    for position in layout.own:
        texts, codes = distinct(undated.columns[position])
        filled |= np.array([bool(text) for text in texts])[codes]
        if position != layout.positions["date"]:
            numeric |= np.array([is_number(text) for text in texts])[codes]
    texts, codes = distinct(undated.columns[layout.positions["date"]])
    meant = np.array([looks_like_date(text) or bool(re.match(r"\d", text)) for text in texts])
    wrong = numeric & (meant[codes] | (undated.lines < last))
    if wrong.any():
        row = wrong.argmax()
        text = texts[codes[row]][:40]
        cause = f"{text!r} is not a date" if text else "the date is missing"
        raise InputError(
            f"{undated.where(row)}: {cause}. Write it as 2015-01-05; if day and month were "
            "mistaken, set `date_order`."
        )
    if filled.any():
        notes.add(
            "dropped",
            f"{table.name} has {count(filled.sum(), table.unit)} with text but no date, at "
            f"{listing(undated.lines[filled], 5)}. Such rows were left out.",
        )
