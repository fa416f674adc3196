"""`tailcast.portfolio`: combine a panel's series into the series of a portfolio.

    return[t] = ln(1 + sum of w[i, t - 1] (exp(r[i, t]) - 1))

Weights add simple returns, and a day's return uses the weights known the evening before.
"""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from tailcast.data.market import Market
from tailcast.data.panel import Panel
from tailcast.data.returns import INDEX_BASE
from tailcast.errors import InputError
from tailcast.readers.holdings.fixed_weights import PortfolioWeights
from tailcast.readers.holdings.weights import read_weights
from tailcast.readers.notes import Notes, count, listing, log_problems

LONGEST_CARRY = 10  # days; a longer wait for an asset's next price gets a warning


def portfolio(panel: Mapping[str, Market], weights: Any) -> Market:
    """A portfolio of a panel's series, rebalanced to its weights at every close.

    Args:
        panel: What `tailcast.load_panel` returns, or any mapping from names to series.
        weights: Shares of the portfolio's value, negative for short positions: a mapping from
            names, `equal`, or a file or frame. Weights with a date are held from that day's close
            until the next date.

    Returns:
        A series that every daily model takes, and `dcc-fhs` as well. Its `notes` say which days
        it covers and why; warnings are also logged.

    Raises:
        InputError: If a name is unknown, or the weights are not shares, or a holding lacks prices.
    """
    if not isinstance(panel, Mapping) or not all(isinstance(x, Market) for x in panel.values()):
        raise InputError("portfolio: give tailcast.load_panel(your file or DataFrame) first.")
    notes = Notes()
    given = _weights_by_series(panel, weights, notes)
    markets = {name: panel[name] for name in given.shares}
    days = _covered_days(_calendar(markets), markets, given, notes)
    assets = pd.DataFrame({name: _returns_on(days, market) for name, market in markets.items()})
    held = _held(given, days)
    returns = _book_returns(assets, held, given.dated)
    close = INDEX_BASE * np.exp(returns.fillna(0.0).cumsum())
    returns = _without_unknown_returns(returns, held, markets, notes)
    _describe(held, markets, notes)
    if given.dated:
        later = given.shares.index[given.shares.index >= _day_after(days)]
        notes.add_if_any("dropped", "Weights dated after the last prices are not used.", later)
    log_problems(notes)
    daily = pd.DataFrame({"close": close, "return": returns})
    return Market(daily, notes=(*notes,), assets=assets, weights=held)


def _weights_by_series(panel: Mapping[str, Market], source: Any, notes: Notes) -> PortfolioWeights:
    """The weights under the panel's own names. Series that are never held are left out."""
    unusable = panel.unusable if isinstance(panel, Panel) else {}
    if not panel:
        raise InputError("portfolio: the panel has no series.")
    if isinstance(source, str) and source.strip().lower() == "equal":
        if unusable:
            notes.add("warning", f"The portfolio lacks {listing(unusable, 8)}: see `unusable`.")
        return PortfolioWeights(pd.DataFrame([dict.fromkeys(panel, 1 / len(panel))]), dated=False)
    weights = read_weights(source, notes)
    shares = weights.shares.loc[:, (weights.shares != 0).any().to_numpy()]
    names = pd.Index([_series_named(str(name), list(panel), unusable) for name in shares])
    if names.has_duplicates:
        raise InputError(f"weights: {names[names.duplicated()][0]} has two weights. Add them up.")
    return PortfolioWeights(shares.set_axis(names, axis=1), weights.dated)


