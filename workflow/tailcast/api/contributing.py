"""`tailcast.contributions`: each asset's part in tomorrow's VaR and ES."""

import math
from numbers import Real
from typing import Literal

import pandas as pd

from tailcast.api.arguments import whole
from tailcast.data.market import Market
from tailcast.errors import InputError, check_level
from tailcast.forecasting.contributions import MODEL, contributions_for
from tailcast.forecasting.request import Request
from tailcast.rolling.question import Question
from tailcast.rolling.windows import LONGEST_AUTOMATIC_WINDOW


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
    if window is None and book.daily["return"].count() > LONGEST_AUTOMATIC_WINDOW:
        window = LONGEST_AUTOMATIC_WINDOW
    windows = () if window in (None, "auto") else (whole(window, "window"),)
    request = Request((MODEL,), Question((level,), (tail,)), windows)
    return contributions_for(book, request, value).drop(columns=["date", "tail", "level"])
