"""The CSV files that people open, and the forecasts that the rules hand each other."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from tailcast.reports.text import spreadsheet_safe


def write_forecasts(table: pd.DataFrame, path: Path) -> None:
    """As Parquet, for later steps. Floats pack better byte by byte, and names by dictionary."""
    floats = [name for name in table if name.startswith(("var_", "es_")) or name in ("var", "es")]
    table.to_parquet(
        path,
        compression="zstd",
        use_dictionary=[name for name in table if name not in floats],
        use_byte_stream_split=floats if len(table) else False,
    )


def write_csv(frames: Iterable[pd.DataFrame], path: str | Path) -> None:
    """Frames with the same columns, one after the other, at full precision."""
    with Path(path).open("wb") as file:
        for frame in frames:
            if frame.columns.empty or list(frame.columns) == ["series"]:
                continue
            if not file.tell():
                file.write(",".join(frame.columns).encode() + b"\n")
            names = {
                column: _safe(frame[column])
                for column in frame.columns.intersection(["series", "model", "rival"])
            }
            table = pa.Table.from_pandas(frame.assign(**names), preserve_index=False)
            if "date" in frame and len(frame):
                place = table.column_names.index("date")
                table = table.set_column(place, "date", table["date"].cast(pa.date32()))
            csv.write_csv(table, file, csv.WriteOptions(include_header=False))


def _safe(names: pd.Series) -> pd.Series:
    changed = {x: spreadsheet_safe(x) for x in names.unique() if spreadsheet_safe(x) != x}
    return names.replace(changed) if changed else names
