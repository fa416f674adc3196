"""Infer trading hours from the first weeks of bars, and place each bar within them.

Only the first weeks count, so that appending days can never change an earlier day's returns.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from tailcast.readers.notes import listing
from tailcast.readers.settings import DAY_MINUTES, Hours, anchored

DAY = 86_400
OPENING_DAYS = 20
SHORTEST_BREAK = 15  # minutes
USUAL_SHARE = 0.4
PRINT_RANGE = 0.3  # of a whole bar's range

# Bars of half an hour fall on round times whichever end is stamped, and stamps in UTC do not say
# whose daylight saving applies. Known hours, in minutes after midnight, settle both.
EXCHANGES: dict[Hours, str] = {
    ((570, 690), (780, 900)): "Asia/Shanghai",
    ((570, 960),): "America/New_York",
    ((540, 1050),): "Europe/Berlin",
    ((480, 990),): "Europe/London",
    ((570, 720), (780, 960)): "Asia/Hong_Kong",
    ((540, 690), (750, 900)): "Asia/Tokyo",
    ((540, 690), (750, 930)): "Asia/Tokyo",  # from November 2024
    ((555, 930),): "Asia/Kolkata",
}


@dataclass(frozen=True)
class Session:
    """Trading hours, the length of a bar in seconds, and which end of a bar its stamp marks."""

    hours: Hours
    bar: int
    stamps: str

    def __str__(self) -> str:
        return listing(f"{clock(start % DAY_MINUTES)}-{clock(end)}" for start, end in self.hours)

    @property
    def lengths(self) -> list[int]:
        """Seconds in each span, rounded up to whole bars so that no two bars share a place."""
        return [-(60 * (start - end) // self.bar) * self.bar for start, end in self.hours]

    def clock_at(self, elapsed: int) -> str:
        """The time of day after `elapsed` seconds of trading."""
        for (start, end), length in zip(self.hours, self.lengths, strict=True):
            if elapsed <= length:
                return clock(min(start + elapsed // 60, end))
            elapsed -= length
        return clock(self.hours[-1][1])

    def place(self, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each stamp's trading day, and the seconds of trading up to the end of its bar.

        The seconds are -1 for a bar outside the session. A single price exactly at the open or
        close, as from an auction, counts as inside.
        """
        first, last = 60 * self.hours[0][0], 60 * self.hours[-1][1]
        turn = (first + last - DAY) // 2  # the trading day changes midway through the night
        at_end = self.stamps == "end"
        # A stamp at a bar's end already belongs to the next bar, so look a second earlier.
        moment = seconds - (turn + at_end)
        day = moment // DAY
        moment -= day * DAY

        timetable = np.full(DAY, -1, dtype=np.int32)
        befores = np.cumsum([0, *self.lengths[:-1]])
        spans = list(zip(60 * np.array(self.hours) - turn, befores, self.lengths, strict=True))
        for (start, end), before, length in spans:
            ends = np.arange(end - start) + (1 if at_end else self.bar)
            timetable[start:end] = before + np.minimum(ends, length)
        elapsed = timetable[moment]
        for (start, end), before, length in spans:
            if at_end:
                lone = self._lone(seconds, moment == start - 1, outward=-1)
                # TongDaXin stamps the morning's last bar with the time of the afternoon's open.
                is_late = (before > 0) & (elapsed[lone - 1] == before - self.bar)
                elapsed[lone] = np.where(is_late, before, before + 1)
            else:
                elapsed[self._lone(seconds, moment == end, outward=1)] = before + length
        if first < 0 and len(self.hours) > 1:  # Friday's night session opens Monday's trading
            day = np.busday_offset(day.astype("datetime64[D]"), 0, "forward").astype(np.int64)
        if sum(self.lengths) >= DAY and _rests_at_weekends(day):
            elapsed[_at_weekend(day)] = -1  # a week that opens an hour early adds no day
        return day, elapsed

    def _lone(self, seconds: np.ndarray, at_edge: np.ndarray, outward: int) -> np.ndarray:
        """The positions of the stamps `at_edge` that have no bar just beyond them."""
        edge = np.flatnonzero(at_edge)
        gap = np.abs(seconds[np.clip(edge + outward, 0, len(seconds) - 1)] - seconds[edge])
        return edge[(gap == 0) | (gap > max(self.bar, 60 * SHORTEST_BREAK))]


