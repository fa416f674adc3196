"""Read delimited text: find its delimiter, its header rows, and where the data starts and ends."""

import csv
import re
from collections import Counter
from contextlib import suppress

import numpy as np

from tailcast.errors import InputError
from tailcast.readers.formats.calendar_text import looks_like_date
from tailcast.readers.formats.numbered import PLAIN_NUMBER, could_count_time
from tailcast.readers.formats.numbers import MISSING
from tailcast.readers.formats.parsing import DataLines
from tailcast.readers.formats.table import RawTable
from tailcast.readers.formats.unpacking import Content
from tailcast.readers.notes import Notes
from tailcast.readers.prices.vocabulary import meaning

BLANKS = " "
DELIMITERS = ("\t", ";", "|", ",", "，", BLANKS)
HEAD_LINES = 120
HEAD_BYTES = 1 << 20
MAX_COLUMNS = 5_000
LINES_IN_A_CELL = 4
MAX_FOOTER_LINES = 30
NUMBER_LIKE = re.compile(r"\W{0,4}(?:[A-Z]{1,3}\W{0,2})?\d")
JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{"])')
# Spaces separate cells, except for the space between a date and its time.
BETWEEN_CELLS = re.compile(rb" {2,}|\t+| (?!\d\d?:\d\d|[AP]M\b)")


class NoTable(InputError):
    """No row holds both a date and a number."""


def read_delimited(name: str, text: Content, notes: Notes, unit: str = "line") -> RawTable:
    lines = _records(text[:HEAD_BYTES].split(b"\n", HEAD_LINES)[:HEAD_LINES])
    head = [line.decode(errors="replace").rstrip("\r") for line in lines]
    if JSON.match("".join(head[:3])):
        raise NoTable(f"{name} holds JSON, not a table. Export it as CSV.")
    delimiter, first, width = _layout(name, head)
    if width > MAX_COLUMNS:
        raise InputError(f"{name} has {width:,} columns, over the limit of {MAX_COLUMNS:,}.")
    rows = [_split(line, delimiter) for line in head[first:]]
    data = [row for row in rows if _is_data(row)] or rows[:1]
    heading = _heading(head[:first], delimiter, data)

    start = sum(len(line) + 1 for line in lines[:first])
    lines_of_data = memoryview(text)[start : _end_of_data(text, delimiter)]
    if delimiter == BLANKS:
        trimmed = re.sub(rb"(?m)^[ \t]+|[ \t\r]+$", b"", lines_of_data)
        lines_of_data, delimiter = memoryview(BETWEEN_CELLS.sub(b"\t", trimmed)), "\t"
    elif not delimiter.isascii():
        tabbed = bytes(lines_of_data).replace(delimiter.encode(), b"\t")
        lines_of_data, delimiter = memoryview(tabbed), "\t"
    above = text[:start].count(b"\n")
    body = DataLines(name, lines_of_data, delimiter, width, above)
    columns = body.columns(data, notes)
    numbers = np.arange(above + 1, above + 1 + len(columns[0]), dtype=np.int32)
    return RawTable(name, columns, numbers, heading, unit)


def _records(lines: list[bytes]) -> list[bytes]:
    """Join the lines over which a quoted cell continues."""
    records, start = [], 0
    while start < len(lines):
        end = start + 1
        if lines[start].count(b'"') % 2:
            following = range(end, min(end + LINES_IN_A_CELL, len(lines)))
            end = next((n + 1 for n in following if lines[n].count(b'"') % 2), end)
        records.append(b"\n".join(lines[start:end]))
        start = end
    return records


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        line, delimiter = BETWEEN_CELLS.sub(b"\t", line.strip().encode()).decode(), "\t"
    with suppress(csv.Error):
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        return [cell.strip() for cell in cells]
    return []


def _is_data(cells: list[str]) -> bool:
    """Whether a row has a date and, in another cell, a number or a marker for a missing one."""
    if len(cells) < 2:
        return False
    if looks_like_date(cells[0], serial=True):
        return any(map(NUMBER_LIKE.match, cells[1:])) or all(map(MISSING.fullmatch, cells[1:]))
    numbers = [bool(NUMBER_LIKE.match(cell)) for cell in cells[:40]]
    return any(sum(numbers) > numbers[n] and looks_like_date(cells[n]) for n in range(len(numbers)))


def _counted_dates(rows: list[list[str]]) -> set[int]:
    """The rows whose date is a plain number, such as a day count, under a header for dates."""
    for index, row in enumerate(rows):
        if _is_data(row):
            break
        for column in (n for n, cell in enumerate(row[:10]) if meaning(cell) in ("date", "time")):
            cells = {
                line: below[column]
                for line, below in enumerate(rows[index + 1 :], index + 1)
                if len(below) == len(row) > 1 and PLAIN_NUMBER.fullmatch(below[column])
            }
            if could_count_time(list(cells.values())):
                return set(cells)
    return set()


def _layout(name: str, head: list[str]) -> tuple[str, int, int]:
    """The delimiter, the index of the first line of data, and the number of columns."""
    found = {}
    for delimiter in DELIMITERS:
        rows = [_split(line, delimiter) if delimiter in line else [] for line in head]
        counted = _counted_dates(rows)
        data = {n: len(row) for n, row in enumerate(rows) if n in counted or _is_data(row)}
        if data:
            found[delimiter] = data
    if not found:
        first = next((line.strip() for line in head if line.strip()), None)
        if first is None:
            raise NoTable(f"{name} is empty.")
        if first.startswith("<") and not first.upper().startswith(("<DATE", "<TICK")):
            raise NoTable(f"{name} holds a web page or XML, not a table. Export it as CSV.")
        raise NoTable(
            f"{name} has no row with both a date and a number. It begins {first[:80]!r}. "
            "Give one row for each day or bar, with dates such as 2015-01-05."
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
            cells = line.split()  # TongDaXin always separates its headers by spaces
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


def _end_of_data(text: Content, delimiter: str) -> int:
    """The offset at which the data ends. Footer lines would force the slow parser."""
    end = len(text)
    for _ in range(MAX_FOOTER_LINES):
        start = text.rfind(b"\n", 0, end) + 1
        line = text[start:end].decode(errors="replace")
        cells = _split(line, delimiter)
        numbers = sum(bool(PLAIN_NUMBER.fullmatch(cell)) for cell in cells)
        if re.match(r'[\s"]*\d', line) or _is_data(cells) or numbers > 1:
            return end
        end = max(start - 1, 0)
    return len(text)