def _series_named(name: str, known: list[str], unusable: Mapping[str, str]) -> str:
    if name in known:
        return name
    if name in unusable:
        raise InputError(f"weights: {name} cannot be used. {unusable[name]}")
    # Spreadsheets and YAML take the zeros off the front of a code such as 000001.
    alike = [other for other in known if _bare(other) == _bare(name)]
    if len(alike) == 1:
        return alike[0]
    near = get_close_matches(name.upper(), [str(other).upper() for other in known], n=1)
    hints = [f"Did you mean '{other}'?" for other in known if str(other).upper() in near]
    if _bare(name) == "cash":
        hints = ["Leave it out: if the weights add up to less than 1, the rest is cash."]
    hints.append(f"The prices hold {listing(known, 12)}.")
    raise InputError(f"weights: there is no series '{name}'. {' '.join(hints)}")


def _bare(name: object) -> str:
    return str(name).strip().casefold().lstrip("0")


def _calendar(markets: Mapping[str, Market]) -> pd.DatetimeIndex:
    """The weekdays on which any asset has a price, and the weekend days on which all have."""
    dates = np.concatenate([market.daily.index.to_numpy() for market in markets.values()])
    unique, priced = np.unique(dates, return_counts=True)
    days = pd.DatetimeIndex(unique, name="date")
    alive = np.zeros(len(days), dtype=int)
    for market in markets.values():
        alive += _within(days, market)
    return days[(days.day_of_week < 5) | (priced == alive)]


def _within(days: pd.DatetimeIndex, market: Market) -> np.ndarray:
    return np.asarray((days >= market.daily.index[0]) & (days <= market.daily.index[-1]))


def _held(weights: PortfolioWeights, days: pd.DatetimeIndex) -> pd.DataFrame:
    """The weights held from each close to the next: the last ones dated before the next day."""
    if not weights.dated:
        return weights.shares.iloc[[0] * len(days)].set_axis(days)
    following = days[1:].append(pd.DatetimeIndex([_day_after(days)]))
    rows = weights.shares.index.searchsorted(following) - 1
    return weights.shares.iloc[rows].set_axis(days).mask(pd.Series(rows < 0, days), axis=0)


def _day_after(days: pd.DatetimeIndex) -> pd.Timestamp:
    has_saturdays = (days[-7:].day_of_week == 5).any()
    return days[-1] + (pd.offsets.Day() if has_saturdays else pd.offsets.BDay())


def _covered_days(
    calendar: pd.DatetimeIndex,
    markets: Mapping[str, Market],
    weights: PortfolioWeights,
    notes: Notes,
) -> pd.DatetimeIndex:
    """The days that the portfolio covers: while it has weights, and all holdings have prices."""
    held = _held(weights, calendar)
    weighted = held.notna().all(axis=1).to_numpy()
    if not weighted[:-1].any():
        raise InputError(
            f"weights: the first are dated {weights.shares.index[0]:%Y-%m-%d}, and the prices end "
            f"on {calendar[-1]:%Y-%m-%d}. To apply them to the past, give them without a date."
        )
    priced = pd.DataFrame({name: _within(calendar, x) for name, x in markets.items()}, calendar)
    needed = held.fillna(0.0).ne(0) | held.shift(fill_value=0.0).fillna(0.0).ne(0)
    can_buy = weighted & (priced | held.eq(0)).all(axis=1).to_numpy()
    if can_buy.sum() < 2:
        latest = max(markets, key=lambda name: markets[name].daily.index[0])
        earliest = min(markets, key=lambda name: markets[name].daily.index[-1])
        raise InputError(
            f"weights: there is no period in which all holdings have prices. "
            f"{latest} starts on "
            f"{markets[latest].daily.index[0]:%Y-%m-%d}, and {earliest} ends on "
            f"{markets[earliest].daily.index[-1]:%Y-%m-%d}. Leave one of them out."
        )
    first = int(can_buy.argmax())
    if first > weighted.argmax():
        late = held.columns[held.iloc[first - 1].ne(0) & ~priced.iloc[first - 1]]
        text = f"The portfolio starts on {calendar[first]:%Y-%m-%d}: {listing(late, 8)} had no "
        notes.add("warning", text + "price before. For a longer history, give weights by date.")
    lacking = (needed & ~priced).iloc[first + 1 :]
    if not lacking.any(axis=None):
        return calendar[first:]
    day = lacking.any(axis=1).idxmax()
    names = list(lacking.columns[lacking.loc[day]])
    if early := [name for name in names if markets[name].daily.index[0] > day]:
        raise InputError(
            f"weights: {early[0]} is held on {day:%Y-%m-%d}, but its prices start on "
            f"{markets[early[0]].daily.index[0]:%Y-%m-%d}. Give it no weight before then."
        )
    days = calendar[first:][calendar[first:] < day]
    text = f"The portfolio ends on {days[-1]:%Y-%m-%d}, though other prices go on to "
    notes.add("warning", text + f"{calendar[-1]:%Y-%m-%d}: {listing(names, 8)} had none after.")
    return days


