"""Every file format as `Table`s. The content decides the format, never the file's name."""

import csv
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.data.notes import Notes, listing
from tailcast.data.reading.decoding import as_utf8
from tailcast.data.reading.delimited import NoTable, read_delimited
from tailcast.data.reading.r_objects import R_OBJECT, R_WORKSPACES, r_frames
from tailcast.data.reading.table import Table, check_rows
from tailcast.data.reading.unpacking import ZIP, Content, contents
from tailcast.data.settings import FileSettings
from tailcast.errors import InputError

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
MAX_CELLS = 100_000_000


def read_tables(file: FileSettings, notes: Notes, every_sheet: bool = False) -> list[Table]:
    """The table in a file, or those of a zip archive.

    Of several sheets or R objects with data `sheet` must choose one, unless `every_sheet` is set.
    """
    tables = []
    for name, data in contents(Path(file.path).expanduser()):
        sheets = _sheets(name, data, file, notes)
        if len(sheets) == 1:
            tables += sheets.values()
        elif every_sheet:
            tables += [replace(table, name=f"{key} in {name}") for key, table in sheets.items()]
        else:
            _choose(name, "sheet", list(sheets), None)
    return tables


def _sheets(name: str, data: Content, file: FileSettings, notes: Notes) -> dict[str, Table]:
    magic = data[:8]
    if magic.startswith(b"PAR1"):
        return {name: _parquet(name, bytes(data))}
    if magic.startswith((ZIP, OLD_EXCEL)):
        return _workbook(name, bytes(data), file.sheet, notes)
    if magic.startswith((*R_WORKSPACES, R_OBJECT)):
        return _r_data(name, bytes(data), file.sheet)
    return {name: read_delimited(name, as_utf8(name, data, file.encoding, notes), notes)}


def from_pandas(name: str, data: pd.DataFrame | pd.Series) -> Table:
    """A frame's index and columns; several levels of labels become several rows of heading."""
    frame = data.to_frame(data.name or "") if isinstance(data, pd.Series) else data
    check_rows(name, len(frame))
    depth = frame.columns.nlevels
    labels = [label if depth > 1 else (label,) for label in frame.columns]
    series = [frame.iloc[:, position] for position in range(frame.shape[1])]
    index = frame.index
    numbered = index.dtype.kind in "iu" and index.name is None and index.max() < 19_000_000
    if not numbered:
        labels = [(level or "",) * depth for level in index.names] + labels
        series = [pd.Series(index.get_level_values(n)) for n in range(index.nlevels)] + series
    heading = [[str(label[row]) for label in labels] for row in range(depth)]
    if isinstance(frame.columns, pd.RangeIndex):
        heading = []
    return Table(name, [_arrow(column) for column in series], np.arange(len(frame)) + 1, heading)


def _arrow(column: pd.Series) -> pa.ChunkedArray:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if column.dtype.kind not in "iufM":
        column = column.astype(str)
    cells = pa.array(column, from_pandas=True)
    return cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])


@contextmanager
def _library(name: str, kind: str) -> Iterator[None]:
    """Turn whatever a format's library raises on a damaged file into our one error."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as problem:
        raise InputError(
            f"{name} cannot be read as {kind} ({problem}). Export it again, or save it as CSV."
        ) from None


def _check_cells(name: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{name} spans over {MAX_CELLS:,} cells, the limit. Keep fewer columns.")


def _parquet(name: str, data: bytes) -> Table:
    import pyarrow.parquet as pq

    with _library(name, "Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data))
        check_rows(name, file.metadata.num_rows)
        _check_cells(name, file.metadata.num_rows * file.metadata.num_columns)
        return from_pandas(name, file.read(use_threads=False).to_pandas(use_threads=False))


def _workbook(name: str, data: bytes, wanted: str | int | None, notes: Notes) -> dict[str, Table]:
    tables = {}
    with _library(name, "an Excel workbook"), pd.ExcelFile(io.BytesIO(data)) as book:
        sheets = [str(sheet) for sheet in book.sheet_names]
        for sheet in sheets if wanted is None else [_choose(name, "sheet", sheets, wanted)]:
            if data.startswith(ZIP):
                extent = book.book[sheet]
                _check_cells(name, (extent.max_row or 0) * (extent.max_column or 0))
            grid = book.parse(sheet, header=None, dtype=object, na_filter=False)
            try:
                tables[sheet] = read_delimited(name, _as_text(grid), notes, unit="row")
            except NoTable:
                if wanted is not None or (not tables and sheet == sheets[-1]):
                    raise
    return tables


def _as_text(grid: pd.DataFrame) -> bytes:
    """A sheet as text, since it can have the same titles, footers and typed dates as a CSV file."""
    rows = ([" ".join(str(cell).split()) for cell in row] for row in grid.to_numpy())
    if grid.shape[1] == 1:  # a CSV file that Excel opened without splitting its lines
        return "\n".join(row[0] for row in rows).encode()
    out = io.StringIO()
    csv.writer(out, delimiter="\t", lineterminator="\n").writerows(rows)
    return out.getvalue().encode()


def _r_data(name: str, data: bytes, wanted: str | int | None) -> dict[str, Table]:
    with _library(name, "R data"):
        frames = r_frames(name, data)
    if not frames:
        raise InputError(
            f"{name} holds no data frame, xts object or matrix with names. Save one, with dates."
        )
    keys = list(frames) if wanted is None else [_choose(name, "table", list(frames), wanted)]
    return {key: from_pandas(name, frames[key]) for key in keys}


def _choose(name: str, noun: str, names: list[str], wanted: str | int | None) -> str:
    if wanted is None and len(names) == 1:
        return names[0]
    if str(wanted) in names:
        return str(wanted)
    if isinstance(wanted, int) and wanted <= len(names):
        return names[wanted - 1]
    cause = f"has several {noun}s with data" if wanted is None else f"has no {noun} {wanted!r}"
    raise InputError(f"{name} {cause}. Set `sheet` to one of {listing(map(repr, names))}.")
