"""Dates written as one number: days since some origin, or Unix time in any unit."""

import re
from datetime import date

import numpy as np
import pyarrow.compute as pc

from tailcast.readers.formats.table import RawTable, is_text
from tailcast.readers.notes import Notes, listing

PLAIN_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
COMPACT = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\.0+|\d{4}(\d\d(\d{3})?)?)?")  # such as 20150105
ORIGINS = {  # in the order of preference, where nothing tells them apart
    date(1899, 12, 30): "Excel",
    date(1970, 1, 1): "R",
    date(1960, 1, 1): "SAS and Stata",
    date(1904, 1, 1): "Excel's 1904 date system",
}
MOST_DAYS = 70_000
MOST_SECONDS = 4e9
DAY_SECONDS = 86_400


def could_count_time(cells: list[str]) -> bool:
    """Whether these cells could count days or seconds, rather than rows, years or months."""
    texts = [text for text in cells if PLAIN_NUMBER.fullmatch(text)]
    if not texts or 2 * len(texts) < len(cells):
        return False
    if 2 * sum(bool(COMPACT.fullmatch(text)) for text in texts) > len(texts):
        return False
    values = np.array([float(text.replace(",", ".")) for text in texts])
    size = np.abs(values)
    if are_days(values):
        return bool(np.median(size) >= 10_000 or _skip_weekends(values))
    # Near 1970 Unix time has as few digits as 150105, but days begin on whole minutes.
    return bool(np.median(size) >= 1e8 or (values % 60 == 0).all())


def _skip_weekends(days: np.ndarray) -> bool:
    return len(np.unique(days)) >= 20 and len(np.unique(np.floor(days) % 7)) == 5


def counts_of_time(table: RawTable, column: int) -> np.ndarray | None:
    """The column as floats, NaN where a cell is no number; None unless it counts time."""
    if not could_count_time(table.sample(column)):
        return None
    cells = table.columns[column]
    if is_text(cells):
        cells = pc.replace_substring(pc.utf8_trim_whitespace(cells), ",", ".")
        cells = pc.if_else(
            pc.match_substring_regex(cells, f"^{PLAIN_NUMBER.pattern}$"), cells, None
        )
    counts = cells.cast("float64", safe=False).to_numpy()
    return np.where(np.isfinite(counts), counts, np.nan)


def are_days(counts: np.ndarray) -> bool:
    return bool(np.mean(np.abs(counts[~np.isnan(counts)]) < MOST_DAYS) > 0.9)


def from_days(table: RawTable, days: np.ndarray, origin: date | None, notes: Notes) -> np.ndarray:
    origin = origin or table.origin or _likely_origin(table.name, days[~np.isnan(days)], notes)
    return _after(origin, np.round(days * DAY_SECONDS))


def _likely_origin(name: str, days: np.ndarray, notes: Notes) -> date:
    """Choose the origin that puts the dates in the past, and the fewest of them on weekends."""
    whole = np.unique(np.floor(days[np.abs(days) < MOST_DAYS])).astype("timedelta64[D]")
    dates = {origin: np.datetime64(origin) + whole for origin in ORIGINS}
    soon = np.datetime64("today") + np.timedelta64(366, "D")
    past = [origin for origin in ORIGINS if dates[origin][-1] < soon] or list(ORIGINS)[:1]
    open_days = {origin: np.is_busday(dates[origin]).mean() for origin in past}
    fitting = [origin for origin in past if open_days[origin] > max(open_days.values()) - 0.1]
    # An origin that makes the data end before 1990 is used only if no other fits.
    recent = [origin for origin in fitting if dates[origin][-1] > np.datetime64("1990")]
    chosen, *rivals = recent or fitting
    text = (
        f"The dates in {name} were taken as days since {chosen}, as in {ORIGINS[chosen]}, so they "
        f"start on {dates[chosen][0]}. If that is wrong, set `date_origin`"
    )
    rivals = [origin for origin in rivals if origin.year != 1904]
    if rivals or not recent:
        others = (f"{day} ({user})" for day, user in ORIGINS.items() if day != chosen)
        notes.add("warning", f"{text}: other usual origins are {listing(others)}.")
    else:
        notes.add("assumed", f"{text}.")
    return chosen


def from_unix_time(counts: np.ndarray) -> np.ndarray:
    """Convert Unix time in seconds, milli-, micro- or nanoseconds to UTC. Units may be mixed."""
    thousands = np.log10(np.maximum(np.abs(counts), 1) / MOST_SECONDS) / 3
    own_unit = 1000 ** np.clip(np.ceil(thousands), 0, 3)
    one_unit = np.nanmax(own_unit)
    # A small number is either in a larger unit or close to 1970. Take whichever reading gives the
    # shorter history.
    seconds = min(counts / one_unit, counts / own_unit, key=lambda s: np.nanmax(s) - np.nanmin(s))
    return _after(date(1970, 1, 1), seconds)


def _after(origin: date, seconds: np.ndarray) -> np.ndarray:
    microseconds = np.round(np.clip(seconds, -1e11, 1e11) * 1e6)  # remote, but no overflow
    return np.datetime64(origin, "us") + microseconds.astype("timedelta64[us]")
