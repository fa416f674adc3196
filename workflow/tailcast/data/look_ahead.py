"""Columns that hold tomorrow's news under today's date, and their move to the day they are of.

Each test gives a number a day: its evidence that a column belongs to a later day's return rather
than to its own. On a column that is dated rightly the evidence is negative on average, and on an
unrelated one it is zero, so only a clearly positive sum counts.
"""

import numpy as np
import pandas as pd

from tailcast.data.market import MEASURES
from tailcast.data.notes import Notes, count, listing

FEWEST_DAYS = 20
LEADS = (1, 2, 3)
CLEAR = 3.5  # standard errors, for the whole series
CLEAR_IN_PART = 5.5  # for the strongest of all stretches, which is larger by chance
SMALLEST_EFFECT = 0.15  # as a correlation; an honest measure foretells tomorrow a little, too
MARGIN = 60  # days around a stretch, whose ends are uncertain
SIZES = ("rv", "bpv", "rq", "rrv", "rv_up", "rv_down", "m4")


def without_look_ahead(days: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The daily files' rows, with ranges and measures moved where they are dated too early."""
    tested = set(days.columns) & {"high", "open_to_close", *SIZES}
    if not tested or len(days) < FEWEST_DAYS or not {"close", "return"} & set(days.columns):
        return days
    column = {str(name): values.to_numpy() for name, values in days.items()}
    if "close" in column:
        if any(np.array_equal(column["close"], column.get(edge, ())) for edge in ("high", "low")):
            return days  # the user models the day's extremes, which have no time of their own
        returns = np.diff(np.log(column["close"]), prepend=np.nan)
    else:
        returns = column["return"]

    if {"high", "low", "close"} <= column.keys():
        evidence = {1: _range_evidence(column["high"], column["low"], column["close"])}
        days = _moved(days, ["open", "high", "low"], evidence, notes)
    if "open_to_close" in column:
        evidence = {1: _direction_evidence(column["open_to_close"], returns)}
        days = _moved(days, ["open_to_close"], evidence, notes)
    for name in (name for name in SIZES if name in column):
        evidence = {lead: _size_evidence(column[name], returns, lead) for lead in LEADS}
        before = days
        days = _moved(days, list(MEASURES) if name == "rv" else [name], evidence, notes)
        if name == "rv" and days is not before:
            break  # the other measures have gone with it
    return days


def _range_evidence(high: np.ndarray, low: np.ndarray, close: np.ndarray) -> np.ndarray:
    """A day's prices set out from the close before, and reach the next close only by chance."""

    def holds(price: np.ndarray) -> np.ndarray:
        return ((low <= price) & (price <= high)).astype(float)

    return holds(shifted(close, -1)) - holds(shifted(close, 1))


def _direction_evidence(partial: np.ndarray, returns: np.ndarray) -> np.ndarray:
    return np.nan_to_num(np.sign(partial) * (np.sign(shifted(returns, -1)) - np.sign(returns)))


def _size_evidence(measure: np.ndarray, returns: np.ndarray, lead: int) -> np.ndarray:
    """A measure's rise above its last five values, times how far a later return outdoes its own."""
    with np.errstate(divide="ignore", invalid="ignore"):
        level = np.log(np.where(np.isfinite(measure) & (measure > 0), measure, np.nan))
        rise = level - sum(shifted(level, lag) for lag in range(1, 6)) / 5
        own, later = np.abs(returns), np.abs(shifted(returns, -lead))
        return np.nan_to_num(np.clip(rise, -2, 2) * (later - own) / (later + own))


def shifted(values: np.ndarray, days: int) -> np.ndarray:
    """Each value `days` later, or earlier if `days` is negative."""
    moved = np.full(len(values), np.nan)
    if days > 0:
        moved[days:] = values[:-days]
    else:
        moved[:days] = values[-days:]
    return moved


def strength(evidence: np.ndarray) -> float:
    """The sum of the evidence in standard errors."""
    return float(evidence.sum() / np.sqrt(evidence @ evidence)) if evidence.any() else 0.0


def _early_days(evidence: np.ndarray) -> np.ndarray:
    """The days on which the column is early. A vendor may change its ways within one file."""
    early = np.zeros(len(evidence), dtype=bool)
    is_clear = strength(evidence) > CLEAR
    while True:
        total = np.append(0, np.cumsum(np.where(early, 0, evidence)))
        end = int(np.argmax(total - np.minimum.accumulate(total)))
        start = int(np.argmin(total[: end + 1]))
        stretch = np.diff(total[start : end + 1])
        if not is_clear and strength(stretch) < CLEAR_IN_PART:
            return early
        if strength(stretch) < SMALLEST_EFFECT * np.sqrt(np.count_nonzero(stretch)):
            return early
        is_clear = False
        # What lies beyond the stretch stays in place only if it is clearly dated rightly.
        start = start - MARGIN if strength(evidence[:start]) < -CLEAR else 0
        end = end + MARGIN if strength(evidence[end:]) < -CLEAR else len(evidence)
        early[max(start, 0) : end] = True


def _moved(
    days: pd.DataFrame, names: list[str], evidence: dict[int, np.ndarray], notes: Notes
) -> pd.DataFrame:
    lead = max(evidence, key=lambda lead: strength(evidence[lead]))
    early = _early_days(evidence[lead])
    if not early.any() and lead != 1:
        lead, early = 1, _early_days(evidence[1])
    if not early.any():
        return days
    names = [name for name in names if name in days]
    dates = days.index[early]
    notes.add(
        "warning",
        f"From {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d} the file's {listing(names)} fit a later "
        f"day's return, not their own, so models would see the future. They were moved "
        f"{count(lead, 'day')} later. To do without them, set `use` to "
        f"[{'close' if 'close' in days else 'return'}].",
    )
    moved = days[names].mask(pd.Series(early, days.index), axis=0)
    arriving = days[names].where(pd.Series(early, days.index), axis=0).shift(lead)
    return days.assign(**moved.fillna(arriving))
