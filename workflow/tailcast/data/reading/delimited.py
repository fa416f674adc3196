"""Delimited text as a `Table`: find the delimiter and the first row of data, then read it all."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tailcast.data.notes import Notes, count, listing
from tailcast.data.reading.calendar_text import looks_like_date
from tailcast.data.reading.numbers import MISSING
from tailcast.data.reading.table import Table, check_rows, is_text
from tailcast.errors import InputError

BLANKS = " "
DELIMITERS = ("\t", ";", "|", ",", "，", BLANKS)
HEAD_LINES = 120
HEAD_BYTES = 1 << 20
TYPED_FROM_BYTES = 1 << 20
MAX_COLUMNS = 5_000
MAX_FOOTER_LINES = 30
NUMBER_LIKE = re.compile(r"\W{0,4}(?:[A-Z]{1,3}\W{0,2})?\d")
# Blanks part cells, except the one between a date and its time.
BETWEEN_CELLS = re.compile(rb" {2,}|\t+| (?!\d\d?:\d\d|[AP]M\b)")


class NoTable(InputError):
    """No row holds both a date and a number."""


def read_delimited(name: str, text: bytes, notes: Notes, unit: str = "line") -> Table:
    check_rows(name, line_count := _count_lines(text))
    lines = text[:HEAD_BYTES].split(b"\n", HEAD_LINES)[:HEAD_LINES]
    head = [line.decode(errors="replace") for line in lines]
    delimiter, first, width = _layout(name, head)
    if width > MAX_COLUMNS:
        raise InputError(f"{name} has {width:,} columns, over the limit of {MAX_COLUMNS:,}.")
    rows = [_split(line, delimiter) for line in head[first:]]
    data = [row for row in rows if _is_data(row)]
    heading = _heading(head[:first], delimiter, data)

    start = sum(len(line) + 1 for line in lines[:first])
    body = memoryview(text)[start : _end_of_data(text, delimiter)]
    if delimiter == BLANKS:
        cleaned = re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", body)
        body, delimiter = memoryview(BETWEEN_CELLS.sub(b"\t", cleaned)), "\t"
    elif not delimiter.isascii():
        body, delimiter = memoryview(bytes(body).replace(delimiter.encode(), b"\t")), "\t"
    cells = None
    if len(body) > TYPED_FROM_BYTES:
        with suppress(pa.ArrowInvalid):
            cells = _parse(body, delimiter, *_plain_types(data, width))
    if cells is None:
        try:
            cells = _parse(body, delimiter, [pa.string()] * width)
        except pa.ArrowInvalid:
            evened = _evened(name, body, delimiter, width, first, notes)
            cells = _parse(evened, delimiter, [pa.string()] * width)
    if first + len(cells) < line_count and b'"' in text:
        _check_quotes(name, cells, first)
    return Table(
        name,
        cells.columns,
        np.arange(first + 1, first + 1 + len(cells), dtype=np.int32),
        heading,
        unit,
    )


def _count_lines(text: bytes) -> int:
    """`text.count(b"\\n")`, at several times its speed."""
    blocks = np.array_split(np.frombuffer(text, np.uint8), len(text) // HEAD_BYTES + 1)
    return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        line, delimiter = BETWEEN_CELLS.sub(b"\t", line.strip().encode()).decode(), "\t"
    with suppress(csv.Error):
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [cell.strip() for cell in cells]
    return []


def _is_data(cells: list[str]) -> bool:
    """Whether a row has a date and, in another cell, something like a number or a lack of one."""
    if len(cells) < 2:
        return False
    if looks_like_date(cells[0], serial=True):
        return any(map(NUMBER_LIKE.match, cells[1:])) or all(map(MISSING.fullmatch, cells[1:]))
    numbers = [bool(NUMBER_LIKE.match(cell)) for cell in cells[:40]]
    return any(sum(numbers) > numbers[n] and looks_like_date(cells[n]) for n in range(len(numbers)))


def _layout(name: str, head: list[str]) -> tuple[str, int, int]:
    """The delimiter, the index of the first line of data, and the number of columns."""
    found = {}
    for delimiter in DELIMITERS:
        rows = [_split(line, delimiter) if delimiter in line else [] for line in head]
        if data := {index: len(row) for index, row in enumerate(rows) if _is_data(row)}:
            found[delimiter] = data
    if not found:
        first = next((line.strip() for line in head if line.strip()), None)
        if first is None:
            raise NoTable(f"{name} is empty.")
        if first.startswith(("<", "{", "[")) and not first.upper().startswith(("<DATE", "<TICK")):
            raise NoTable(f"{name} holds a web page, XML or JSON, not a table. Export it as CSV.")
        raise NoTable(
            f"{name} has no row with both a date and a number. It begins {first[:80]!r}. "
            "Give a row a day or a bar, with dates such as 2015-01-05."
        )
    most = max(map(len, found.values()))
    delimiter, widths = next((d, rows) for d, rows in found.items() if 2 * len(rows) > most)
    width = Counter(widths.values()).most_common(1)[0][0]
    first_row = min(widths)
    # A title may hold a date and a number too, but then a header stands between it and the data.
    for index in range(first_row + 1, min(first_row + 10, max(widths))):
        words = [cell for cell in _split(head[index], delimiter) if cell]
        few_above = sum(line < index for line in widths) <= 3
        is_header = len(words) > 1 and all(word[0].isalpha() for word in words)
        if few_above and is_header and index not in widths and head[index] not in head[:first_row]:
            first_row = min(line for line in widths if line > index)
    return delimiter, first_row, width


def _heading(lines: list[str], delimiter: str, data: list[list[str]]) -> list[list[str]]:
    """The lines above the data, cut into cells that line up with the columns."""
    width = Counter(map(len, data)).most_common(1)[0][0]
    filled = max(max(i for i, cell in enumerate(row) if cell) + 1 for row in data)
    rows = []
    for line in lines:
        cells = _split(line.lstrip("# "), delimiter)
        if delimiter == BLANKS and len(wide := re.split(r"\s{2,}", line.strip())) == width:
            cells = wide
        elif len(cells) == 1 and len(line.split()) == filled:
            cells = line.split()  # TongDaXin parts headers by blanks whatever parts the data
        if delimiter == BLANKS and len(cells) == width + 1 and ":" in data[0][0]:
            del cells[1]  # the time has stayed with its date
        if len(cells) == filled - 1 and _has_row_names(cells, data):
            cells.insert(0, "")
        if any(cells):
            rows.append(cells)
    return rows


def _has_row_names(header: list[str], data: list[list[str]]) -> bool:
    """R's write.table gives the column of row names no header, not even an empty one."""
    if all(row[0].isdigit() and not looks_like_date(row[0], serial=True) for row in data):
        return True
    return not re.search("(?i)dat|time|day|日|时", header[0])


