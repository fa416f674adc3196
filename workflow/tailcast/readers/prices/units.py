"""Convert values to decimal log returns and their powers, and remove missing-value codes."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from tailcast.readers.formats.table import RawTable, is_text
from tailcast.readers.notes import Notes
from tailcast.readers.prices.columns import Layout
from tailcast.readers.prices.records import numbers
from tailcast.readers.prices.vocabulary import CRSP_PRICES, SQUARE_ROOTS, plain
from tailcast.readers.settings import POWERS, RETURN_KINDS, RETURNS, SCALES, FileSettings

NO_VALUE = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -999999)
NO_RETURN = (*NO_VALUE, 999, 9999, 99999, 999999)
CRSP_CODES = (-44, -55, -66, -77, -88, -99)
CRSP_LETTERS = r"^\s*\.?[A-Z]\s*$"
CRSP_RETURNS = ("ret", "retx", "dlyret")
SIMPLE_RETURNS = re.compile(r"(simple|arithmetic).*|retx|dlyretx?|dret[wn]d|[ve]wret[dx]|sprtrn")


@dataclass(frozen=True, eq=False)
class Values:
    """Columns under our names, and what settings or headers said about the units of `return`."""

    columns: dict[str, np.ndarray]
    units: tuple[str, ...]


def read_values(
    table: RawTable,
    layout: Layout,
    positions: dict[str, int],
    clock: np.ndarray,
    file: FileSettings,
    notes: Notes,
) -> Values:
    headers = {name: plain(layout.headers[position]) for name, position in positions.items()}
    is_crsp = any(plain(header) in ("permno", "prc") for header in layout.headers)
    if headers.get("return") in CRSP_RETURNS:
        table, had_letters = _without_letters(table, positions["return"])
        is_crsp = is_crsp or had_letters
    columns = numbers(table, layout, positions, file)
    units_of_return = file.units
    for name, position in positions.items():
        column, label = columns[name], f"{layout.label(position)} of {table.name}"
        if headers[name] in CRSP_PRICES:
            text = "CRSP's minus signs, which mark midpoints of bid and ask, were removed."
            notes.add_if_any("assumed", text, clock[column < 0] if name == "close" else ())
            column = np.abs(column)
        if name not in POWERS:
            columns[name] = column
            continue
        coded = np.isin(column, NO_RETURN)
        if headers[name] in CRSP_RETURNS and "percent" not in file.units:
            is_crsp = is_crsp or bool(np.isin(column, CRSP_CODES).any())
        if name in RETURNS and "percent" not in file.units:
            coded |= np.isin(column, CRSP_CODES)
        if coded.any():
            text = f"In {label}, {column[coded][0]:g} was taken as a code for a missing value."
            notes.add("dropped", text, clock[coded])
            # An empty cell means a holiday. Infinity marks a trading day whose return is unknown.
            column = np.where(coded, np.inf if name == "return" else np.nan, column)
        if name in file.squared or headers[name] in SQUARE_ROOTS:
            column = column * np.abs(column)  # a wrong sign stays visible
        units = _units(name, layout.headers[position], is_crsp, file)
        if is_text(table.columns[position]) and any("%" in t for t in table.sample(position)):
            units = (*units, "percent")  # the cells' own signs have been applied
        elif "percent" in units:
            column = column / 100 ** POWERS[name]
        if name in RETURNS and "simple" in units:
            with np.errstate(divide="ignore", invalid="ignore"):
                column = np.log1p(column)
        if name == "return":
            units_of_return = units
        columns[name] = column
    return Values(columns, units_of_return)


def _without_letters(table: RawTable, position: int) -> tuple[RawTable, bool]:
    """CRSP writes a letter for the reason why a return is missing."""
    cells = table.columns[position]
    if not is_text(cells) or not pc.any(pc.match_substring_regex(cells, CRSP_LETTERS)).as_py():
        return table, False
    columns = list(table.columns)
    columns[position] = pc.replace_substring_regex(cells, CRSP_LETTERS, "")
    return replace(table, columns=columns), True


def _units(name: str, header: str, is_crsp: bool, file: FileSettings) -> tuple[str, ...]:
    """The `units` setting, with what it leaves open taken from the header of the returns."""
    units = set(file.units)
    if name in RETURNS and not units & set(SCALES) and "%" in header:
        units.add("percent")
    if name in RETURNS and not units & set(RETURN_KINDS):
        if SIMPLE_RETURNS.fullmatch(plain(header)) or (is_crsp and plain(header) == "ret"):
            units.add("simple")
        elif re.search(r"(?i)log|\bln|对数", header):
            units.add("log")
    return tuple(sorted(units))
