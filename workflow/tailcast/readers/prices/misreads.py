"""Errors and warnings for files that can be read, but probably not as the user means them."""

import re

import numpy as np

from tailcast.errors import InputError
from tailcast.readers.notes import Notes, listing
from tailcast.readers.prices.quotes import Quotes
from tailcast.readers.prices.unnamed import look_like_returns
from tailcast.readers.settings import POWERS, RETURN_KINDS, SCALES, SeriesSettings

# The median size of a daily return is 0.003 for a currency and 0.03 for a small coin.
TOO_LARGE = 0.2
SUSPICIOUSLY_LARGE = 0.04
SUSPICIOUSLY_SMALL = 0.0002
USUALLY_SIMPLE = re.compile(r"(?i)ch(an)?ge?|pct|%|涨跌|^(?-i:RET)$")


def check_prices(file: Quotes, notes: Notes) -> None:
    if "close" not in file.rows or not (negative := file.rows["close"].to_numpy() < 0).any():
        return
    label = repr(file.headers.get("close") or "the close")
    if len(negative) >= 20 and look_like_returns(file.rows["close"].to_numpy()):
        raise InputError(
            f"{file.name}: {label} is often negative, so it holds no prices. Give prices, or name "
            "the column `return` if it holds returns, as in `columns`: {return: 2}."
        )
    if negative.sum() >= 5:
        last = file.rows.index[negative].max()
        problem = (
            f"{file.name}: {label} is negative on {negative.sum():,} rows up to {last:%Y-%m-%d}, "
            "as when prices are adjusted by subtracting dividends. Returns of such prices are too "
            "large, the more so the closer they are to zero. Give prices adjusted by a factor, or "
            "set `start` well after that day."
        )
        if negative.mean() > 0.2:
            raise InputError(problem)
        notes.add("warning", problem)


def check_units(file: Quotes, notes: Notes) -> None:
    """Look at a file's returns for signs that they are not the decimal log returns assumed."""
    if "return" not in file.rows:
        return
    returns = file.rows["return"].to_numpy()
    returns = returns[np.isfinite(returns) & (returns != 0)]
    header = file.headers.get("return", "")
    label = f"{header!r} of {file.name}" if header else file.name
    scale = "percent" if "percent" in file.units else "decimal"
    kind = "simple" if "simple" in file.units else "log"
    text = f"The returns in {label} were taken as {scale} {kind} returns (see `units`)."
    notes.add("assumed", text)
    if not set(file.units) & set(RETURN_KINDS) and USUALLY_SIMPLE.search(header):
        notes.add(
            "warning",
            f"Columns like {label} usually hold simple returns, which understate a loss if taken "
            f"as log returns. Set `units` to '{scale} simple', or else to '{scale} log'.",
        )
    if len(returns) < 3:
        return
    typical = float(np.median(np.abs(returns)))
    if len(returns) >= 20 and (returns > 0).all() and typical > SUSPICIOUSLY_LARGE:
        raise InputError(
            f"{label} is never negative, so it holds no returns. If it holds prices, name it as "
            "the close in `columns`; if gross returns such as 1.01, subtract 1."
        )
    if "percent" in file.units and typical < SUSPICIOUSLY_SMALL:
        text = f"The typical return in {label} is only {typical:.4%}. Check `units`."
        notes.add("warning", text)
    if set(file.units) & set(SCALES) or typical <= SUSPICIOUSLY_LARGE:
        return
    problem = (
        f"The typical daily return in {label} is {typical:.3g}, which as a decimal is "
        f"{typical:.0%}. Set `units` to percent if it means {typical:.3g}%, and to decimal if not."
    )
    if typical > TOO_LARGE:
        raise InputError(problem)
    notes.add("warning", problem)


def check_settings_used(files: list[Quotes], settings: SeriesSettings, notes: Notes) -> None:
    """Refuse a symbol or regressor that no file has, and report settings with nothing to act on."""
    names = listing((file.name for file in files), 3)
    for entry in settings.files:
        if entry.symbol and not any(file.has_symbol for file in files):
            raise InputError(f"None of {names} has the symbol '{entry.symbol}'. Check `symbol`.")
        if "regressor" in entry.columns and all(file.regressor is None for file in files):
            raise InputError(
                f"None of {names} has the column {entry.columns['regressor']!r}, which `columns` "
                "gives for regressor."
            )
    columns = {name for file in files for name in file.rows.columns}
    lacking = {}
    for entry in settings.files:
        if entry.units and not columns & POWERS.keys():
            lacking["units"] = "returns or realized measures"
        if entry.intervals and "rv" not in columns:
            lacking["intervals"] = "rv"
        if unread := [name for name in entry.squared if name not in columns]:
            lacking["squared"] = listing(unread)
    if not any(file.is_bars for file in files):
        lacking.update({key: "bars" for key in ("session", "stamps") if getattr(settings, key)})
    for key, what in lacking.items():
        notes.add("dropped", f"`{key}` has nothing to act on: {names} gave no {what}.")
