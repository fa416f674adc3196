"""The first data step: read a series' files, clean them, and give each bar its trading day."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.data.look_ahead import without_look_ahead
from tailcast.data.regressor import by_day
from tailcast.data.session import (
    DAY,
    OPENING_DAYS,
    Session,
    ends_with_print,
    epoch_seconds,
    exchange_zone,
    infer_session,
)
from tailcast.errors import InputError
from tailcast.readers.formats.detection import from_pandas, read_tables
from tailcast.readers.notes import Note, Notes, count, iso_dates, listing
from tailcast.readers.prices.joining import join_bars, join_days
from tailcast.readers.prices.misreads import check_prices, check_settings_used, check_units
from tailcast.readers.prices.quotes import Quotes, read_quotes
from tailcast.readers.settings import SeriesSettings
from tailcast.readers.storage import Stored
from tailcast.readers.zones import from_utc

CHANGED_HOURS_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Prices(Stored):
    """A series as its files give it.

    Attributes:
        days: The rows of the daily files, perhaps none.
        bars: The bars within the session, in order, indexed by trading day. `elapsed` is the
            number of seconds traded that day when the bar ends.
        hours, bar_seconds, stamps: The parts of `session`.
        missing_days: ISO dates known to be trading days, though the files may have no price.
        regressor: The one column `regressor`, on the days that its own file has.
    """

    days: pd.DataFrame
    bars: pd.DataFrame | None = None
    hours: tuple[int, ...] = ()
    bar_seconds: int = 0
    stamps: str = ""
    missing_days: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()
    regressor: pd.DataFrame | None = None

    @property
    def session(self) -> Session:
        spans = tuple(zip(self.hours[::2], self.hours[1::2], strict=True))
        return Session(spans, self.bar_seconds, self.stamps)


def ingest(settings: SeriesSettings, frame: pd.DataFrame | pd.Series | None = None) -> Prices:
    """Read, check and join the files of a series. A `frame` takes the place of its one file."""
    notes = Notes()
    if frame is not None:
        file = settings.files[0]
        only = read_quotes(from_pandas(file.path, frame), file, settings.timezone, notes)
        return joined_prices([only], settings, notes)
    quotes = [
        read_quotes(table, file, settings.timezone, notes)
        for file in settings.files
        for table in read_tables(file, notes)
    ]
    pa.default_memory_pool().release_unused()  # or the parser's buffers count against the job
    return joined_prices(quotes, settings, notes)


def joined_prices(quotes: list[Quotes], settings: SeriesSettings, notes: Notes) -> Prices:
    """Join the files of one series, between its `start` and `end`."""
    check_settings_used(quotes, settings, notes)
    regressors = [file for file in quotes if file.regressor is not None]
    if not any(name in file.rows for file in quotes for name in ("close", "return")):
        raise InputError(
            f"{_names(quotes)}: no column holds prices or returns. Add a file of daily closes, "
            "or name the column with `columns`, as in {close: 2} or {return: 2}."
        )
    quotes = [file for file in quotes if len(file.rows.columns)]
    # The margin keeps the evening that opens the first day's session, even over a weekend.
    near = [_between(file, settings, margin=3 if file.is_bars else 0) for file in quotes]
    near = [file for file in near if len(file.rows)]
    uses_returns = any(file.returns_asked for file in near)
    uses_returns |= not any("close" in file.rows for file in near)
    for file in near:
        check_prices(file, notes)
        if uses_returns:
            check_units(file, notes)
    daily = [_without_days(file, settings, notes) for file in near if not file.is_bars]
    days, lost = join_days([file for file in daily if len(file.rows)], settings.duplicates, notes)
    if "return" in days and not uses_returns:
        days = days.drop(columns="return")
    missing = tuple(sorted({*map(str, settings.missing_days), *iso_dates(lost)}))
    prices = Prices(without_look_ahead(days, notes), missing_days=missing)
    if intraday := [file for file in near if file.is_bars]:
        prices, settings = _with_bars(prices, intraday, settings, notes)
    has_values = any(name in days and days[name].notna().any() for name in ("close", "return"))
    if prices.bars is None and not has_values:
        first = min(file.rows.index.min() for file in quotes)
        last = max(file.rows.index.max() for file in quotes)
        remedy = "the prices are filled in and positive" if near else "`start` and `end` fit them"
        raise InputError(
            f"{_names(quotes)}: no usable price is left. The rows run from {first:%Y-%m-%d} to "
            f"{last:%Y-%m-%d}; check that {remedy}."
        )
    if regressors:
        session = None if prices.bars is None else prices.session
        prices = replace(prices, regressor=by_day(regressors, session, settings))
    return replace(prices, notes=(*notes,))


def _with_bars(
    prices: Prices, files: list[Quotes], settings: SeriesSettings, notes: Notes
) -> tuple[Prices, SeriesSettings]:
    """Add the bars to `prices`. The settings gain the time zone if the bars reveal it."""
    bars = join_bars(files, settings.duplicates, notes)
    if not len(bars):
        return prices, settings
    if settings.timezone is None and all(file.in_utc for file in files):
        bars, settings = _out_of_utc(bars, settings, notes)
    bars, session = _in_session(bars, settings, notes)
    if not len(bars):
        return prices, settings
    hours = tuple(edge for span in session.hours for edge in span)
    prices = replace(prices, bars=bars, hours=hours, bar_seconds=session.bar, stamps=session.stamps)
    return prices, settings


def _names(quotes: Iterable[Quotes]) -> str:
    return listing((file.name for file in quotes), 3)


def _within(index: pd.Index | np.ndarray, settings: SeriesSettings, margin: int = 0) -> np.ndarray:
    keep = np.ones(len(index), dtype=bool)
    if settings.start:
        keep &= index >= pd.Timestamp(settings.start) - pd.Timedelta(days=margin)
    if settings.end:
        keep &= index < pd.Timestamp(settings.end) + pd.Timedelta(days=margin + 1)
    return keep


def _between(file: Quotes, settings: SeriesSettings, margin: int) -> Quotes:
    keep = _within(file.rows.index, settings, margin)
    return file if keep.all() else replace(file, rows=file.rows[keep])


def _dropped(days: pd.Index | np.ndarray, settings: SeriesSettings, notes: Notes) -> np.ndarray:
    listed = np.array(settings.drop_days, dtype="datetime64[us]")
    dropped = np.isin(np.asarray(days), listed)
    text = "The days in `drop_days` were left out. The next day's return spans them."
    notes.add_if_any("dropped", text, days[dropped])
    return dropped


def _without_days(file: Quotes, settings: SeriesSettings, notes: Notes) -> Quotes:
    if not settings.drop_days:
        return file
    rows = file.rows.sort_index(kind="stable")
    dropped = _dropped(rows.index, settings, notes)
    if "return" in rows:
        returns = rows["return"].to_numpy(copy=True)
        for row in np.flatnonzero(dropped[:-1]):
            returns[row + 1] += np.nan_to_num(returns[row], posinf=0, neginf=0)
        rows = rows.assign(**{"return": returns})
    return replace(file, rows=rows[~dropped])


def _out_of_utc(
    bars: pd.DataFrame, settings: SeriesSettings, notes: Notes
) -> tuple[pd.DataFrame, SeriesSettings]:
    stamps = pd.DatetimeIndex(bars.index)
    zone = None if settings.session else exchange_zone(stamps)
    if zone is None:
        return bars, replace(settings, timezone="UTC")
    text = f"The times are in UTC and match the hours of an exchange in {zone} (see `timezone`)."
    notes.add("assumed", text)
    local = pd.DatetimeIndex(from_utc(stamps.to_numpy(), zone), name=stamps.name)
    return bars.set_axis(local), replace(settings, timezone=zone)


def _in_session(
    bars: pd.DataFrame, settings: SeriesSettings, notes: Notes
) -> tuple[pd.DataFrame, Session]:
    seconds = epoch_seconds(bars.index)
    closing_print = ends_with_print(bars, seconds)
    session = infer_session(seconds, settings.session, settings.stamps, closing_print)
    day, elapsed = session.place(seconds)
    dates = (day * (DAY * 1_000_000)).view("datetime64[us]")
    wanted = _within(dates, settings)
    if settings.drop_days:
        wanted &= ~_dropped(dates, settings, notes)
    outside = wanted & (elapsed < 0)
    if outside.any() and outside.sum() == wanted.sum():
        raise InputError(
            f"No bar lies within the session {session}; the first is stamped {bars.index[0]}. "
            "Check `session`, `timezone` and `file_timezone`."
        )
    _describe(session, settings, notes)
    if outside.any():
        _report_outside(day[outside], session, settings, notes)
    keep = wanted & ~outside
    rows = slice(None) if keep.all() else keep
    columns = {name: column.to_numpy()[rows] for name, column in bars.items()}
    columns["elapsed"] = elapsed[rows]
    index = pd.DatetimeIndex(dates[rows], name="date", copy=False)
    return pd.DataFrame(columns, index, copy=False), session


def _describe(session: Session, settings: SeriesSettings, notes: Notes) -> None:
    minutes, seconds = divmod(session.bar, 60)
    size = count(session.bar, "second") if seconds else count(minutes, "minute")
    zone = f"{settings.timezone} time" if settings.timezone else "in the file's own time"
    text = f"The session is {session} {zone}. Bars last {size}, stamped at their {session.stamps}."
    inferred = [f"`{key}`" for key in ("session", "stamps") if getattr(settings, key) is None]
    if inferred:
        text += f" This comes from the first {OPENING_DAYS} days; set {listing(inferred)} if wrong."
    notes.add("assumed" if inferred else "read", text)


def _report_outside(
    day: np.ndarray, session: Session, settings: SeriesSettings, notes: Notes
) -> None:
    days, bars = np.unique(day, return_counts=True)
    dates = days.astype("datetime64[D]")
    text = f"{count(len(day), 'bar')} on {count(len(days), 'day')} lay outside the session."
    # A session that the user set is meant to drop bars every day, so no dates are listed.
    notes.add("dropped", text, () if settings.session else dates)
    changed = dates[bars * max(session.bar, 60) > CHANGED_HOURS_SHARE * sum(session.lengths)]
    if settings.session is None and len(changed):
        notes.add(
            "warning",
            f"The trading hours seem to differ from {session} on {count(len(changed), 'day')}, "
            f"first on {changed[0]}. If the stamps are not in the exchange's time, set `timezone` "
            "and `file_timezone`; if the hours changed, set `session` or `start`.",
            changed,
        )
