"""The settings of a series, checked. Standard library only: the Snakefile imports this."""

import codecs
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any, Self
from zoneinfo import ZoneInfo, available_timezones

from tailcast.errors import InputError, suggestion

PRICES = ("open", "high", "low", "close", "adj_close")
RETURNS = ("return", "open_to_close")
VARIANCES = ("rv", "bpv", "jump", "rv_up", "rv_down", "rq", "rrv")
VALUES = (*PRICES, *RETURNS, *VARIANCES, "rs", "rk", "m3", "m4", "intervals")
COLUMNS = ("date", "time", "symbol", *VALUES, "regressor")
POWERS = {  # the power of the return's unit that each column carries
    "return": 1, "open_to_close": 1, "rv": 2, "bpv": 2, "jump": 2, "rv_up": 2, "rv_down": 2,
    "rrv": 2, "m3": 3, "m4": 4, "rq": 4,
}  # fmt: skip
SCALES = ("decimal", "percent")
RETURN_KINDS = ("log", "simple")
DAY_MINUTES = 1440

Checks = dict[str, Callable[[Any], Any]]
Hours = tuple[tuple[int, int], ...]
"""Spans of trading in minutes after the trading day's midnight; negative on the evening before."""


@dataclass(frozen=True)
class FileSettings:
    """How to read one file. `docs/how-to/your-data.md` describes each setting."""

    path: str
    price: str = "close"
    file_timezone: str | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)
    squared: tuple[str, ...] = ()
    intervals: int | None = None
    use: tuple[str, ...] | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    symbol: str | None = None
    units: tuple[str, ...] = ()
    date_origin: date | None = None
    is_alone: bool = True
    """Whether this is its series' only file, which must then have every column asked for.

    It is not a setting that users give.
    """


@dataclass(frozen=True)
class SeriesSettings:
    """The files of a series, and the settings that apply to all of them."""

    files: tuple[FileSettings, ...]
    start: date | None = None
    end: date | None = None
    minutes: int = 5
    timezone: str | None = None
    session: Hours | None = None
    stamps: str | None = None
    duplicates: str | None = None
    missing_days: tuple[date, ...] = ()
    drop_days: tuple[date, ...] = ()

    @classmethod
    def parse(cls, mapping: Mapping[str, Any], where: str = "series") -> Self:
        """Check settings from YAML or from keywords. `where` names their source in errors."""
        series_keys = [entry.name for entry in fields(cls)]
        given = checked_settings(mapping, checks_of(*series_keys, *FILE_KEYS), where)
        shared = {key: given.pop(key) for key in FILE_KEYS if key in given}
        entries = given.pop("files", [])
        if not entries:
            raise InputError(f"{where}: `files` is missing or empty. Give at least one path.")
        files = [_file(e, shared, f"{where}.files[{i}]") for i, e in enumerate(entries)]
        files = [replace(file, is_alone=len(files) == 1) for file in files]
        settings = cls(tuple(files), **given)
        if settings.timezone is None and any(file.file_timezone for file in files):
            raise InputError(
                f"{where}: `file_timezone` needs `timezone`, the exchange's zone, to convert to."
            )
        return settings


FILE_KEYS = tuple(
    entry.name for entry in fields(FileSettings) if entry.name not in ("path", "is_alone")
)


def anchored(spans: list[tuple[int, int]]) -> Hours:
    """Convert spans of clock time, in trading order, to `Hours`.

    A session that crosses midnight belongs to the date on which most of its trading falls.
    """
    edges = [spans[0][0] % DAY_MINUTES]
    for index, (before, after) in enumerate(pairwise(edge for span in spans for edge in span)):
        step = (after - before) % DAY_MINUTES
        if step == 0 and index % 2 == 0:  # a span that ends when it starts lasts all day
            step = DAY_MINUTES
        edges.append(edges[-1] + step)
    hours = list(zip(edges[::2], edges[1::2], strict=True))
    late = sum(max(end - max(start, DAY_MINUTES), 0) for start, end in hours)
    shift = DAY_MINUTES if 2 * late > sum(end - start for start, end in hours) else 0
    return tuple((start - shift, end - shift) for start, end in hours)


def _file(entry: Any, shared: dict[str, Any], where: str) -> FileSettings:
    mapping = entry if isinstance(entry, Mapping) else {"path": entry}
    for key in mapping:
        if key in CHECKS and key not in ("path", *FILE_KEYS):
            raise InputError(f"{where}: `{key}` holds for the whole series. Put it beside `files`.")
    given = checked_settings(mapping, checks_of("path", *FILE_KEYS), where)
    if "path" not in given:
        raise InputError(f"{where}: `path` is missing.")
    if "regressor" in shared.get("columns", {}) and "columns" in given:
        given["columns"] = {"regressor": shared["columns"]["regressor"], **given["columns"]}
    return FileSettings(**{**shared, **given})  # a file's own settings win


def checks_of(*keys: str) -> Checks:
    return {key: CHECKS[key] for key in keys}


def checked_settings(mapping: Any, checks: Checks, where: str) -> dict[str, Any]:
    if not isinstance(mapping, Mapping):
        raise InputError(f"{where}: expected settings such as `files: [prices.csv]`.")
    checked = {}
    for key, value in mapping.items():
        if key not in checks:
            raise InputError(f"{where}: unknown setting '{key}'. {suggestion(key, checks)}")
        if value is not None:
            try:
                checked[key] = checks[key](value)
            except InputError as problem:
                raise InputError(f"{where}.{key}: {problem}") from None
    if "start" in checked and "end" in checked and checked["start"] > checked["end"]:
        raise InputError(f"{where}: start {checked['start']} is after end {checked['end']}.")
    return checked


