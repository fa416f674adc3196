"""Check a workbook's bytes for stray cells and uncalculated formulas before it is read.

The library that reads workbooks allocates every cell between the first and the last. One stray cell
in the far corner of a sheet would make it allocate 17 billion.
"""

import io
import re
import zipfile
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np

from tailcast.errors import InputError
from tailcast.readers.formats.table import MAX_CELLS, UNCALCULATED
from tailcast.readers.formats.unpacking import ZIP
from tailcast.readers.notes import Notes, listing

MAX_OLD_CELLS = 65_536 * 256  # all that an xls sheet can hold
HARMLESS_CELLS = 1_000_000
FAR_ROWS, FAR_COLUMNS = 1_000, 100  # a cell beyond such a gap is stray
MOST_STRAYS = 100
FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
FORMULA = re.compile(
    rb"<c(?P<attributes>\s[^<>]*)?><f(?:\s[^<>]*)?(?:/>|>[^<]*</f>)"
    rb"(?:<v ?/>|<v>(?P<value>[^<]*)</v>)?</c>"
)
OLD_DIMENSIONS = re.compile(rb"(?s)\x00\x02\x0e\x00..\0\0(..[\0\1])\0.\0(.[\0\1])\0\0")
ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*)?/?>")


@dataclass(frozen=True)
class Workbook:
    """A workbook's bytes, safe to read, and the date numbered 0 if that is not the usual one."""

    data: bytes
    origin: date | None = None


def inspected(name: str, data: bytes, notes: Notes) -> Workbook:
    if not data.startswith(ZIP):
        _check_old_format(name, data)
        return Workbook(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    if "content.xml" in parts:
        _check_extent(name, _opendocument_extent(parts["content.xml"]))
        return Workbook(data)
    if any(part.endswith("workbook.bin") for part in parts):
        raise InputError(f"{name} is a binary workbook (xlsb). Save it as xlsx or CSV.")
    about = parts.get("xl/workbook.xml", b"")
    origin = date(1904, 1, 1) if re.search(rb'date1904="(1|true)"', about) else None
    repaired = {
        part: _without_strays(name, _with_formulas_marked(xml), notes)
        for part, xml in parts.items()
        if b"sheetData" in xml
    }
    if all(xml == parts[part] for part, xml in repaired.items()):
        return Workbook(data, origin)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, repaired.get(part, content))
    return Workbook(out.getvalue(), origin)


def _check_extent(name: str, cells: int, limit: int = MAX_CELLS) -> None:
    if cells > limit:
        raise InputError(
            f"A sheet of {name} spans {cells:,} cells, over the limit of {limit:,}. Delete "
            "any stray cells far from the table, or save it as CSV."
        )


def _check_old_format(name: str, data: bytes) -> None:
    """An xls file states each sheet's extent."""
    for rows, columns in OLD_DIMENSIONS.findall(data):
        cells = int.from_bytes(rows, "little") * int.from_bytes(columns, "little")
        _check_extent(name, cells, limit=MAX_OLD_CELLS)


def _with_formulas_marked(xml: bytes) -> bytes:
    """Mark uncalculated formulas. Programs that write those store no value, or 0 for all."""
    values = [match["value"] for match in FORMULA.finditer(xml)] if b"<f" in xml else []
    all_zero = len(values) > 2 and set(values) == {b"0"}

    def marked(cell: re.Match[bytes]) -> bytes:
        attributes = cell["attributes"] or b""
        if not all_zero and (cell["value"] or b't="str"' in attributes):
            return cell[0]
        attributes = re.sub(rb'\st="\w+"', b"", attributes)
        return b'<c%b t="inlineStr"><is><t>%b</t></is></c>' % (attributes, UNCALCULATED.encode())

    return FORMULA.sub(marked, xml) if values else xml


def _without_strays(name: str, xml: bytes, notes: Notes) -> bytes:
    cells = FILLED_CELL.findall(xml)
    if not cells:
        return xml
    columns = np.array([_column_number(letters) for letters, _ in cells], dtype=float)
    rows = np.array([float(digits) for _, digits in cells])
    far = (rows > _last_near(rows, FAR_ROWS)) | (columns > _last_near(columns, FAR_COLUMNS))
    if rows.max() * columns.max() < HARMLESS_CELLS or far.sum() > min(MOST_STRAYS, len(cells) / 2):
        far[:] = False
    _check_extent(name, int(min(rows[~far].max() * columns[~far].max(), 1e18)))
    strays = [b"".join(cells[index]) for index in np.flatnonzero(far)]
    if not strays:
        return xml
    shown = listing((stray.decode() for stray in strays), 5)
    notes.add("dropped", f"Cells of {name} that lie far from its table were left out: {shown}.")
    pattern = rb"""(?s)<((?:\w+:)?c)\s[^<>]*?\br=["'](?:%b)["'][^<>]*(?<!/)>.*?</\1>"""
    xml, removed = re.subn(pattern % b"|".join(strays), b"", xml)
    if removed < len(strays):
        raise InputError(f"{name} is damaged at {shown}. Export it again, or save it as CSV.")
    return xml


@cache
def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:10]:
        number = 26 * number + letter - ord("A") + 1
    return number


def _last_near(places: np.ndarray, gap: int) -> float:
    """The last row or column before the first wide gap."""
    used = np.unique(places)
    return float(used[np.argmax(np.diff(used, append=np.inf) > gap)])


def _opendocument_extent(xml: bytes) -> int:
    """The most cells that a sheet spans. Runs of equal rows and cells are written once."""
    largest = rows = column = width = 0
    for tag, attributes in ODS_PART.findall(xml):
        repeated = re.search(rb'-repeated="(\d{1,18})', attributes)
        times = int(repeated[1]) if repeated else 1
        if tag == b"table":
            rows = width = 0
        elif tag == b"table-row":
            rows, column = rows + times, 0
        else:
            column += times
            if b"value" in attributes or b"formula" in attributes:
                width = max(width, column)
                largest = max(largest, rows * width)
    return largest
