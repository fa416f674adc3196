"""Distinguish stock splits and wrong prices from real crashes.

A real crash comes amid other large moves, or at least with a wide range on its day. A split is one
jump by a simple ratio between calm days. A wrong price is a jump that the next day reverses.
"""

import numpy as np
import pandas as pd

from tailcast.readers.notes import Notes

SMALLEST = np.log(1.18)
LARGE = np.log(1.4)
WHOLE_RATIOS = np.log([2, 3, 4, 5, 6, 7, 8])
BEYOND_ANY_CRASH = np.log(8)
NEIGHBOURS = 20  # days on each side


def check_jumps(daily: pd.DataFrame, notes: Notes) -> None:
    returns = daily["return"].to_numpy()
    days = np.flatnonzero(np.abs(returns) > SMALLEST).tolist()
    if not days:
        return
    ranges = np.full(len(returns), np.nan)
    if "high" in daily and "low" in daily:
        ranges = np.log(daily["high"].to_numpy() / daily["low"].to_numpy())
    undone = [day for day in days if _is_undone(returns, day)]
    others = [day for day in days if day not in undone and day - 1 not in undone]
    limited = _has_price_limit(returns)
    splits = [day for day in others if limited or _is_like_split(returns, ranges[day], day)]
    real = [day for day in others if day not in splits]
    notes.add_if_any(
        "warning",
        "The price leaps and comes back the next day, as after a typing error. It was kept; if it "
        "is wrong, list the day in `drop_days`.",
        daily.index[undone],
    )
    notes.add_if_any(
        "warning",
        "The price jumps as it would at a split. The returns were kept; if they are not real, give "
        "adjusted prices, or set `price: adj_close` if the file has them.",
        daily.index[splits],
    )
    text = "Some very large returns were taken as real. If they are splits, give adjusted prices."
    notes.add_if_any("assumed", text, daily.index[real])


def _usual_move(returns: np.ndarray, day: int, span: int) -> float:
    """The mean size of the returns around the `span` days from `day`."""
    before, after = returns[max(day - NEIGHBOURS, 0) : day], returns[day + span :][:NEIGHBOURS]
    around = np.abs(np.append(before, after))
    around = around[around < LARGE]  # another split says nothing of the market
    return float(around.mean()) if len(around) else 0.0


def _is_undone(returns: np.ndarray, day: int) -> bool:
    if day + 1 == len(returns):
        return False
    usual, size = _usual_move(returns, day, 2), abs(returns[day])
    return bool(size > 15 * usual and abs(returns[day] + returns[day + 1]) < max(4 * usual, 0.02))


def _is_like_split(returns: np.ndarray, day_range: float, day: int) -> bool:
    usual, size = _usual_move(returns, day, 1), abs(returns[day])
    if size > BEYOND_ANY_CRASH:
        return True
    beside = np.abs(np.append(returns[max(day - 1, 0) : day], returns[day + 1 : day + 2]))
    if day_range > max(size / 3, 5 * usual) or (beside > size / 5).any() or size < 10 * usual:
        return False
    if size > max(30 * usual, LARGE):
        return True
    tolerance = max(3 * usual, 0.01)
    # Bad news takes a fifth or a third off a stock about as often as a split does.
    three_for_two = abs(returns[day] - np.log(2 / 3)) < tolerance and size > 20 * usual
    return bool(three_for_two or np.abs(size - WHOLE_RATIOS).min() < tolerance)


def _has_price_limit(returns: np.ndarray) -> bool:
    """Whether moves often reach 10% and do not pass it, as on China's exchanges."""
    moves = np.abs(np.expm1(returns[np.abs(returns) <= SMALLEST]))
    return bool((moves > 0.098).sum() >= 3 and moves.max() < 0.103)
