"""A file's cells as they were read, before we know what each column holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcast.errors import InputError
from tailcast.readers.notes import listing

MAX_ROWS = 10_000_000
MAX_CELLS = 100_000_000
UNCALCULATED = "#UNCALCULATED"  # stands for a workbook's formula that has no value

Distinct = tuple[list[str], np.ndarray]


@dataclass(frozen=True, eq=False)
class RawTable:
    """Columns of text or of typed values. `heading` holds the title and header rows above them."""

    name: str
    columns: list[pa.ChunkedArray]
    lines: np.ndarray
    """Each row's number as the user sees it in an editor or spreadsheet."""
    heading: list[list[str]] = field(default_factory=list)
    unit: str = "row"
    origin: date | None = None
    """The date numbered 0, if the file says so."""
    is_one_series: bool = False
    """Whether it was cut out of a table of many series, and so needs no further splitting."""

    def __len__(self) -> int:
        return len(self.lines)

    def where(self, row: Any) -> str:
        return f"{self.name}, {self.unit} {self.lines[row]}"

    def heading_rows(self) -> list[list[str]]:
        """The rows above the data, each with a cell for every column."""
        width = len(self.columns)
        return [(row + [""] * width)[:width] for row in self.heading]

    def filter(self, keep: np.ndarray) -> Self:
        if keep.all():
            return self
        mask = pa.array(keep)
        return replace(self, columns=[c.filter(mask) for c in self.columns], lines=self.lines[keep])

    def sample(self, column: int, size: int = 100) -> list[str]:
        """Up to `size` non-empty cells, evenly spaced over a column, as text."""
        cells = self.columns[column]
        rows = np.linspace(0, len(cells) - 1, min(size, len(cells))).astype(int)
        if cells.num_chunks == 1:
            taken = cells.chunk(0).take(rows).to_pylist()
        else:  # taking from several chunks would first join them
            taken = [cells[row].as_py() for row in rows]
        texts = (str(cell).strip() for cell in taken if cell is not None)
        return [text for text in texts if text]


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"{name} has {rows:,} rows, over the limit of {MAX_ROWS:,}. "
            "Keep one symbol, fewer years or coarser bars."
        )


def check_headers(table: RawTable, headers: list[str]) -> None:
    """Refuse rows that have more fields than there are headers."""
    width = len(table.columns)
    if len(headers) < width and table.sample(width - 1):
        raise InputError(
            f"{table.where(0)} has {width} fields under {len(headers)} headers. If numbers hold "
            "commas, export the file with quotes around them or with semicolons between fields."
        )


def filled_from_left(row: list[str]) -> list[str]:
    """Fill empty cells from the left, since a merged cell's text is only in its first column."""
    filled = row[:1]
    for cell in row[1:]:
        filled.append(cell or filled[-1])
    return filled


def choose_sheet(name: str, sheets: list[str], wanted: str | int | None) -> str:
    """The worksheet or R object that `sheet` names, or numbers from 1."""
    if str(wanted) in sheets:
        return str(wanted)
    if isinstance(wanted, int) and wanted <= len(sheets):
        return sheets[wanted - 1]
    choices = f"Set `sheet` to one of {listing(map(repr, sheets))}"
    if wanted is None:
        raise InputError(
            f"{name} has several sheets with data. {choices}, or read them all with "
            "tailcast.load_panel."
        )
    raise InputError(f"{name} has no sheet {wanted!r}. {choices}.")


def check_calculated(table: RawTable, positions: Iterable[int]) -> None:
    for cells in (table.columns[position] for position in positions):
        if is_text(cells) and (row := pc.index(cells, UNCALCULATED).as_py()) >= 0:
            raise uncalculated(table.where(row))


def uncalculated(where: str) -> InputError:
    return InputError(
        f"{where}: the formulas were never calculated, so the file does not hold their values. "
        "Open it in a spreadsheet program, recalculate and save it."
    )


def is_text(cells: pa.ChunkedArray) -> bool:
    return pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type)


def distinct(cells: pa.ChunkedArray) -> Distinct:
    """The distinct texts of a column, and for each row the index of its text.

    Millions of bars have only thousands of dates and times, so plain Python can parse those.
    """
    encoded = cells.cast(pa.string()).fill_null("").dictionary_encode().combine_chunks()
    return [text.strip() for text in encoded.dictionary.to_pylist()], encoded.indices.to_numpy()