def _items(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"expected text, not {value!r}. In YAML, put it in quotes.")
    return value.strip()


def _path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise InputError(f"expected the path of a file, not {value!r:.60}.")
    return os.fspath(value)


def _whole(value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < 1:
        raise InputError(f"expected a whole number from 1 up, not {value!r}.")
    return int(value)


def _minutes(value: Any) -> int:
    if _whole(value) > DAY_MINUTES:
        raise InputError(f"{value} minutes are more than a day. The usual interval is 5.")
    return int(value)


def name_or_position(value: Any) -> str | int:
    return value if isinstance(value, str) else _whole(value)


def one_of(*choices: str) -> Callable[[Any], str]:
    def check(value: Any) -> str:
        if str(value).lower() not in choices:
            raise InputError(f"{value!r} is not known. {suggestion(value, choices)}")
        return str(value).lower()

    return check


def _some_of(*choices: str) -> Callable[[Any], tuple[str, ...]]:
    return lambda value: tuple(map(one_of(*choices), _items(value)))


def _units(value: Any) -> tuple[str, ...]:
    """One or two words, such as `percent`, `simple` or `simple percent`."""
    given = [word for item in _items(value) for word in re.split(r"[\s,]+", str(item).strip())]
    words = _some_of(*SCALES, *RETURN_KINDS)(given)
    for pair in (SCALES, RETURN_KINDS):
        if set(pair) <= set(words):
            raise InputError(f"{pair[0]} and {pair[1]} exclude each other. Give one.")
    return words


def _columns(value: Any) -> dict[str, str | int]:
    if not isinstance(value, Mapping):
        raise InputError("expected our names with the file's, such as {date: Day, close: 5}.")
    return {one_of(*COLUMNS)(ours): name_or_position(theirs) for ours, theirs in value.items()}


def _day(value: Any) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return datetime.fromisoformat(str(value).strip()).date()
    except ValueError:
        raise InputError(f"{value!r} is not a date. Write it as 2015-01-05.") from None


def _days(value: Any) -> tuple[date, ...]:
    """Dates, and every day of ranges written `first..last` or `[first, last]`."""
    days: set[date] = set()
    for item in _items(value):
        ends = [_day(end) for end in (item.split("..") if isinstance(item, str) else _items(item))]
        if len(ends) not in (1, 2) or ends[0] > ends[-1]:
            raise InputError(f"{item!r} is not a range. Write it as 2017-02-20..2017-02-24.")
        days.update(ends[0] + timedelta(n) for n in range((ends[-1] - ends[0]).days + 1))
    return tuple(sorted(days))


def _zone(value: Any) -> str:
    name = _text(str(value))
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        city = name.rsplit("/", 1)[-1].lower().replace(" ", "_")
        near = sorted(z for z in available_timezones() if z.lower().split("/")[-1] == city)
        hint = f"Did you mean '{near[0]}'?" if near else "Give a name such as Europe/Berlin."
        raise InputError(f"'{name}' is not a time zone. {hint}") from None
    return name


def _encoding(value: Any) -> str:
    try:
        "".encode(_text(value))
    except LookupError:
        raise InputError(f"{value!r} is not an encoding. Try utf-8, gbk or cp1252.") from None
    return codecs.lookup(value.strip()).name


def _clock(value: Any) -> int:
    # YAML 1.1 reads an unquoted 9:30 in base 60, which happens to be the minutes after midnight.
    if isinstance(value, int) and 0 <= value <= DAY_MINUTES:
        return value
    match = re.fullmatch(r"(\d\d?):([0-5]\d)(:00)?", str(value).strip())
    if not match or 60 * int(match[1]) + int(match[2]) > DAY_MINUTES:
        raise InputError(f'{value!r} is not a time of day. Write the session as "09:30-16:00".')
    return 60 * int(match[1]) + int(match[2])


def _session(value: Any) -> Hours:
    def times(item: Any) -> list[Any]:
        if isinstance(item, list | tuple):
            return [time for part in item for time in times(part)]
        return re.split("[-–,]", item) if isinstance(item, str) else [item]

    edges = [_clock(time) for time in times(value)]
    if not edges or len(edges) % 2:
        raise InputError('give a start and an end, as in ["09:30-11:30", "13:00-15:00"].')
    hours = anchored(list(zip(edges[::2], edges[1::2], strict=True)))
    if hours[-1][1] - hours[0][0] > DAY_MINUTES:
        raise InputError("the parts overlap. List them in the order in which they trade.")
    return hours


CHECKS: Checks = {
    "files": _items,
    "start": _day,
    "end": _day,
    "minutes": _minutes,
    "timezone": _zone,
    "session": _session,
    "stamps": one_of("start", "end"),
    "duplicates": one_of("first", "last"),
    "missing_days": _days,
    "drop_days": _days,
    "path": _path,
    "price": _text,
    "file_timezone": _zone,
    "columns": _columns,
    "squared": _some_of(*VARIANCES),
    "intervals": _whole,
    "use": _some_of(*COLUMNS),
    "date_order": one_of("dmy", "mdy", "ymd"),
    "date_origin": _day,
    "decimal": one_of(".", ","),
    "encoding": _encoding,
    "sheet": name_or_position,
    "symbol": _text,
    "units": _units,
}
