"""Write results as CSV or Parquet, at full precision."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from tailcast.reports.text import spreadsheet_safe

_USERS_NAMES = ("series", "model", "rival")  # columns whose text may come from a user's file


def write_forecasts(table: pd.DataFrame, path: Path) -> None:
    """One series' forecasts as Parquet, for the later steps."""
    rows = pa.Table.from_pandas(table)
    pq.write_table(rows, path, **_compression(rows.schema))


def write_csv(frames: Iterable[pd.DataFrame], path: str | Path) -> None:
    """Frames with the same columns, one after the other."""
    tables = [pa.Table.from_pandas(frame, preserve_index=False) for frame in frames]
    write_rows(tables, tables[0].schema, path)


def write_rows(tables: Iterable[pa.Table], schema: pa.Schema, path: str | Path) -> None:
    """Write tables with the columns of `schema` to one file, in the format of its suffix.

    Only one table is held in memory at a time.
    """
    if Path(path).suffix == ".parquet":
        with pq.ParquetWriter(path, schema, **_compression(schema)) as writer:
            for table in tables:
                writer.write_table(table)
        return
    with Path(path).open("wb") as file:
        if schema.names:
            file.write(",".join(schema.names).encode() + b"\n")  # Arrow would quote the names
        for table in tables:
            if len(table):
                csv.write_csv(
                    _for_spreadsheets(table), file, csv.WriteOptions(include_header=False)
                )


def _compression(schema: pa.Schema) -> dict[str, object]:
    """VaR and ES never repeat, and compress best byte by byte. The rest suit a dictionary."""
    floats = [field.name for field in schema if field.type == pa.float64()]
    risks = [name for name in floats if name.partition("_")[0] in ("var", "es")]
    return {
        "compression": "zstd",
        "use_dictionary": [name for name in schema.names if name not in risks],
        "use_byte_stream_split": risks or False,
    }


def _for_spreadsheets(table: pa.Table) -> pa.Table:
    """Dates without a time of day, and no name that a spreadsheet would run as a formula."""
    columns = dict(zip(table.column_names, table.columns, strict=True))
    if "date" in columns:
        columns["date"] = columns["date"].cast(pa.date32())
    for name in columns.keys() & _USERS_NAMES:
        if any(spreadsheet_safe(text) != text for text in columns[name].unique().to_pylist()):
            columns[name] = pa.array(map(spreadsheet_safe, columns[name].to_pylist()))
    return pa.table(columns)
