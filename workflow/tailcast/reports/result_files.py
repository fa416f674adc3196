"""Write results as CSV or Parquet, at full precision."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from tailcast.reports.text import spreadsheet_safe

ROWS_AT_ONCE = 100_000
_USERS_NAMES = ("series", "model", "rival")  # columns whose text may come from a user's file


def write_forecasts(table: pd.DataFrame, path: Path) -> None:
    """One series' forecasts as Parquet, for the later steps."""
    rows = pa.Table.from_pandas(table)
    pq.write_table(rows, path, **_compression(rows.schema))


def write_csv(frame: pd.DataFrame, path: str | Path) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False)
    write_rows([table], table.schema, path)


def write_rows(tables: Iterable[pa.Table], schema: pa.Schema, path: str | Path) -> None:
    """Write tables to one file with the columns of `schema`, in the format of the file's suffix.

    A column that a table lacks is left empty. Only one table is held in memory at a time.
    """
    filled = (_with_columns(table, schema) for table in tables if len(table))
    if Path(path).suffix == ".parquet":
        with pq.ParquetWriter(path, schema, **_compression(schema)) as writer:
            for table in filled:
                writer.write_table(table.cast(schema))
        return
    with Path(path).open("wb") as file:
        file.write(",".join(schema.names).encode())
        for table in filled:
            for rows in table.to_batches(ROWS_AT_ONCE):
                file.write(_csv_lines(rows))
        if schema.names:
            file.write(b"\n")


def _with_columns(table: pa.Table, schema: pa.Schema) -> pa.Table:
    columns = []
    for field in schema:
        column = table[field.name] if field.name in table.column_names else pa.nulls(len(table))
        columns.append(column if pa.types.is_dictionary(column.type) else column.cast(field.type))
    return pa.table(columns, schema.names)


def _is_risk(name: str, kind: pa.DataType) -> bool:
    """Whether a column is a VaR or an ES. Unlike the other columns' values, these never repeat."""
    return kind == pa.float64() and name.partition("_")[0] in ("var", "es")


def _compression(schema: pa.Schema) -> dict[str, object]:
    risks = [field.name for field in schema if _is_risk(field.name, field.type)]
    return {
        "compression": "zstd",
        "use_dictionary": [name for name in schema.names if name not in risks],
        "use_byte_stream_split": risks or False,
    }


def _csv_lines(rows: pa.RecordBatch) -> pa.Buffer:
    """The rows as Arrow's CSV writer gives them, but with the line break before each row.

    This is faster than that writer because it formats each distinct value of a column only once.
    A column with a single value is not even repeated: it becomes a prefix of the next column.
    """
    fields, prefix = [], "\n"
    for name, column in zip(rows.schema.names, rows.columns, strict=True):
        values, codes = _distinct_values(name, column)
        texts = _formatted(name, values)
        if len(texts) == 1 and name != rows.schema.names[-1]:
            prefix += f"{texts[0].as_py()},"
            continue
        if prefix:
            texts = pc.binary_join_element_wise(prefix, texts, "")
        fields.append(texts if codes is None else texts.take(codes))
        prefix = ""
    lines = pc.binary_join_element_wise(*fields, ",")
    _, offsets, characters = lines.buffers()
    return characters.slice(0, int(np.frombuffer(offsets, np.int32)[len(lines)]))


def _distinct_values(name: str, column: pa.Array) -> tuple[pa.Array, pa.Array | None]:
    """The distinct values and each row's position among them, or the column itself and None."""
    if _is_risk(name, column.type) or pa.types.is_null(column.type):
        return column, None
    if pa.types.is_dictionary(column.type) and column.null_count:
        column = column.dictionary_decode()
    encoded = pc.dictionary_encode(column, null_encoding="encode")
    return encoded.dictionary, encoded.indices


def _formatted(name: str, values: pa.Array) -> pa.Array:
    """Text in quotes, dates without a time of day, and nothing for a missing value."""
    if values.type in (pa.string(), pa.large_string()):
        texts = values.to_pylist()
        if name in _USERS_NAMES:
            texts = [text and spreadsheet_safe(text) for text in texts]
        return pa.array(["" if text is None else _quoted(text) for text in texts], pa.string())
    if name == "date":
        values = values.cast(pa.date32())
    return values.cast(pa.string()).fill_null("")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
