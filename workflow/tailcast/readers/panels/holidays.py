"""Days on which a table of many series repeats a market's last prices because it was closed.

A price may also repeat by chance, the more often the coarser its tick. So repeats count as holidays
only where chance cannot explain them.
"""

import numpy as np
import pandas as pd

MOST = 0.7  # of a group's series, for a day to be the group's holiday
TIMES_CHANCE = 10
NEARLY_ALL = 0.8
UNLIKELY = 1e-4
YEAR = 250
SHORTEST_PADDING = 20
FEWEST_WEEKS = 5
LARGEST_HOLIDAY_SHARE = 0.1
LONGEST_HOLIDAY = 6  # rows; a longer standstill of a few series is a halt


def filled_holidays(prices: pd.DataFrame) -> pd.DataFrame:
    """Which cells of a table of prices, by day and series, fall on a day without trading."""
    priced, repeats, _ = _events(prices)
    filled = _filled_weekends(pd.DatetimeIndex(prices.index), priced, repeats)
    priced, repeats, _ = _events(prices.mask(filled))
    filled |= _holidays_of_all(priced, repeats)
    priced, repeats, comes_back = _events(prices.mask(filled))
    filled |= _holidays_of_some(priced, repeats, comes_back)
    return pd.DataFrame(filled, prices.index, prices.columns)


def padded_ends(prices: pd.DataFrame) -> pd.DataFrame:
    """The cells that repeat a series' first price before its listing, or its last after its end."""
    priced, repeats, _ = _events(prices)
    moves = priced & ~repeats
    known = prices.notna().to_numpy()
    before = known & (moves.cumsum(axis=0) == 0)
    before &= before[::-1].cumsum(axis=0)[::-1] > 1  # the last of them is the first true price
    after = known & (moves[::-1].cumsum(axis=0)[::-1] == 0)
    padded = np.zeros_like(known)
    for end in (before, after):
        padded |= end & (end.sum(axis=0) >= SHORTEST_PADDING) & moves.any(axis=0)
    return pd.DataFrame(padded, prices.index, prices.columns)


def _events(prices: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Three masks: a price follows another; it repeats that one; it returns to the one before."""
    now = prices.to_numpy()
    last = _previous(now)
    second_last = _previous(np.where(np.isnan(now), np.nan, last))
    priced = ~np.isnan(now) & ~np.isnan(last)
    return priced, now == last, (now == second_last) & (now != last)


def _previous(values: np.ndarray) -> np.ndarray:
    return pd.DataFrame(values).ffill().shift().to_numpy()


def _filled_weekends(days: pd.DatetimeIndex, priced: np.ndarray, repeats: np.ndarray) -> np.ndarray:
    """Days of the week on which a series almost never moves, though it does on other days."""
    filled = np.zeros_like(repeats)
    moves = repeats.sum(axis=0) < priced.sum(axis=0) / 2
    for weekday in range(7):
        rows = np.asarray(days.day_of_week == weekday)
        still = repeats[rows].sum(axis=0)
        closed = (still >= FEWEST_WEEKS) & (still > NEARLY_ALL * priced[rows].sum(axis=0))
        filled[rows] = repeats[rows] & closed & moves
    return filled


def _holidays_of_all(priced: np.ndarray, repeats: np.ndarray) -> np.ndarray:
    """Days on which most series repeat, and far more of them than on the days around."""
    series, still = priced.sum(axis=1), repeats.sum(axis=1)
    needed = np.maximum(np.ceil(MOST * series), 2).astype(int)
    closed = still >= needed
    if not closed.any():
        return np.zeros_like(repeats)
    from scipy.special import bdtrc

    ordinary = pd.Series(still / np.maximum(series, 1)).mask(closed | (series == 0))
    chance = ordinary.rolling(YEAR, min_periods=1).mean().bfill().fillna(0.0).to_numpy()
    expected_days = np.nansum(bdtrc(needed - 1, series, chance))
    if closed.sum() <= TIMES_CHANCE * expected_days:
        closed &= bdtrc(still - 1, series, chance) < UNLIKELY
    # A series that is unchanged on nearly all these days belongs to the same market.
    same_market = repeats[closed].sum(axis=0) >= NEARLY_ALL * priced[closed].sum(axis=0)
    return closed[:, None] & (repeats | (priced & same_market))


def _holidays_of_some(
    priced: np.ndarray, repeats: np.ndarray, comes_back: np.ndarray
) -> np.ndarray:
    """The holidays of a market to which only some of the table's series belong, or only one.

    A series' companions are the series that repeat on most of the same days. By chance alone, a
    price returns to its level of two days before nearly as often as it repeats. So those returns
    estimate how many repeats are chance, and only a clear excess counts as holidays.
    """
    repeats = repeats & (_run_lengths(repeats) <= LONGEST_HOLIDAY)
    days = repeats.sum(axis=0)
    together = repeats.T.astype(np.float32) @ repeats.astype(np.float32)
    companions = (2 * together > np.maximum.outer(days, days)).astype(np.float32)
    needed = MOST * (priced @ companions)
    closed = repeats & (repeats @ companions >= needed)
    by_chance = comes_back & (comes_back @ companions >= needed)
    holidays = (closed[1:] & ~closed[:-1]).sum(axis=0)
    is_alone = companions.sum(axis=0) < 2
    believable = (
        holidays > np.where(is_alone, TIMES_CHANCE, 1) + TIMES_CHANCE * by_chance.sum(axis=0)
    ) & (closed.sum(axis=0) <= LARGEST_HOLIDAY_SHARE * priced.sum(axis=0))
    return closed & believable


def _run_lengths(events: np.ndarray) -> np.ndarray:
    """For each event, the length of the run of events in its column that it belongs to."""

    def so_far(rows: np.ndarray) -> np.ndarray:
        total = rows.cumsum(axis=0)
        return total - np.maximum.accumulate(np.where(rows, 0, total), axis=0)

    return so_far(events) + so_far(events[::-1])[::-1] - 1
