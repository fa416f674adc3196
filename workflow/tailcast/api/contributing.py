"""`tailcast.contributions`: each asset's part in tomorrow's VaR and ES."""

import math
from dataclasses import replace
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from tailcast.api.arguments import whole
from tailcast.data.market import Market
from tailcast.distributions.empirical import OrderStatistic
from tailcast.errors import InputError, check_level
from tailcast.estimation.recursion import ALIGNMENT
from tailcast.models import dcc
from tailcast.models.registry import find_model
from tailcast.rolling.design import Inputs, Span
from tailcast.rolling.history import Block
from tailcast.rolling.windows import LONGEST_AUTOMATIC_WINDOW, automatic_window

FEWEST_NEIGHBOURS = 10


def contributions(
    book: Market,
    level: float = 0.025,
    *,
    window: int | Literal["auto"] | None = None,
    value: float | None = None,
    tail: str = "lower",
) -> pd.DataFrame:
    """Each asset's Euler contribution to the VaR and ES that `dcc-fhs` gives for the next day.

    Args:
        book: What `tailcast.portfolio` returns.
        level: The tail probability.
        window: As in `forecast`. By default 1,000, or `auto` for a portfolio too young for that.
        value: The portfolio's worth, for results in money as well.
        tail: `lower` or `upper`.

    Returns:
        A row an asset, with `series`, `weight`, `var` and `es`, and with a `value` also
        `var_money` and `es_money`. Each of the risks adds up to the portfolio's. A hedge's is
        negative.
    """
    if not isinstance(book, Market) or book.assets is None or book.weights is None:
        raise InputError("contributions: give what tailcast.portfolio(panel, weights) returns.")
    level = check_level(level)
    if tail not in ("lower", "upper"):
        raise InputError(f"tail: {tail!r} is not a tail. Choose lower or upper.")
    if value is not None and not (isinstance(value, Real) and 0 < value < math.inf):
        raise InputError(f"value: {value!r} is not a positive amount. Give one such as 1000000.")
    names, evening = _last_evening(book, window)

    sign = 1 if tail == "lower" else -1
    gains, returns = evening.gains(), evening.scenarios()
    totals = gains.sum(axis=1)
    to_logs = np.divide(returns, totals, out=np.ones_like(totals), where=totals != 0)
    order = np.argsort(sign * returns, kind="stable")
    parts = sign * (gains * to_logs[:, None])[order]  # each row adds up to its log return
    quantile = OrderStatistic(sign * returns[order][None, :]).tail(np.array([level]))[0].item()
    table = pd.DataFrame(
        {
            "weight": evening.weights,
            "var": -_at_quantile(parts.sum(axis=1), quantile, level) @ parts,
            "es": -_beyond_quantile(len(parts), level) @ parts,
        },
        index=names,
    )
    table = table.reindex(book.weights.columns, fill_value=0.0)
    if value is not None:
        for risk in ("var", "es"):
            total = table[risk].sum()
            in_money = -sign * np.expm1(-sign * total) / total if total else 1.0
            table[f"{risk}_money"] = value * in_money * table[risk]
    return table.rename_axis("series").reset_index()


def _last_evening(book: Market, window: int | str | None) -> tuple[list[str], dcc.Evening]:
    """The same fit as the rolling forecast's, which climbs from that of the last anchor day."""
    history = Inputs(book).daily
    days = len(history)
    if window is None and days > LONGEST_AUTOMATIC_WINDOW:
        window = LONGEST_AUTOMATIC_WINDOW
    length = automatic_window(days) if window in (None, "auto") else whole(window, "window")
    find_model("dcc-fhs").check_window(length)
    Span(length).days(history, "the portfolio")
    anchor = days - (days - length) % ALIGNMENT

    # An asset that was sold when its prices ended has no part in tomorrow's risk.
    columns = dict(history.columns)
    for name in dcc.asset_names(history):
        is_unpriced = np.isnan(columns[f"asset_{name}"][anchor - length :]).any()
        if is_unpriced and columns[f"weight_{name}"][-1] == 0:
            del columns[f"asset_{name}"]
    block = Block(replace(history, columns=columns), length, range(anchor, days + 1))
    estimates, _ = dcc.estimate(block)
    last = {name: x[-1:] for name, x in estimates.items()}
    evening = next(dcc.evenings(replace(block, days=block.days[-1:]), last))
    return dcc.asset_names(block.history), evening


def _beyond_quantile(scenarios: int, level: float) -> np.ndarray:
    """The weight of each of the ordered scenarios in the ES."""
    mass = level * scenarios
    return np.clip(mass - np.arange(scenarios), 0, 1) / mass


def _at_quantile(ordered: np.ndarray, quantile: float, level: float) -> np.ndarray:
    """The weights of a local linear regression on the portfolio's return, taken at its quantile.

    One scenario alone would be mostly noise. A line through the neighbouring ones averages it out
    and, unlike their mean, adds up to the quantile exactly.
    """
    centre = math.ceil(level * len(ordered) - 1e-9) - 1
    reach = max(2 * level * len(ordered), FEWEST_NEIGHBOURS)
    kernel = np.maximum(1 - np.abs(np.arange(len(ordered)) - centre) / reach, 0)
    kernel /= kernel.sum()
    centred = ordered - kernel @ ordered
    spread = kernel @ centred**2
    if spread == 0:
        return kernel
    return kernel * (1 + centred * (quantile - kernel @ ordered) / spread)
