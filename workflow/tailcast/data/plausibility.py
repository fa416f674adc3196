"""Warnings about a series that reads well but looks wrong. They change no number."""

import numpy as np
import pandas as pd

from tailcast.data.notes import Notes, count

SPLIT_RETURN = np.log(1.4)
SPLIT_RATIOS = np.array([5 / 4, 4 / 3])
LONGEST_CLOSURE = 11  # days from close to close over China's Spring Festival
STALE_DAYS = 5
ZERO_SHARE = 0.25
MISMATCH = 10


def check_returns(daily: pd.DataFrame, notes: Notes) -> None:
    returns = daily["return"].dropna()
    if len(returns) >= 20 and returns.abs().median() > 0.1:
        notes.add(
            "warning",
            f"The typical daily return is {returns.abs().median():.0%}. If the file gives "
            "percentages, divide them by 100; the VaR is in the same unit as the returns.",
        )
    else:
        _check_splits(returns, notes)
    _check_zeros(returns, notes)
    if "high" in daily and "low" in daily:
        _check_ranges(daily, notes)
    if len(daily) > 1:
        _check_gaps(daily, notes)


def _check_zeros(returns: pd.Series, notes: Notes) -> None:
    flat = returns == 0
    stale = flat & (flat.groupby((~flat).cumsum()).transform("sum") >= STALE_DAYS)
    notes.add_if_any(
        "warning",
        f"The price stands still for {STALE_DAYS} days or more, as in a suspension. The days were "
        "kept, and lower most models' VaR; if nothing could be traded, remove their rows.",
        returns.index[stale],
    )
    if len(returns) >= 20 and flat[~stale].mean() > ZERO_SHARE:
        notes.add(
            "warning",
            f"The close is unchanged on {flat.mean():.0%} of days, as with thin trading or a "
            "coarse tick. Fitted densities can collapse onto those zeros and give far too low a "
            "VaR; prefer `historical`, and read the backtests.",
        )


def _check_ranges(daily: pd.DataFrame, notes: Notes) -> None:
    ranges = np.log(daily["high"] / daily["low"])
    text = "The high is below the low. Check the columns."
    notes.add_if_any("warning", text, daily.index[ranges < 0])
    beyond_move = ranges - daily["return"].abs().fillna(0)
    notes.add_if_any(
        "warning",
        "The day's range is far wider than its return and than other days' ranges. It was kept, "
        "and raises the VaR of models that use it; check the high and low.",
        daily.index[beyond_move > max(0.2, 15 * ranges.median())],
    )


def _check_splits(returns: pd.Series, notes: Notes) -> None:
    size = returns.abs().to_numpy()
    near_ratio = (np.abs(size[:, None] - np.log(SPLIT_RATIOS)) < 0.03).any(axis=1)
    unusual = size > 10 * returns.abs().median()
    notes.add_if_any(
        "warning",
        "The price jumps as it would at a split or a typing error. The returns were kept; if "
        "they are not real, give adjusted prices.",
        returns.index[(size > SPLIT_RETURN) | (near_ratio & unusual)],
    )


def _check_gaps(daily: pd.DataFrame, notes: Notes) -> None:
    days = daily.index.to_numpy().astype("datetime64[D]")
    steps = np.diff(days).astype(int)
    if np.median(steps) > 4:
        text = f"Rows are typically {np.median(steps):g} days apart, but each counts as one day."
        notes.add("warning", text)
        return
    weekdays = daily.index.day_of_week
    if (weekdays == 6).mean() > 0.1 and not (weekdays == 5).any() and (weekdays == 4).mean() < 0.05:
        text = "The week runs from Sunday to Thursday. If the dates are in UTC, set `timezone`."
        notes.add("warning", text)
    counted = daily["return"].notna().to_numpy()[1:]
    notes.add_if_any(
        "warning",
        f"Some returns follow a gap of over {LONGEST_CLOSURE} days. They were kept; if the market "
        "was open in between, list the gap in `missing_days`.",
        days[1:][(steps > LONGEST_CLOSURE) & counted],
    )
    absent = np.setdiff1d(np.arange(days[0], days[-1]), days)
    if np.is_busday(days).mean() > 0.8:  # else the market trades at weekends too
        absent = absent[np.is_busday(absent)]
    absent = absent[counted[np.searchsorted(days, absent) - 1]]
    notes.add_if_any(
        "assumed",
        f"The market is taken to have been closed on {count(len(absent), 'day')} with no price. "
        "If there is a gap in the data instead, list it in `missing_days`.",
        absent,
    )


def check_measures(daily: pd.DataFrame, notes: Notes) -> None:
    both = daily[["rv", "return"]].dropna()
    variance = (both["return"] ** 2).mean()
    if len(both) >= 20 and variance > 0:
        ratio = both["rv"].mean() / variance
        if not 1 / MISMATCH < ratio < MISMATCH:
            notes.add(
                "warning",
                f"The realized variance is {ratio:.3g} times the variance of the returns. If the "
                "file holds volatilities, list them in `squared`; if percentages, convert them.",
            )
