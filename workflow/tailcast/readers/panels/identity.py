"""Whether files hold parts of one series, or different assets."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcast.readers.prices.quotes import Quotes

FEWEST_SHARED_DAYS = 5
SAME_QUOTE = 0.1
"""Two files of closes agree if they differ by less than this share of a typical day's move."""
SAME_LEVEL = 0.02
"""The relative difference allowed between daily closes and those of bars or measures.

These come from other vendors, and may be taken at other times of day.
"""
SAME_MOVES = 0.98
RELATED_RETURNS = 0.8
LONGEST_STEP = 10
"""The largest jump from one file's last price to the next file's first, in typical moves."""

ENDINGS = re.compile(
    r"(?i)(\.(csv|tsv|txt|dat|parquet|pq|xls[xmb]?|ods|rda|rdata|rds|json|zip|gz|bz2|xz|tar))+$"
)
PERIOD = r"(19|20)\d\d([-_.]?([01]\d([-_.]?[0-3]\d)?|[QqHh]\d))?"
CONTENT = r"(?i:daily|bars|intraday|closes?|prices?|ohlc|rv5?|realized|measures|\d+min|part\d+)"
NOT_THE_ASSET = re.compile(rf"(?<![^-_ ])({PERIOD}|{CONTENT})(?![^-_ ])|(?<=[a-z]){PERIOD}$")
TICKER = re.compile(r"(?=.*[A-Z]|\d{4})[A-Z\d.^=-]{1,12}")


@dataclass(frozen=True, eq=False)
class DailySummary:
    """A file's log closes and returns by day, for comparing it with another file."""

    asset: str
    closes: pd.Series
    returns: pd.Series
    kind: str


def stem(name: str) -> str:
    """A file's name without its endings."""
    return ENDINGS.sub("", name) or name


def asset_in(name: str) -> str:
    """A file's stem without the year or the kind of content: 'dax' for dax_1min_2017."""
    return NOT_THE_ASSET.sub("", name).strip("-_ ")


def daily_summary(asset: str, quotes: Quotes) -> DailySummary:
    rows = quotes.rows.loc[:, quotes.rows.columns.intersection(["close", "return"])]
    if not rows.index.is_monotonic_increasing:
        rows = rows.sort_index(kind="stable")
    days = rows.index.to_numpy().astype("datetime64[D]")
    last_of_day = np.append(days[1:] != days[:-1], True)
    rows = rows[last_of_day].set_axis(pd.DatetimeIndex(days[last_of_day]))
    rows = rows.reindex(columns=["close", "return"])
    closes = np.log(rows["close"][rows["close"] > 0])
    returns = closes.diff() if len(closes) else rows["return"]
    kind = "bars" if quotes.is_bars else "measures" if "rv" in quotes.rows else "days"
    return DailySummary(asset, closes, returns, kind)


def are_one_series(files: list[DailySummary]) -> bool:
    """Whether each file agrees with those that it overlaps, or else continues the one before."""
    priced = sorted((f for f in files if f.returns.count() or len(f.closes)), key=_first_day)
    current = priced[:1]
    for file in priced[1:]:
        overlapping = [other for other in current if _shared(other, file) >= FEWEST_SHARED_DAYS]
        latest = max(current, key=_last_day)
        if not all(_agree(other, file) for other in overlapping):
            return False
        if not overlapping and not _continues(latest, file):
            return False
        current = [other for other in current if _last_day(other) >= _first_day(file)] + [file]
    return True


def _first_day(file: DailySummary) -> pd.Timestamp:
    return file.returns.index[0]


def _last_day(file: DailySummary) -> pd.Timestamp:
    return file.returns.index[-1]


def _shared(one: DailySummary, other: DailySummary) -> int:
    """The number of days that both have. A short file within the other counts as enough."""
    days = len(one.returns.index.intersection(other.returns.index))
    is_within = days > 1 and days == min(len(one.returns), len(other.returns))
    return max(days, FEWEST_SHARED_DAYS) if is_within else days


def _agree(one: DailySummary, other: DailySummary) -> bool:
    returns = pd.concat([one.returns, other.returns], axis=1, join="inner").dropna()
    ranks = returns.rank().to_numpy()
    varies = len(ranks) > 2 and ranks.std(axis=0).all()
    correlation = np.corrcoef(ranks.T)[0, 1] if varies else 1.0
    typical = one.returns.abs().mean()
    if one.closes.empty or other.closes.empty:
        if one.kind != other.kind:
            return bool(correlation > RELATED_RETURNS)
        return not (one.returns - other.returns).abs().median() > SAME_QUOTE * typical
    apart = (one.closes - other.closes).abs().median()
    if one.kind == other.kind:
        return not apart > SAME_QUOTE * typical
    return bool(apart < SAME_LEVEL or (varies and correlation > SAME_MOVES))


def _continues(earlier: DailySummary, later: DailySummary) -> bool:
    """Whether `later` continues `earlier`, judged by their names and the jump between them."""
    if earlier.asset.casefold() == later.asset.casefold():
        return True
    if TICKER.fullmatch(earlier.asset) and TICKER.fullmatch(later.asset):
        return False
    if earlier.closes.empty or later.closes.empty:
        return True
    before = earlier.closes[: _first_day(later)]
    days = max((_first_day(later) - before.index[-1]).days, 1)
    typical = pd.concat([earlier.returns.tail(20), later.returns.head(20)]).abs().mean()
    step = abs(later.closes.iloc[0] - before.iloc[-1])
    return not step > LONGEST_STEP * typical * np.sqrt(days)
