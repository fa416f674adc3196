"""Parse a column of dates, and perhaps one of times, into time stamps."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailcast.errors import InputError
from tailcast.readers.formats import calendar_text as written
from tailcast.readers.formats import numbered
from tailcast.readers.formats.table import Distinct, RawTable, distinct
from tailcast.readers.notes import Notes
from tailcast.readers.settings import FileSettings

STAMP = "datetime64[us]"
ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True, eq=False)
class Stamps:
    """Times as the file writes them, NaT where a row has none, and the same in UTC if known."""

    clock: np.ndarray
    utc: np.ndarray | None = None


def read_stamps(
    table: RawTable, date: int, time: int | None, file: FileSettings, notes: Notes
) -> Stamps:
    cells = table.columns[date]
    if pa.types.is_timestamp(cells.type):
        stamps = _typed(cells)
    elif (counts := numbered.counts_of_time(table, date)) is not None:
        if numbered.are_days(counts):
            stamps = Stamps(numbered.from_days(table, counts, file.date_origin, notes))
        else:
            utc = numbered.from_unix_time(counts)
            stamps = Stamps(utc, utc)
    else:
        stamps = _written(table, date, file.date_order, notes)
    if time is None:
        return stamps
    days = pd.DatetimeIndex(stamps.clock, copy=False).normalize().to_numpy()
    return _at_times(table, days, distinct(table.columns[time]))


def _typed(cells: pa.ChunkedArray) -> Stamps:
    values = cells.to_numpy().astype(STAMP, copy=False)
    if cells.type.tz is None:
        return Stamps(values)
    return Stamps(cells.to_pandas().dt.tz_localize(None).to_numpy().astype(STAMP), values)


def _microseconds(seconds: np.ndarray) -> np.ndarray:
    return np.round(seconds * 1e6).astype("timedelta64[us]")


def _written(table: RawTable, column: int, order: str | None, notes: Notes) -> Stamps:
    cells = table.columns[column]
    if pa.types.is_floating(cells.type):
        cells = cells.cast(pa.int64(), safe=False)
    cells = cells.cast(pa.string()).fill_null("")
    with suppress(pa.ArrowInvalid):  # plain ISO stamps; ten rows show early if they are not
        cells.slice(0, 10).cast(pa.timestamp("us"))
        return _typed(cells.cast(pa.timestamp("us")))
    (texts, codes), clocks = _day_and_clock(cells, table.sample(column))
    days = _days(table, texts, codes, order, notes)
    return _at_times(table, _microseconds(days * numbered.DAY_SECONDS).view(STAMP)[codes], clocks)


def _day_and_clock(cells: pa.ChunkedArray, sample: list[str]) -> tuple[Distinct, Distinct]:
    """Split each cell into its date and its time, by the fastest method that fits the column."""
    dated = [text for text in sample if text[0].isdigit()]
    if dated and all(re.fullmatch(r"\d{8}[ T]*\d{4}[\d ]*", text) for text in dated):
        cells = pc.utf8_trim_whitespace(cells)
        clock = pc.utf8_ltrim(pc.utf8_slice_codeunits(cells, 8), " T")
        return distinct(pc.utf8_slice_codeunits(cells, 0, 8)), distinct(clock)
    if not any(":" in text for text in dated or [":"]):  # dates alone, so few different cells
        texts, codes = distinct(cells)
        days, clocks = _cut_by_pattern(pa.chunked_array([texts]))
        return (days[0], days[1][codes]), (clocks[0], clocks[1][codes])
    for mark in " T":
        if all(re.match(rf"[-/.\d]+{mark}\d\d?:", text) for text in dated or [""]):
            with suppress(ValueError):
                return _cut_at(cells, mark)
    return _cut_by_pattern(cells)


def _cut_at(cells: pa.ChunkedArray, mark: str) -> tuple[Distinct, Distinct]:
    """Split at `mark`. Raises ValueError unless every cell has both a date and a time."""
    pieces = (pc.split_pattern(chunk, mark, max_splits=1).flatten() for chunk in cells.chunks)
    encoded = pa.chunked_array([piece.dictionary_encode() for piece in pieces]).combine_chunks()
    texts = encoded.dictionary.to_pylist()
    if "" in texts:
        raise ValueError("a cell is empty or starts with a blank")

    def part(codes: np.ndarray) -> Distinct:
        used = np.bincount(codes, minlength=len(texts)) > 0
        renumbered = (np.cumsum(used, dtype=np.int32) - 1)[codes]
        return [texts[code].strip() for code in np.flatnonzero(used)], renumbered

    days, clocks = encoded.indices.to_numpy().reshape(len(cells), 2).T
    return part(days), part(clocks)


def _cut_by_pattern(cells: pa.ChunkedArray) -> tuple[Distinct, Distinct]:
    parts = pc.extract_regex(cells, written.DAY_AND_CLOCK)
    return distinct(pc.struct_field(parts, "day")), distinct(pc.struct_field(parts, "clock"))


def _days(
    table: RawTable, texts: list[str], codes: np.ndarray, order: str | None, notes: Notes
) -> np.ndarray:
    """Days since 1970 for each of `texts`, NaN for those that are no date."""
    parsed = [written.date_fields(text, order) for text in texts]

    def under(order: str) -> np.ndarray:
        days = [entry and written.day_number(entry[0], entry[1] or order) for entry in parsed]
        return np.array(days, dtype=float)

    unsettled = [index for index, entry in enumerate(parsed) if entry and entry[1] is None]
    if _half_converted([entry for entry in parsed if entry]):
        raise InputError(
            f"{table.where(np.argmax(codes == unsettled[0]))}: '{texts[unsettled[0]]}' is text, "
            "while all dates up to the 12th of a month are real dates. A spreadsheet has swapped "
            "day and month in those. Give the original file, not one saved from the spreadsheet."
        )
    if order or not unsettled:
        return under(order or "ymd")
    readings = {order: under(order) for order in ORDER_NAMES}
    valid = {order: np.isfinite(days).sum() for order, days in readings.items()}
    orders = [order for order in readings if valid[order] == max(valid.values())]
    if max(valid.values()) == 0:
        return readings["ymd"]
    if "ymd" in orders and len(orders) > 1:
        # With two-digit years, mistaking the day for the year scatters neighbouring rows.
        span = {order: np.nanmax(readings[order]) - np.nanmin(readings[order]) for order in orders}
        steps = {order: np.nansum(np.abs(np.diff(readings[order]))) for order in orders}
        closest = min(orders, key=lambda order: (steps[order], span[order]))
        orders = [order for order in orders if (order == "ymd") == (closest == "ymd")]
    example = texts[unsettled[0]]
    if "dmy" in orders and "." in example:  # nobody writes month.day.year
        orders = ["dmy"]
    if any(not np.array_equal(readings[o], readings[orders[0]], equal_nan=True) for o in orders):
        raise InputError(
            f"{table.where(np.argmax(codes == unsettled[0]))}: '{example}' could have the day or "
            "the month first, and no other date shows which. Set `date_order` to dmy or mdy."
        )
    notes.add("assumed", f"Dates in {table.name} such as {example} are {ORDER_NAMES[orders[0]]}.")
    return readings[orders[0]]


def _half_converted(dates: list[tuple[written.Fields, str | None]]) -> bool:
    """Whether Excel converted only the dates that fit its own order of day and month."""
    converted = [int(fields[2]) for fields, order in dates if order == "ymd"]
    left = [max(map(int, fields[:2])) for fields, order in dates if order is None]
    return min(len(converted), len(left)) >= 5 and max(converted) <= 12 < min(left)


def _at_times(table: RawTable, days: np.ndarray, clocks: Distinct) -> Stamps:
    texts, codes = clocks
    times = [written.time_of_day(text) if text else (0, None) for text in _with_colons(texts)]
    seconds, offsets = np.array([time or (None, None) for time in times], dtype=float).T
    if np.isnan(seconds).any() and (bad := np.isnan(seconds)[codes] & ~np.isnat(days)).any():
        row = bad.argmax()
        raise InputError(
            f"{table.where(row)}: '{texts[codes[row]]}' is not a time of day. Write it as 09:31."
        )
    clock = days + _microseconds(seconds)[codes]
    if np.isnan(offsets).all():
        return Stamps(clock)
    utc = clock - _microseconds(offsets)[codes]
    return Stamps(clock, utc if np.array_equal(np.isnat(utc), np.isnat(clock)) else None)


def _with_colons(texts: list[str]) -> list[str]:
    """Times written 931, 0931 or 093100, or as a fraction of the day, in the usual form."""
    width = max((len(text) for text in texts if text.isdecimal()), default=0)
    width = 4 if width <= 4 else 6 if width <= 6 else 9

    def usual(text: str) -> str:
        if re.fullmatch(r"0[.,]\d+", text):
            seconds = round(float(text.replace(",", ".")) * numbered.DAY_SECONDS)
            return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        if not text.isdecimal():
            # Spreadsheets put a dummy date before a bare time.
            return re.sub(r"^(1899|1900|1970)-\d\d-\d\d ", "", text)
        digits = text.zfill(width).ljust(9, "0")
        return f"{digits[:2]}:{digits[2:4]}:{digits[4:6]}.{digits[6:]}"

    return [usual(text) for text in texts]
