"""Split the lines of a delimited file into columns, by a fast route if they are regular."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tailcast.errors import InputError
from tailcast.readers.formats.calendar_text import looks_like_date
from tailcast.readers.formats.table import check_rows, is_text
from tailcast.readers.notes import Notes, count, listing

BLOCK = 1 << 20
TYPED_FROM_BYTES = BLOCK


@dataclass(frozen=True)
class DataLines:
    """The data lines of the file `name`. `skipped` is the number of lines above them."""

    name: str
    text: memoryview
    delimiter: str
    width: int
    skipped: int

    def columns(self, first_rows: list[list[str]], notes: Notes) -> list[pa.ChunkedArray]:
        blocks = np.array_split(np.frombuffer(self.text, np.uint8), len(self.text) // BLOCK + 1)
        lines = 1 + sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)
        check_rows(self.name, lines)
        if len(self.text) > TYPED_FROM_BYTES:
            with suppress(ValueError):
                return self._typed(*_plain_types(first_rows, self.width), lines)
        try:
            columns = self._as_text(self.text)
        except pa.ArrowInvalid:
            try:
                columns = self._as_text(self._evened(notes))
            except pa.ArrowInvalid:  # the first row has swallowed all the others
                raise self._open_quote(self.skipped + 1) from None
        if len(columns[0]) < lines:
            self._check_quotes(columns)
        return columns

    def _options(self, types: list[pa.DataType], decimal: str, multiline: bool) -> dict[str, Any]:
        names = [str(position) for position in range(self.width)]
        return {
            "read_options": pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            "parse_options": pyarrow.csv.ParseOptions(
                delimiter=self.delimiter,
                ignore_empty_lines=False,  # so that rows keep their line numbers
                newlines_in_values=multiline,
            ),
            "convert_options": pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=dict(zip(names, types, strict=True)),
                decimal_point=decimal,
            ),
        }

    def _typed(self, types: list[pa.DataType], decimal: str, lines: int) -> list[pa.ChunkedArray]:
        """Convert block by block into the final arrays. Raises ValueError at any surprise."""
        arrays = {
            position: np.empty(lines, kind.to_pandas_dtype())
            for position, kind in enumerate(types)
            if kind != pa.string()
        }
        chunks: list[list[pa.Array]] = [[] for _ in types]
        row = 0
        source = pa.BufferReader(pa.py_buffer(self.text))
        with pyarrow.csv.open_csv(source, **self._options(types, decimal, False)) as batches:
            for batch in batches:
                for position, cells in enumerate(batch.columns):
                    if position in arrays:
                        arrays[position][row : row + len(batch)] = cells.to_numpy(False)
                    else:
                        chunks[position].append(cells)
                row += len(batch)
        if row != lines:
            raise ValueError("a quote spans lines")
        return [pa.chunked_array(chunks[n] or [pa.array(arrays[n])]) for n in range(self.width)]

    def _as_text(self, text: memoryview | bytes) -> list[pa.ChunkedArray]:
        options = self._options([pa.string()] * self.width, ".", True)
        return pyarrow.csv.read_csv(pa.BufferReader(pa.py_buffer(text)), **options).columns

    def _check_quotes(self, columns: list[pa.ChunkedArray]) -> None:
        """Refuse an unclosed quote, after which the parser silently joins lines into one cell."""
        for column in filter(is_text, columns):
            swallowed = pc.match_substring_regex(column, r"\n.*\d[-/.]?\d\d.*[,;\t|].*\d")
            if (row := pc.index(swallowed, True).as_py()) >= 0:
                raise self._open_quote(self.skipped + row + 1)

    def _open_quote(self, line: int) -> InputError:
        return InputError(f"{self.name}, line {line}: a quote is never closed. Close it.")

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        source = io.TextIOWrapper(io.BytesIO(self.text), encoding="utf-8", newline="")
        line = self.skipped
        try:
            for cells in csv.reader(source, delimiter=self.delimiter, skipinitialspace=True):
                line += 1
                yield line, cells
        except csv.Error:
            raise self._open_quote(line + 1) from None

    def _evened(self, notes: Notes) -> bytes:
        """The rows padded or cut to the same number of fields."""
        out = io.StringIO()
        writer = csv.writer(out, delimiter=self.delimiter, lineterminator="\n")
        short, line, last_short = [], 0, 0
        for line, cells in self._rows():
            if len(cells) != self.width and any(map(looks_like_date, cells[:3])):
                if any(cell.strip() for cell in cells[self.width :]):
                    raise InputError(
                        f"{self.name}, line {line} has {len(cells)} fields where the others have "
                        f"{self.width}. Correct it; a number with {self.delimiter!r} needs quotes."
                    )
                if len(cells) < self.width:
                    short.append(line)
                    last_short = out.tell()
            writer.writerow((cells + [""] * self.width)[: self.width])
        if short == [line]:
            out.truncate(last_short)
            notes.add("dropped", f"The last line of {self.name} is cut off and was left out.")
        elif short:
            notes.add(
                "warning",
                f"{self.name} has {count(len(short), 'line')} with fewer fields than the others, "
                f"at {listing(short, 5)}. The missing fields were taken to be the last ones.",
            )
        return out.getvalue().encode()


def _plain_types(data: list[list[str]], width: int) -> tuple[list[pa.DataType], str]:
    """The columns that the parser can convert as it goes, which halves the time for large files.

    These are ISO stamps, and decimals that cannot be groups of thousands. If a later row
    disagrees, the parser stops, and the file is read as text after all.
    """
    columns = [" ".join(row[n] for row in data if n < len(row)) for n in range(width)]
    mark = "," if any(re.search(r"\d,\d", column) for column in columns) else "."
    types = [pa.string()] * width
    for position, column in enumerate(columns):
        if re.fullmatch(r"(\d{4}-\d\d-\d\d[ T][\d:]{5,8} ?)+", column):
            types[position] = pa.timestamp("us")
        elif all(re.fullmatch(rf"-?\d+([{mark}]\d+)?", cell) for cell in column.split()):
            is_decimal = re.search(rf"[{mark}](\d\d?|\d{{4,}})\b", column)
            types[position] = pa.float64() if is_decimal else pa.string()
    return types, mark
