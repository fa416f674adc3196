"""Read a file in any supported format. The format is detected from the content, not the name."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.errors import InputError
from tailcast.readers.formats.decoding import as_utf8
from tailcast.readers.formats.delimited import read_delimited
from tailcast.readers.formats.r_objects import R_OBJECT, R_WORKSPACES, r_frames
from tailcast.readers.formats.table import MAX_CELLS, RawTable, check_rows, choose_sheet
from tailcast.readers.formats.unpacking import ZIP, Content, contents
from tailcast.readers.formats.workbooks import read_workbook
from tailcast.readers.notes import Notes
from tailcast.readers.settings import FileSettings

WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")  # the second begins an xls file
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")


def read_tables(file: FileSettings, notes: Notes, every_sheet: bool = False) -> list[RawTable]:
    """The table in a file, or the tables in a zip archive.

    If several sheets or R objects hold data, the `sheet` setting must choose one, unless
    `every_sheet` is true.
    """
    tables: list[RawTable] = []
    for name, data in contents(Path(file.path).expanduser()):
        sheets = _sheets(name, data, file, notes)
        if len(sheets) == 1:
            tables += sheets.values()
        elif every_sheet:
            tables += [replace(table, name=f"{key} in {name}") for key, table in sheets.items()]
        else:
            choose_sheet(name, list(sheets), None)
    return tables


def _sheets(name: str, data: Content, file: FileSettings, notes: Notes) -> dict[str, RawTable]:
    magic = data[:16]
    if magic.startswith(WORKBOOKS):
        with _library(name, "a workbook"):
            return read_workbook(name, bytes(data), file, notes)
    if magic.startswith((*R_WORKSPACES, R_OBJECT)):
        return _r_data(name, bytes(data), file.sheet)
    if file.sheet is not None and file.is_alone:
        notes.add("dropped", f"`sheet` has nothing to act on: {name} is not a workbook.")
    if magic.startswith(b"PAR1"):
        return {name: _parquet(name, bytes(data))}
    if STATA.match(magic):
        return {name: _stata(name, bytes(data))}
    return {name: read_delimited(name, as_utf8(name, data, file.encoding, notes), notes)}


def from_pandas(name: str, data: pd.DataFrame | pd.Series) -> RawTable:
    """Convert a frame's index and columns. Each level of column labels becomes a header row."""
    frame = data.to_frame(data.name or "") if isinstance(data, pd.Series) else data
    check_rows(name, len(frame))
    depth = frame.columns.nlevels
    labels = [label if depth > 1 else (label,) for label in frame.columns]
    series = [frame.iloc[:, position] for position in range(frame.shape[1])]
    index = frame.index
    numbered = index.dtype.kind in "iu" and index.name is None and not (index >= 19_000_000).any()
    if not numbered:
        labels = [(level or "",) * depth for level in index.names] + labels
        series = [pd.Series(index.get_level_values(n)) for n in range(index.nlevels)] + series
    heading = [[str(label[row]) for label in labels] for row in range(depth)]
    if isinstance(frame.columns, pd.RangeIndex):
        heading = []
    return RawTable(name, [_arrow(column) for column in series], np.arange(len(frame)) + 1, heading)


def _arrow(column: pd.Series) -> pa.ChunkedArray:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if column.dtype.kind not in "iufM":
        column = column.astype(str)
    cells = pa.array(column, from_pandas=True)
    return cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])


@contextmanager
def _library(name: str, kind: str) -> Iterator[None]:
    """Turn any exception that a library raises on a damaged file into an `InputError`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except BaseException as problem:
        # A library written in Rust reports some faults as a panic, which is no Exception.
        if not isinstance(problem, Exception) and type(problem).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name} cannot be read as {kind} ({str(problem)[:200] or 'too large'}). Export it "
            "again, or save it as CSV."
        ) from None


def _parquet(name: str, data: bytes) -> RawTable:
    import pyarrow.parquet as pq

    with _library(name, "Parquet"):
        file = pq.ParquetFile(pa.BufferReader(data))
        check_rows(name, file.metadata.num_rows)
        if file.metadata.num_rows * file.metadata.num_columns > MAX_CELLS:
            raise InputError(f"{name} has over {MAX_CELLS:,} cells, the limit. Keep fewer columns.")
        return from_pandas(name, file.read(use_threads=False).to_pandas(use_threads=False))


def _r_data(name: str, data: bytes, wanted: str | int | None) -> dict[str, RawTable]:
    with _library(name, "R data"):
        frames = r_frames(name, data)
        if not frames:
            raise InputError(
                f"{name} holds no data frame, xts object or matrix with names. Save one with dates."
            )
        keys = list(frames) if wanted is None else [choose_sheet(name, list(frames), wanted)]
        return {key: from_pandas(name, frames[key]) for key in keys}


def _stata(name: str, data: bytes) -> RawTable:
    with _library(name, "a Stata file"):
        frame = pd.read_stata(io.BytesIO(data))
        for column in frame.select_dtypes("float32"):  # or 101.51 would become 101.51000214
            frame[column] = frame[column].to_numpy().astype(str).astype(float)
        return from_pandas(name, frame)
