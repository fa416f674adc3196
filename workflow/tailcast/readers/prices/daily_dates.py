"""The trading day of a daily row that is stamped with a time near midnight."""

import numpy as np

from tailcast.readers.notes import Notes

HOUR = np.timedelta64(1, "h")
EARLIEST_MIDNIGHT_IN_UTC = 10 * HOUR  # the easternmost zone is 14 hours ahead
LATE_EVENING = 20 * HOUR  # later than any close of a market that trades from Sunday to Thursday


def trading_dates(
    name: str, clock: np.ndarray, in_utc: bool, traded: np.ndarray, notes: Notes
) -> np.ndarray:
    """The dates as written, unless each trading day is stamped with the evening before it.

    That happens when local midnight is written in UTC. It also happens in a currency broker's data,
    in the weeks when only one of the broker and New York is on summer time. `traded` is false for
    rows that only fill weekends.
    """
    written = clock.astype("datetime64[D]")
    time = clock - written
    late = time >= (EARLIEST_MIDNIGHT_IN_UTC if in_utc else LATE_EVENING)
    if not late.any():
        return written

    def at_weekends(days: np.ndarray) -> int:
        return int(np.count_nonzero(traded & ~np.is_busday(days)))

    days = written + late
    around_midnight = not late.all() and np.isin(time, [0 * HOUR, 23 * HOUR]).all()
    if around_midnight and at_weekends(days - 1) < at_weekends(days):
        text = f"Stamps at midnight in {name} were taken to end the day before."
        notes.add("assumed", text)
        return days - 1
    if around_midnight or 10 * at_weekends(days) < at_weekends(written):
        text = f"Evening stamps in {name} were taken to begin the next day, as local midnights do."
        notes.add("assumed", text)
        return days
    return written
