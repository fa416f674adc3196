"""Delimited text as a `Table`: find the delimiter and the first row of data, then read it all."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.csv

from tailcast.data.notes import Notes, listing
from tailcast.data.reading.calendar_text import looks_like_date
from tailcast.data.reading.table import Table, check_rows
from tailcast.errors import InputError

BLANKS = " "
DELIMITERS = ("\t", ";", "|", ",", "，", BLANKS)
HEAD_LINES = 300
HEAD_BYTES = 1 << 20
MAX_COLUMNS = 5_000
MAX_FOOTER_LINES = 30
# Blanks part cells, except the one between a date and its time.
BETWEEN_CELLS = re.compile(rb" {2,}|\t+| (?!\d\d?:\d\d|[AP]M\b)")


class NoTable(InputError):
    """No row holds both a date and a number."""


def read_delimited(name: str, text: bytes, notes: Notes, unit: str = "line") -> Table:
    check_rows(name, text.count(b"\n"))
    lines = text[:HEAD_BYTES].split(b"\n", HEAD_LINES)[:HEAD_LINES]
    head = [line.decode(errors="replace") for line in lines]
    delimiter, first, width = _layout(name, head)
    if width > MAX_COLUMNS:
        raise InputError(f"{name} has {width:,} columns, over the limit of {MAX_COLUMNS:,}.")
    rows = [_split(line, delimiter) for line in head[first:]]
    heading = _heading(head[:first], delimiter, [row for row in rows if _is_data(row)])

    start = sum(len(line) + 1 for line in lines[:first])
    body = memoryview(text)[start : _end_of_data(text, delimiter)]
    if delimiter == BLANKS:
        cleaned = re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", body)
        body, delimiter = memoryview(BETWEEN_CELLS.sub(b"\t", cleaned)), "\t"
    elif not delimiter.isascii():
        body, delimiter = memoryview(bytes(body).replace(delimiter.encode(), b"\t")), "\t"
    try:
        cells = _parse(body, delimiter, width)
    except pa.ArrowInvalid:
        cells = _parse(_evened(name, body, delimiter, width, first, notes), delimiter, width)
    return Table(name, cells.columns, np.arange(len(cells)) + first + 1, heading, unit)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        line, delimiter = BETWEEN_CELLS.sub(b"\t", line.strip().encode()).decode(), "\t"
    with suppress(csv.Error):
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [cell.strip() for cell in cells]
    return []


def _is_data(cells: list[str]) -> bool:
    """Whether a row has a date and, in another cell, something like a number."""
    numbers = [bool(re.match(r"\W{0,4}(?:[A-Z]{1,3}\W{0,2})?\d", cell)) for cell in cells]
    return any(
        looks_like_date(cell, serial=index == 0) and sum(numbers) > numbers[index]
        for index, cell in enumerate(cells[:40])
    )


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
    # Rows with a date but no values yet are data too.
    while first_row and any(map(looks_like_date, _split(head[first_row - 1], delimiter)[:1])):
        first_row -= 1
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
        if re.match(r'[\s"]*\d', line) or any(map(looks_like_date, _split(line, delimiter)[:3])):
            if _is_data(_split(line, delimiter)) or re.match(r'[\s"]*\d', line):
                return end
        end = max(start - 1, 0)
    return len(text)


def _parse(body: memoryview | bytes, delimiter: str, width: int) -> pa.Table:
    names = [str(index) for index in range(width)]
    return pyarrow.csv.read_csv(
        pa.BufferReader(pa.py_buffer(body)),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 22),
        pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )


def _evened(
    name: str, body: memoryview, delimiter: str, width: int, first: int, notes: Notes
) -> bytes:
    """The same rows, all of one width: the slow path, for ragged files."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\n")
    source = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="")
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    short, line = [], first
    try:
        for line, cells in enumerate(reader, start=first + 1):
            if len(cells) != width and any(map(looks_like_date, cells[:3])):
                if any(cell.strip() for cell in cells[width:]):
                    raise InputError(
                        f"{name}, line {line} has {len(cells)} fields where the others have "
                        f"{width}. Mend the line; a number that holds {delimiter!r} needs quotes."
                    )
                if len(cells) < width and any(cells[1:]):
                    short.append(line)
            writer.writerow((cells + [""] * width)[:width])
    except csv.Error:
        raise InputError(f"{name}, line {line + 1}: a quote is never closed. Mend it.") from None
    if short:
        notes.add(
            "warning",
            f"In {name}, line {listing(short, 5)} has fewer fields than the others and may be cut "
            "off. The missing fields were taken to be the last ones.",
        )
    return out.getvalue().encode()