def _end_of_data(text: bytes, delimiter: str) -> int:
    """Where the data ends, before any source line. Such lines would force the slow path."""
    end = len(text)
    for _ in range(MAX_FOOTER_LINES):
        start = text.rfind(b"\n", 0, end) + 1
        line = text[start:end].decode(errors="replace")
        if re.match(r'[\s"]*\d', line) or _is_data(_split(line, delimiter)):
            return end
        end = max(start - 1, 0)
    return len(text)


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


def _parse(
    body: memoryview | bytes, delimiter: str, types: list[pa.DataType], decimal: str = "."
) -> pa.Table:
    names = [str(index) for index in range(len(types))]
    return pyarrow.csv.read_csv(
        pa.BufferReader(pa.py_buffer(body)),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
        pyarrow.csv.ParseOptions(
            delimiter=delimiter,
            ignore_empty_lines=False,  # so that rows keep their line numbers
            newlines_in_values=set(types) == {pa.string()},
        ),
        pyarrow.csv.ConvertOptions(
            check_utf8=False,
            column_types=dict(zip(names, types, strict=True)),
            decimal_point=decimal,
        ),
    )


def _check_quotes(name: str, cells: pa.Table, first: int) -> None:
    """A stray quote swallows the lines after it into one cell, and the parser says nothing."""
    for column in filter(is_text, cells.columns):
        swallowed = pc.match_substring_regex(column, r"\n.*\d[-/.]?\d\d.*[,;\t|].*\d")
        if (row := pc.index(swallowed, True).as_py()) >= 0:
            raise InputError(f"{name}, line {first + row + 1}: a quote is never closed. Mend it.")


def _evened(
    name: str, body: memoryview, delimiter: str, width: int, first: int, notes: Notes
) -> bytes:
    """The same rows, all of one width: the slow path, for ragged files."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    source = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")
    rows = _rows(name, csv.reader(source, delimiter=delimiter, skipinitialspace=True), first)
    short, line, last_row = [], first, 0
    for line, cells in enumerate(rows, start=first + 1):
        if len(cells) != width and any(map(looks_like_date, cells[:3])):
            if any(cell.strip() for cell in cells[width:]):
                raise InputError(
                    f"{name}, line {line} has {len(cells)} fields where the others have {width}. "
                    f"Mend the line; a number that holds {delimiter!r} needs quotes."
                )
            if len(cells) < width:
                short.append(line)
                last_row = out.tell()
        writer.writerow((cells + [""] * width)[:width])
    if short == [line]:
        out.truncate(last_row)
        notes.add("dropped", f"The last line of {name} is cut off and was left out.")
    elif short:
        notes.add(
            "warning",
            f"{name} has {count(len(short), 'line')} with fewer fields than the others, at "
            f"{listing(short, 5)}. The missing fields were taken to be the last ones.",
        )
    return out.getvalue().encode()


def _rows(name: str, reader: Iterator[list[str]], first: int) -> Iterator[list[str]]:
    line = first
    try:
        for cells in reader:
            line += 1
            yield cells
    except csv.Error:
        raise InputError(f"{name}, line {line + 1}: a quote is never closed. Mend it.") from None
