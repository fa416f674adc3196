"""Detect columns that are dated too early, and move them to the day that they describe.

Models that read such a column would see the future. Each test gives a score for each day (the
evidence), which is positive if the column fits a later day's return better than its own. The mean
score is negative for a correctly dated column and zero for an unrelated one, so only a
significantly positive sum counts.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcast.data.market import MEASURES
from tailcast.readers.notes import Notes, count, listing

FEWEST_DAYS = 20
LEADS = (1, 2, 3)
CLEAR = 3.5  # standard errors, for the whole series
CLEAR_IN_PART = 5.5  # for the strongest of all stretches, which is larger by chance
SMALLEST_EFFECT = 0.11  # as a correlation; a correctly dated measure predicts a little too
MARGIN = 60  # days around a stretch, whose ends are uncertain
SIZES = ("rv", "bpv", "rq", "rrv", "rv_up", "rv_down", "m4")


@dataclass(frozen=True, eq=False)
class LeadEvidence:
    """For each day, the evidence that a column is dated `lead` days early."""

    lead: int
    by_day: np.ndarray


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
        evidence = [
            LeadEvidence(1, _range_evidence(column["high"], column["low"], column["close"]))
        ]
        days = _moved(days, ["open", "high", "low"], evidence, notes)
    if "open_to_close" in column:
        evidence = [LeadEvidence(1, _direction_evidence(column["open_to_close"], returns))]
        days = _moved(days, ["open_to_close"], evidence, notes)
    for name in (name for name in SIZES if name in column):
        evidence = _measure_evidence(column[name], returns)
        before = days
        days = _moved(days, list(MEASURES) if name == "rv" else [name], evidence, notes)
        if name == "rv" and days is not before:
            break  # the other measures have gone with it
    return days


def _range_evidence(high: np.ndarray, low: np.ndarray, close: np.ndarray) -> np.ndarray:
    """A day's range normally contains the previous close, and the next close only by chance."""

    def holds(price: np.ndarray) -> np.ndarray:
        return ((low <= price) & (price <= high)).astype(float)

    return holds(shifted(close, -1)) - holds(shifted(close, 1))


def _direction_evidence(partial: np.ndarray, returns: np.ndarray) -> np.ndarray:
    return np.nan_to_num(np.sign(partial) * (np.sign(shifted(returns, -1)) - np.sign(returns)))


def _measure_evidence(measure: np.ndarray, returns: np.ndarray) -> list[LeadEvidence]:
    """A realized measure rises on days when the absolute return rises, and when stocks fall.

    The link with falls is the stronger, but currencies lack it, so the first is also tested alone.
    """
    with np.errstate(all="ignore"):
        level = np.log(np.where(np.isfinite(measure) & (measure > 0), measure, np.nan))
        rise = np.clip(level - shifted(level, 1), -2, 2)
        size = np.abs(np.where(np.isfinite(returns), returns, np.nan))
        # The month's mean size puts calm and wild years on one scale.
        scale = pd.Series(size).rolling(21, center=True, min_periods=1).mean().to_numpy()
        growth = np.clip((size - shifted(size, 1)) / scale, -4, 4)
        fall = -np.sign(returns)
        return [
            LeadEvidence(lead, np.nan_to_num(rise * shifted(signs, -lead)))
            for lead in LEADS
            for signs in (growth, growth + fall)
        ]


def shifted(values: np.ndarray, days: int) -> np.ndarray:
    """Each value `days` later, or earlier if `days` is negative."""
    return pd.Series(values).shift(days).to_numpy()


def strength(evidence: np.ndarray) -> float:
    """The sum of the scores in standard errors, allowing for first-order autocorrelation."""
    variance = evidence @ evidence + 2 * max(evidence[1:] @ evidence[:-1], 0)
    return float(evidence.sum() / np.sqrt(variance)) if variance > 0 else 0.0


def _early_days(evidence: np.ndarray) -> np.ndarray:
    """The days on which the column is early. A vendor's dating may change within one file."""
    early = np.zeros(len(evidence), dtype=bool)
    is_clear = strength(evidence) > CLEAR
    while True:
        total = np.append(0, np.cumsum(np.where(early, 0, evidence)))
        end = int(np.argmax(total - np.minimum.accumulate(total)))
        start = int(np.argmin(total[: end + 1]))
        stretch = np.diff(total[start : end + 1])
        if not is_clear and strength(stretch) < CLEAR_IN_PART:
            return early
        spread = np.sqrt(stretch @ stretch * np.count_nonzero(stretch))
        if stretch.sum() <= SMALLEST_EFFECT * spread:
            return early
        is_clear = False
        # Days before or after the stretch stay in place only if they are clearly dated correctly.
        start = start - MARGIN if strength(evidence[:start]) < -CLEAR else 0
        end = end + MARGIN if strength(evidence[end:]) < -CLEAR else len(evidence)
        early[max(start, 0) : end] = True


def _moved(
    days: pd.DataFrame, names: list[str], evidence: list[LeadEvidence], notes: Notes
) -> pd.DataFrame:
    for test in sorted(evidence, key=lambda test: -strength(test.by_day)):
        lead, early = test.lead, _early_days(test.by_day)
        if early.any():
            break
    else:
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