def _returns_on(days: pd.DatetimeIndex, market: Market) -> pd.Series:
    """An asset's log return up to each day: 0 on its holidays, NaN outside its span."""
    daily = market.daily
    own = daily["return"].fillna(np.log(daily["close"] / daily["close"].shift())).dropna()
    first_return = own.get(days[0], np.nan)
    own = own[(own.index > days[0]) & (own.index <= days[-1])]
    sums = np.bincount(days.searchsorted(own.index), own.to_numpy(), len(days)).astype(float)
    begun = (days > daily.index[0]) | days.isin(own.index)
    sums[~(begun & _within(days, market))] = np.nan
    sums[0] = first_return
    return pd.Series(sums, days)


def _book_returns(assets: pd.DataFrame, held: pd.DataFrame, dated: bool) -> pd.Series:
    before = held.shift() if dated else held
    simple = (before * np.expm1(assets)).mask(before == 0, 0.0).sum(axis=1, skipna=False)
    if (simple <= -1).any():
        day = (simple <= -1).idxmax()
        raise InputError(
            f"weights: the portfolio loses {-simple[day]:.0%} of its value on {day:%Y-%m-%d}. "
            "Check that day's prices, and that the weights are shares of its value."
        )
    return np.log1p(simple)


def _without_unknown_returns(
    returns: pd.Series, held: pd.DataFrame, markets: Mapping[str, Market], notes: Notes
) -> pd.Series:
    """Blank the portfolio's return on days when the return of a holding is unknown."""
    unknown = pd.Series(False, returns.index)
    for name, market in markets.items():
        own = market.daily["return"].iloc[1:]
        days = returns.index[returns.index.isin(own.index[own.isna()]) & (held[name].shift() != 0)]
        text = f"The return of {name} is unknown on some days, so the portfolio's was left out."
        notes.add_if_any("dropped", text, days[days > returns.index[0]])
        unknown[days] = True
    return returns.mask(unknown)


def _describe(held: pd.DataFrame, markets: Mapping[str, Market], notes: Notes) -> None:
    days = pd.DatetimeIndex(held.index)
    notes.add(
        "read",
        f"The portfolio has {count(len(markets), 'asset')}, from {days[0]:%Y-%m-%d} to "
        f"{days[-1]:%Y-%m-%d}, and is rebalanced to its weights at every close.",
    )
    carried = pd.DataFrame(
        {name: ~days.isin(x.daily.index) & (held[name] != 0) for name, x in markets.items()}
    )
    notes.add_if_any(
        "assumed",
        f"On days when only other assets traded, {listing(carried.columns[carried.any()], 8)} "
        "kept the last price.",
        days[carried.any(axis=1)],
    )
    stale = carried.rolling(LONGEST_CARRY + 1).sum() > LONGEST_CARRY
    notes.add_if_any(
        "warning",
        f"{listing(stale.columns[stale.any()], 8)} had no price for over {LONGEST_CARRY} days, in "
        "which the portfolio seems safer than it was.",
        days[stale.any(axis=1)],
    )
    for name, market in markets.items():
        for note in market.notes:
            if note.kind == "warning":
                notes.add("warning", f"{name}: {note.text}", note.dates)
