"""Results that are kept between runs, in files that each hold one block of days.

A file has at most one record for each day: the day's position, its key and its value. A record is
used only if its key is the one asked for, and a damaged file counts as empty. So the store can
save time but never change a result. Jobs need no locks: if two write one file at the same moment,
the records of one are lost, and are computed again when they are needed.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from io import BytesIO
from os import utime
from pathlib import Path

import numpy as np

from tailcast.checked_files import read_checked, write_checked
from tailcast.forecasting.keys import KEY

logger = logging.getLogger(__name__)


def stored(
    path: Path, days: range, keys: np.ndarray, compute: Callable[[range], np.ndarray]
) -> np.ndarray:
    """A value for each of the days. `compute` is called for each stretch that the file lacks."""
    found = _matching(_read(path), days, keys)
    missing = np.setdiff1d(days, found["day"])
    if not len(missing):
        with suppress(OSError):
            utime(path)  # marks the file as in use
        return found["value"]

    parts = [found] if len(found) else []
    for stretch in _stretches(missing):
        first = stretch.start - days.start
        parts.append(_records(stretch, keys[first : first + len(stretch)], compute(stretch)))
    if len({part.dtype for part in parts}) > 1:  # the values have another form on some days
        parts = [_records(days, keys, compute(days))]
    records = _in_order(parts)
    _write(path, records)
    return records["value"]


def _records(days: range, keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    layout = [("day", "<i4"), ("key", KEY), ("value", values.dtype, values.shape[1:])]
    records = np.empty(len(days), layout)
    records["day"], records["key"], records["value"] = days, keys, values
    return records


def _matching(records: np.ndarray, days: range, keys: np.ndarray) -> np.ndarray:
    first, stop = records["day"].searchsorted([days.start, days.stop])
    records = records[first:stop]
    is_current = (records["key"] == keys[records["day"] - days.start]).all(axis=1)
    return records if is_current.all() else records[is_current]


def _stretches(days: np.ndarray) -> Iterator[range]:
    """Rising days as ranges of consecutive ones."""
    for stretch in np.split(days, np.flatnonzero(np.diff(days) > 1) + 1):
        yield range(stretch[0], stretch[-1] + 1)


def _in_order(parts: list[np.ndarray]) -> np.ndarray:
    records = np.concatenate(parts)
    return records[records["day"].argsort()]


def _read(path: Path) -> np.ndarray:
    if (content := read_checked(path)) is None:
        return _records(range(0), np.empty(0, KEY), np.empty(0))
    return np.load(BytesIO(content), max_header_size=len(content))


def _write(path: Path, records: np.ndarray) -> None:
    """The file keeps its other days. It is read again, since another job may have added some."""
    others = _read(path)
    if others.dtype == records.dtype:
        records = _in_order([others[~np.isin(others["day"], records["day"])], records])
    content = BytesIO()
    np.save(content, records)
    if not write_checked(path, content.getvalue()):
        logger.info("%s cannot be written, so its fits will be made again", path)
