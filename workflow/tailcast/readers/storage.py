"""One Parquet file for a dataclass that holds several tables and a few plain values.

The tables lie side by side, the shorter ones padded with nulls, under column names such as
`daily.close`. Their lengths, the notes and the other fields are JSON in the file's metadata.
"""

import json
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any, Self

from tailcast.errors import InputError
from tailcast.readers.notes import Note

METADATA_KEY = b"tailcast"
MOST_DAILY_ROWS = 20_000


def _key(table: str, label: object) -> str:
    """A column's name in the file. A series called 'date' must not clash with the index."""
    return f"{table}:date" if label == "date" else f"{table}.{label}"


def stored_notes(path: str | Path) -> tuple[Note, ...]:
    """The notes of a stored object. This reads none of its tables, and does not import pandas."""
    import pyarrow.parquet as pq

    return _notes(json.loads(pq.read_schema(path).metadata[METADATA_KEY]))


def _notes(about: dict[str, Any]) -> tuple[Note, ...]:
    return tuple(Note(kind, text, tuple(dates)) for kind, text, dates in about["notes"])


class Stored:
    """Gives `write` and `read` to a dataclass of date-indexed frames, notes and JSON values."""

    def write(self: Any, path: str | Path) -> None:
        import pandas as pd
        import pyarrow as pa
        import pyarrow.parquet as pq

        values = {field.name: getattr(self, field.name) for field in fields(self)}
        notes = [astuple(note) for note in values.pop("notes")]
        frames = {name: x for name, x in values.items() if isinstance(x, pd.DataFrame)}
        values = {name: x for name, x in values.items() if name not in frames}
        longest = max(map(len, frames.values()), default=0)
        columns = {}
        for name, frame in frames.items():
            named = [(_key(name, label), column) for label, column in frame.items()]
            for key, column in [(f"{name}.date", frame.index), *named]:
                array = pa.array(column.to_numpy())
                padding = pa.nulls(longest - len(array), array.type)
                columns[key] = pa.chunked_array([array, padding])
        shapes = {name: [len(frame), frame.columns.tolist()] for name, frame in frames.items()}
        about = {"type": type(self).__name__, "frames": shapes, "values": values, "notes": notes}
        table = pa.table(columns, metadata={METADATA_KEY: json.dumps(about)})
        # Dictionary encoding pays only for bars, whose dates and prices repeat.
        pq.write_table(table, path, use_dictionary=longest > MOST_DAILY_ROWS)

    @classmethod
    def read(cls, path: str | Path) -> Self:
        import pandas as pd
        import pyarrow.parquet as pq

        with pq.ParquetFile(path) as file:
            table = file.read(use_threads=False)
        about = json.loads((table.schema.metadata or {}).get(METADATA_KEY, "{}"))
        if about.get("type") != cls.__name__:
            raise InputError(
                f"{Path(path).name} was not written by {cls.__name__}.write. "
                "Read price files with tailcast.load."
            )
        values = about["values"]
        values["notes"] = _notes(about)
        for name, (length, labels) in about["frames"].items():
            rows = table.slice(0, length)
            values[name] = pd.DataFrame(
                {label: rows[_key(name, label)].to_numpy() for label in labels},
                index=pd.DatetimeIndex(rows[f"{name}.date"].to_numpy(), name="date"),
            )
        return cls(**{k: tuple(v) if isinstance(v, list) else v for k, v in values.items()})
