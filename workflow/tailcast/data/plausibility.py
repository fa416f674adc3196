"""Warnings about a series that can be read but looks wrong. They change no number."""

import numpy as np
import pandas as pd

from tailcast.data.jumps import check_jumps
from tailcast.readers.notes import Notes, count

LONGEST_CLOSURE = 11  # days from close to close
LONGEST_NEW_YEAR = 20  # the same over the Chinese New Year, as it was kept until 2006
STALE_DAYS = 5
ZERO_SHARE = 0.25
MISMATCH = 10


def check_returns(daily: pd.DataFrame, notes: Notes) -> None:
    returns = daily["return"].to_numpy()
    days = daily.index.to_numpy().astype("datetime64[D]")
    counted = ~np.isnan(returns)
    if counted.sum() >= 20 and (typical := np.median(np.abs(returns[counted]))) > 0.1:
        notes.add(
            "warning",
            f"The typical daily return is {typical:.0%}. Check that the right column was read "
            "(see `columns`) and, if it holds returns, their `units`.",
        )
    else:
        check_jumps(daily, notes)
    _check_zeros(returns[counted], days[counted], notes)
    if "high" in daily and "low" in daily:
        _check_ranges(daily, notes)
    if len(daily) > 1:
        _check_gaps(days, counted[1:], notes)


def _check_zeros(returns: np.ndarray, days: np.ndarray, notes: Notes) -> None:
    flat = returns == 0
    if flat.sum() < STALE_DAYS:
        return
    run = np.cumsum(~flat)
    length = np.bincount(run, flat)[run]
    # With a coarse tick, short runs of unchanged closes come by chance.
    others = np.convolve(flat & (length < STALE_DAYS), np.ones(121))[60:-60]
    stale = flat & (length >= np.where(others < 4, STALE_DAYS, 2 * STALE_DAYS))
    notes.add_if_any(
        "warning",
        f"The price stands still for {STALE_DAYS} days or more, as in a suspension. The days were "
        "kept, and lower most models' VaR; if nothing could be traded, list them in `drop_days`.",
        days[stale],
    )
    if len(returns) >= 20 and (flat & ~stale).sum() > ZERO_SHARE * (~stale).sum():
        notes.add(
            "warning",
            f"The close is unchanged on {flat.mean():.0%} of days, as with thin trading or a "
            "coarse tick. Fitted densities can collapse onto those zeros and give far too low a "
            "VaR; prefer `historical`, and read the backtests.",
        )


def _check_ranges(daily: pd.DataFrame, notes: Notes) -> None:
    high, low, close = (daily[name].to_numpy() for name in ("high", "low", "close"))
    ranges = np.log(high / low)
    if np.isnan(ranges).all():
        return
    text = "The high is below the low. Check `columns`."
    notes.add_if_any("warning", text, daily.index[ranges < 0])
    outside = (ranges >= 0) & ((close > 1.002 * high) | (close < 0.998 * low))
    if outside.sum() > max(5, 0.2 * np.isfinite(ranges).sum()):
        notes.add(
            "warning",
            f"The close lies outside the day's range on {count(outside.sum(), 'day')}, so the "
            "high and low may be another series', or adjusted otherwise. For adjusted prices set "
            "`price: adj_close`; to do without the range, set `use` to [close].",
        )
    beyond_move = ranges - np.nan_to_num(np.abs(daily["return"].to_numpy()))
    wide = [
        day
        for day in np.flatnonzero(beyond_move > max(0.2, 15 * np.nanmedian(ranges)))
        if beyond_move[day] > 10 * np.nanmedian(ranges[max(day - 5, 0) : day + 6])
    ]
    notes.add_if_any(
        "warning",
        "The day's range is far wider than its return and than other days' ranges. It was kept, "
        "and raises the VaR of models that use it; check the high and low.",
        daily.index[wide],
    )


def _check_gaps(days: np.ndarray, counted: np.ndarray, notes: Notes) -> None:
    """`counted` says for each step from one day to the next whether its return is used."""
    steps = np.diff(days).astype(int)
    if (typical := np.median(steps)) > 4:
        notes.add("warning", f"Rows are typically {typical:g} days apart, but each counts as one.")
        return
    friday, saturday, sunday = np.bincount((days.astype(int) + 3) % 7, minlength=7)[4:] / len(days)
    if sunday > 0.1 and saturday == 0 and friday < 0.05:
        text = "The week runs from Sunday to Thursday. If the dates are in UTC, set `timezone`."
        notes.add("warning", text)
    long = np.flatnonzero((steps > LONGEST_CLOSURE) & counted)
    notes.add_if_any(
        "warning",
        f"Some returns follow a gap of over {LONGEST_CLOSURE} days. They were kept; if the market "
        "was open in between, list the gap in `missing_days`.",
        [days[step + 1] for step in long if not _is_new_year(days[step + 1], steps[step])],
    )
    calendar = np.arange(days[0], days[-1])
    closed = np.repeat(counted, steps)
    closed[(days[:-1] - days[0]).astype(int)] = False
    if saturday + sunday < 0.2:  # else the market trades at weekends too
        closed &= np.is_busday(calendar)
    notes.add_if_any(
        "assumed",
        f"The market is taken to have been closed on {count(closed.sum(), 'day')} with no price. "
        "If there is a gap in the data instead, list it in `missing_days`.",
        calendar[closed],
    )


def _is_new_year(reopening: np.datetime64, gap: int) -> bool:
    day = pd.Timestamp(reopening)
    return gap <= LONGEST_NEW_YEAR and day.year <= 2006 and 28 <= day.day_of_year <= 65


def check_measures(daily: pd.DataFrame, notes: Notes) -> None:
    rv, returns = daily["rv"].to_numpy(), daily["return"].to_numpy()
    both = np.isfinite(rv) & np.isfinite(returns)
    if both.sum() < 20 or not returns[both].any():
        return
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        ratio = rv[both].mean() / np.mean(returns[both] ** 2)
    if not 1 / MISMATCH < ratio < MISMATCH:
        notes.add(
            "warning",
            f"The realized variance is {ratio:.3g} times the variance of the returns. If the file "
            "holds volatilities, list them in `squared`; if it is in percent, set `units`.",
        )
