"""A second series, such as the VIX, as it was known at each close of the first."""

import numpy as np
import pandas as pd

from tailcast.data import look_ahead
from tailcast.data.plausibility import LONGEST_CLOSURE
from tailcast.data.session import Session, epoch_seconds
from tailcast.errors import InputError
from tailcast.readers.notes import Notes, count, listing
from tailcast.readers.prices.quotes import Quotes
from tailcast.readers.settings import SeriesSettings
from tailcast.readers.zones import from_utc

CLEAR = 5  # standard errors
SMALL_LEAK = 0.1  # no forecast gets the sign of tomorrow's return right by a larger margin
BEST_FORECAST = 0.7  # of a return's size, as a rank correlation


def by_day(files: list[Quotes], session: Session | None, settings: SeriesSettings) -> pd.DataFrame:
    """The regressor's last value on each of its own days."""
    names = listing((file.name for file in files), 3)
    values = pd.concat([_dated(file, session, settings) for file in files])
    values = values[np.isfinite(values)].sort_index(kind="stable")
    if values.empty:
        raise InputError(f"{names}: the regressor has no values. Check `columns`.")
    conflicts = values.groupby(level=0).nunique() > 1
    if conflicts.any() and settings.duplicates is None:
        raise InputError(
            f"{names}: the regressor has different values for {conflicts.idxmax():%Y-%m-%d}. Name "
            "it for one file only, or set `duplicates` to first or last."
        )
    repeated = values.index.duplicated("last" if settings.duplicates == "last" else "first")
    return values[~repeated].rename_axis("date").to_frame("regressor")


def _dated(file: Quotes, session: Session | None, settings: SeriesSettings) -> pd.Series:
    assert file.regressor is not None
    values = file.regressor.dropna().sort_index(kind="stable")
    if not file.is_bars or values.empty:
        return values
    if session is None:
        raise InputError(
            f"{file.name}: the regressor has several values a day, and daily closes do not say "
            "which of them came before the close. Give one value a day."
        )
    stamps = values.index.to_numpy()
    if file.in_utc and settings.timezone:
        stamps = from_utc(stamps, settings.timezone)
    day, elapsed = session.place(epoch_seconds(pd.DatetimeIndex(stamps)))
    dates = day.astype("datetime64[D]").astype("datetime64[us]")
    return values[elapsed >= 0].groupby(dates[elapsed >= 0]).last()


def known_at_close(values: pd.Series, daily: pd.DataFrame, notes: Notes) -> np.ndarray:
    """For each day the latest value up to that date; NaN if there is none, or it is stale."""
    own, wanted = values.index.to_numpy(), daily.index.to_numpy()
    spacing = np.median(np.diff(own) / np.timedelta64(1, "D")) if len(own) > 1 else 1.0
    if spacing > 4:
        notes.add(
            "warning",
            f"The regressor has a value every {spacing:g} days, and each is taken as known on its "
            "date. If it was published later, date it by its publication.",
        )
    latest = np.searchsorted(own, wanted, side="right") - 1
    age = (wanted - own[latest]) / np.timedelta64(1, "D")
    usable = (latest >= 0) & (age <= max(LONGEST_CLOSURE, 3 * spacing))
    if not usable.any():
        raise InputError(
            f"The regressor runs from {values.index[0]:%Y-%m-%d} to {values.index[-1]:%Y-%m-%d}, "
            "and the prices have no day in that time. Give a regressor for the same years."
        )
    if spacing <= 4:
        text = "On days without a value of its own, the regressor keeps its latest one."
        notes.add_if_any("assumed", text, wanted[usable & (age > 0)])
    text = f"The regressor has no recent value on {count((~usable).sum(), 'day')}."
    notes.add_if_any("dropped" if usable[-1] else "warning", text, wanted[~usable])
    known = np.where(usable, values.to_numpy()[latest], np.nan)
    return _not_early(known, daily["return"].to_numpy(), notes)


def _not_early(known: np.ndarray, returns: np.ndarray, notes: Notes) -> np.ndarray:
    """Delay by a day a regressor that predicts the next return too well.

    That happens if its market closes later in the day, and so has seen part of that return.
    """
    change = np.nan_to_num(np.sign(np.diff(known, prepend=np.nan)))
    agreement = change * np.nan_to_num(np.sign(look_ahead.shifted(returns, -1)))
    direction = abs(look_ahead.strength(agreement)) > CLEAR
    direction = direction and abs(agreement.sum()) > SMALL_LEAK * np.count_nonzero(agreement)
    sizes = pd.DataFrame({"known": np.abs(known[:-1]), "next": np.abs(returns[1:])}).dropna()
    size = len(sizes) >= 50 and sizes.corr("spearman").to_numpy()[0, 1] > BEST_FORECAST
    if not direction and not size:
        return known
    notes.add(
        "warning",
        "The regressor predicts the next day's return too well, as when its market closes later "
        "in the day or it is dated a day early. It was moved a day later.",
    )
    return look_ahead.shifted(known, 1)
