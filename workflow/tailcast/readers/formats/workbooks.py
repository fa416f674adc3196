"""The sheets of an Excel or OpenDocument workbook as `RawTable`s."""

import csv
import io
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pyarrow.compute as pc

from tailcast.readers.formats.delimited import NoTable, read_delimited
from tailcast.readers.formats.table import (
    UNCALCULATED,
    RawTable,
    choose_sheet,
    is_text,
    uncalculated,
)
from tailcast.readers.formats.workbook_checks import inspected
from tailcast.readers.notes import Notes, listing
from tailcast.readers.prices.columns import header_row
from tailcast.readers.prices.vocabulary import MAIN_VALUES, PRICE_HEADERS, meaning
from tailcast.readers.settings import FileSettings

SHARE_OF_NOTES = 0.25
FEW_ROWS = 10


def read_workbook(name: str, data: bytes, file: FileSettings, notes: Notes) -> dict[str, RawTable]:
    """The sheet that the settings name, or else every sheet of data."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    workbook = inspected(name, data, notes)
    tables: dict[str, RawTable] = {}
    remarks: dict[str, Notes] = {}
    problems: dict[int, NoTable] = {}
    with CalamineWorkbook.from_filelike(io.BytesIO(workbook.data)) as book:
        sheets = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if file.sheet is not None:
            sheets = [choose_sheet(name, sheets, file.sheet)]
        for sheet in sheets:
            rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            text, remarks[sheet] = _as_text(rows, file.decimal), Notes()
            try:
                table = read_delimited(name, text, remarks[sheet], unit="row")
                tables[sheet] = replace(table, origin=workbook.origin)
            except NoTable as problem:
                has_formulas = UNCALCULATED.encode() in text
                problems[len(text)] = NoTable(str(uncalculated(name))) if has_formulas else problem
    if not tables:
        raise problems[max(problems)] if problems else NoTable(f"{name} has no worksheet.")
    tables = _without_notes(name, tables, notes)
    notes.extend(note for sheet in tables for note in remarks[sheet])
    return tables


def _as_text(rows: list[list[Any]], decimal: str | None) -> bytes:
    """A sheet as text, since it can have the same titles, footers and typed dates as a CSV file."""
    lines: Iterable[list[str]] = ([_cell(cell, decimal) for cell in row] for row in rows)
    if rows and len(rows[0]) == 1:  # a CSV file that Excel opened without splitting its lines
        return "\n".join(line[0] for line in lines).encode()
    out = io.StringIO()
    csv.writer(out, delimiter="\t", lineterminator="\n").writerows(lines)
    return out.getvalue().encode()


def _cell(value: Any, decimal: str | None) -> str:
    if not isinstance(value, float):
        return " ".join(str(value).split())
    if value.is_integer():
        return str(int(value))
    text = repr(value)
    if text[-4:-3] == ".":
        text += "0"  # 1.234 could be taken for a group of thousands
    return text.replace(".", decimal or ".")


def _rows_of_numbers(table: RawTable) -> int:
    """How many rows begin with a digit in the two columns that have most such rows."""
    counts = [
        pc.sum(pc.match_substring_regex(cells, r"^\W?\d")).as_py() if is_text(cells) else len(cells)
        for cells in table.columns
    ]
    return int(min(sorted(counts)[-2:]))


def _without_notes(name: str, tables: dict[str, RawTable], notes: Notes) -> dict[str, RawTable]:
    """Drop sheets of contents or notes. They may hold a few dates, but no headers of prices."""
    if len(tables) == 1:
        return tables
    rows = {sheet: _rows_of_numbers(table) for sheet, table in tables.items()}
    main = max(rows, key=lambda sheet: rows[sheet])
    main_headers = header_row(tables[main], PRICE_HEADERS)

    def is_data(sheet: str) -> bool:
        if rows[sheet] >= max(SHARE_OF_NOTES * rows[main], min(FEW_ROWS, rows[main])):
            return True
        headers = header_row(tables[sheet], PRICE_HEADERS)
        return headers == main_headers or any(meaning(text) in MAIN_VALUES for text in headers)

    kept = {sheet: table for sheet, table in tables.items() if is_data(sheet)}
    if others := [repr(sheet) for sheet in tables if sheet not in kept]:
        text = f"In {name}, {listing(others)} had few rows and no prices, so was not read."
        notes.add("assumed", f"{text} See `sheet`.")
    return kept