def _at_weekend(day: np.ndarray) -> np.ndarray:
    return (day + 3) % 7 >= 5  # day 0 was a Thursday


def _rests_at_weekends(day: np.ndarray) -> bool:
    return bool(_at_weekend(day[day < day[0] + OPENING_DAYS]).mean() < 0.03)


def clock(minutes: int) -> str:
    """A time of day, with 24:00 for midnight at the end of a day."""
    if minutes != DAY_MINUTES:
        minutes %= DAY_MINUTES
    return f"{minutes // 60:02}:{minutes % 60:02}"


def ends_with_print(bars: pd.DataFrame, seconds: np.ndarray) -> bool:
    """Whether days begin with a whole bar and end with a single price, as Bloomberg's do."""
    opening = bars.iloc[: _end_of_opening_days(seconds)].filter(["open", "high", "low", "close"])
    if opening.shape[1] < 2:
        return False
    ranges = np.log(opening.max(axis=1) / opening.min(axis=1))
    by_day = ranges.groupby(seconds[: len(ranges)] // DAY)
    whole_bar = min(ranges.median(), by_day.first().median())
    return bool(by_day.last().median() < PRINT_RANGE * whole_bar)


def infer_session(
    seconds: np.ndarray, hours: Hours | None, stamps: str | None, closing_print: bool = False
) -> Session:
    """Infer the hours and the stamped end of the bars, unless the settings give them.

    `seconds` holds the stamps in ascending seconds since 1970. If both the open and the close have
    a stamp, one of them marks a single price (a print) rather than a whole bar. That is taken to be
    the open's, unless `closing_print` is true.
    """
    opening = np.unique(seconds[: _end_of_opening_days(seconds)])
    steps, counts = np.unique(np.diff(opening), return_counts=True)
    # With two bars a day, the overnight gap is as frequent as the gap between bars.
    bar = int(steps[np.argmax(counts >= 0.6 * counts.max())]) if len(steps) else 60
    if bar < 60 and counts.max() < counts.sum() / 2:
        bar = 1  # ticks
    if len(np.unique(opening % DAY)) == 2:
        for known, end in product([hours] if hours else EXCHANGES, (0, 1)):
            if set(opening % DAY) == {60 * span[end] for span in known}:  # a bar each half day
                return Session(known, 60 * max(b - a for a, b in known), ("start", "end")[end])
    if hours and not stamps:
        stamps = _stamps_at_edges(opening, hours)
    if not (hours and stamps):
        if bar == 1:
            stamps = stamps or "start"
        guess, stamps = _guess(opening, max(bar // 60, 1), stamps, closing_print)
        hours = hours or guess
    return Session(hours, bar, stamps)


def exchange_zone(utc: pd.DatetimeIndex) -> str | None:
    """The zone in which these ascending stamps keep an exchange's known hours, if there is one."""
    opening = utc[utc < utc[0] + pd.Timedelta(days=120)].tz_localize("UTC")
    for hours, zone in EXCHANGES.items():
        local = np.sort(epoch_seconds(opening.tz_convert(zone).tz_localize(None)))
        if infer_session(local, None, None).hours == hours:
            return zone
    return None


def epoch_seconds(stamps: pd.Index) -> np.ndarray:
    return stamps.to_numpy("datetime64[us]").view(np.int64) // 1_000_000


def _end_of_opening_days(seconds: np.ndarray) -> int:
    end = 0
    for _ in range(OPENING_DAYS):
        if end < len(seconds):
            end = int(np.searchsorted(seconds, (seconds[end] // DAY + 1) * DAY))
    return end


def _stamps_at_edges(seconds: np.ndarray, hours: Hours) -> str | None:
    opens, closes = (
        np.isin(seconds % DAY, 60 * np.array(edges) % DAY).sum()
        for edges in zip(*hours, strict=True)
    )
    return "start" if opens > 1.5 * closes else "end" if closes > 1.5 * opens else None


def _guess(
    seconds: np.ndarray, bar: int, stamps: str | None, closing_print: bool
) -> tuple[Hours, str]:
    """Guess the hours, and which end of a bar is stamped, for bars of `bar` minutes."""
    minutes = np.unique(seconds // 60)
    runs = _usual_runs(minutes, bar)
    if not runs:
        return _round_the_clock(minutes, bar, stamps)
    first, last = runs[-1]
    if closing_print and bar >= 30 and first < last and stamps != "end":
        # Long bars fall on round times either way, so the print alone shows which end is stamped.
        return anchored([*((a, b + bar) for a, b in runs[:-1]), (first, last)]), "start"
    choices = ["start", "end"] if closing_print else ["end", "start"]
    if stamps:
        choices = [stamps]
    for known in EXCHANGES:
        for choice in choices:
            if _matches(runs, known, bar, choice):
                return known, choice

    def spans(choice: str) -> list[tuple[int, int]]:
        return [(a - bar, b) if choice == "end" else (a, b + bar) for a, b in runs]

    def roundness(choice: str) -> int:
        return sum(edge % unit == 0 for span in spans(choice) for edge in span for unit in (5, 30))

    choice = max(choices, key=roundness)
    tidied = []
    for start, end in spans(choice):
        if bar < 30:  # an auction's print is no bar, and thin trading starts late and ends early
            if choice == "end" and (start + bar) % 30 == 0:
                start += bar
            if choice == "start" and (end - bar) % 30 == 0:
                end -= bar
        if 5 % bar == 0:
            start, end = start // 5 * 5, -(-end // 5) * 5
        tidied.append((start, max(end, start + bar)))
    return anchored(tidied), choice


def _usual_runs(minutes: np.ndarray, bar: int) -> list[tuple[int, int]]:
    """The first and last usual stamp of each span of trading; none if trading never pauses."""
    if bar == 1:  # an auction's print, some minutes ahead of the first bar, is not the open
        steps = np.diff(minutes, prepend=minutes[0] - DAY_MINUTES, append=minutes[-1])
        minutes = minutes[(steps[:-1] < DAY_MINUTES // 2) | (steps[1:] < 5)]
    reach = np.append(np.diff(minutes), 1)
    reach[reach >= bar + SHORTEST_BREAK] = 1
    covered = np.repeat(minutes - np.cumsum(reach) + reach, reach) + np.arange(reach.sum())
    days = np.bincount(covered % DAY_MINUTES, minlength=DAY_MINUTES)
    usual = np.flatnonzero(days >= USUAL_SHARE * days.max())
    pause = np.diff(usual, prepend=usual[-1] - DAY_MINUTES)
    if pause.max() < bar + SHORTEST_BREAK:
        return []
    usual, pause = np.roll(usual, -pause.argmax()), np.roll(pause, -pause.argmax())
    usual[usual < usual[0]] += DAY_MINUTES
    starts = np.flatnonzero(pause >= bar + SHORTEST_BREAK)
    runs = [(int(run[0]), int(run[-1])) for run in np.split(usual, starts[1:])]
    # A single stamp apart from the rest is a settlement or pre-open print, unless bars are long.
    return [run for run in runs if run[0] != run[1] or bar >= 60] or runs


def _matches(runs: list[tuple[int, int]], hours: Hours, bar: int, stamps: str) -> bool:
    if len(runs) != len(hours):
        return False
    for (first, last), (start, end) in zip(runs, hours, strict=True):
        if stamps == "end":
            late_lunch = (first, last) == (start + bar, end - bar) and end != hours[-1][1]
            fits = late_lunch or (start <= first <= start + bar and last == end)
        else:
            fits = first == start and end - bar <= last <= end
        if not fits:
            return False
    return True


def _round_the_clock(minutes: np.ndarray, bar: int, stamps: str | None) -> tuple[Hours, str]:
    """Hours for a market that trades all day.

    Its day starts at the hour at which the week opens, or at midnight if it never closes.
    """
    reopenings = minutes[1:][np.diff(minutes) > DAY_MINUTES] % DAY_MINUTES
    if not len(reopenings):
        at_end = minutes[0] % DAY_MINUTES == bar
        return ((0, DAY_MINUTES),), stamps or ("end" if at_end else "start")
    first = int(np.bincount(reopenings).argmax())
    stamps = stamps or ("end" if first == bar or (bar < 60 and first % 60 == bar) else "start")
    turn = (first - bar if stamps == "end" else first) // 60 * 60
    return anchored([(turn, turn)]), stamps
