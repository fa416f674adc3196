"""Results that are kept between runs, in files that each hold one block of days.

A file has at most one record for each day: the day's position, its key and its value. A record is
used only if its key is the one asked for, and a damaged file counts as empty. So the store can
save time but never change a result. Jobs take turns to write. Where there are no locks, one may
overwrite another's records, which are then computed again when they are needed.
"""

import logging
import os
import sys
from ast import literal_eval
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np

from tailcast.checked_files import read_checked, write_checked
from tailcast.forecasting.keys import KEY

FORMAT = 1  # goes into the files' names, so raise it if their layout changes
logger = logging.getLogger(__name__)


def stored(
    path: Path, days: range, keys: np.ndarray, compute: Callable[[range], np.ndarray]
) -> np.ndarray:
    """A value for each of the days. `compute` is called for each stretch that the file lacks."""
    found = _matching(_read(path), days, keys)
    if len(found) == len(days):
        with suppress(OSError):
            os.utime(path)  # marks the file as in use
        return found["value"]

    parts = [found] if len(found) else []
    for stretch in _stretches(np.setdiff1d(days, found["day"])):
        first = stretch.start - days.start
        parts.append(_records(stretch, keys[first : first + len(stretch)], compute(stretch)))
    if len({part.dtype for part in parts}) > 1:  # the values have another form on some days
        parts = [_records(days, keys, compute(days))]
    records = _in_order(parts)
    with _locked(path.parent):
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
    """Joined as plain bytes, since NumPy would copy records field by field."""
    layout = parts[0].dtype
    records = np.concatenate([part.view((np.void, layout.itemsize)) for part in parts])
    return records[records.view(layout)["day"].argsort()].view(layout)


def _read(path: Path) -> np.ndarray:
    if (content := read_checked(path)) is None:
        if path.exists():
            logger.info("%s is damaged, so what it held is computed again", path)
        return _records(range(0), np.empty(0, KEY), np.empty(0))
    header, _, records = content.partition(b"\n")
    return np.frombuffer(records, _layout(header))


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Lock the folder itself, if the system can. filelock would take longer than the write."""
    with ExitStack() as held:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                descriptor = os.open(folder, os.O_RDONLY)
                held.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def _write(path: Path, records: np.ndarray) -> None:
    """The file keeps its other days. It is read again, since another job may have added some."""
    others = _read(path)
    if others.dtype == records.dtype:
        first, stop = others["day"].searchsorted([records["day"][0], records["day"][-1] + 1])
        records = _in_order([others[:first], records, others[stop:]])
    if not write_checked(path, _header(records.dtype) + b"\n" + records.tobytes()):
        logger.info("%s cannot be written, so its fits will be made again", path)


# A run reads thousands of files with a few layouts. `np.load` would parse each header afresh.
@cache
def _header(layout: np.dtype) -> bytes:
    return repr(layout.descr).encode()


@cache
def _layout(header: bytes) -> np.dtype:
    return np.dtype(literal_eval(header.decode()))
