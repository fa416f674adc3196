"""`tailcast.forecast`."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import pandas as pd

from tailcast.data.market import Market
from tailcast.errors import InputError, check_level, suggestion
from tailcast.models.registry import find_model
from tailcast.rolling.design import Inputs, Span, estimate_calendar, estimate_season, obstacle
from tailcast.rolling.loop import roll
from tailcast.rolling.risk import TAILS, risk_table
from tailcast.rolling.variants import check_variant

logger = logging.getLogger(__name__)


def forecast(
    market: Market,
    model: str | Sequence[str],
    *,
    window: int = 1000,
    levels: float | Sequence[float] = (0.01, 0.05),
    start: Any = None,
    end: Any = None,
    tail: str | Sequence[str] = "lower",
    variant: str = "default",
    calendar: bool = False,
    season: bool = False,
    overnight: bool = True,
    seed: int = 0,
) -> pd.DataFrame:
    """One-day VaR and expected shortfall, refitted every day on the `window` returns before it.

    Args:
        market: What `tailcast.load` returns.
        model: A name from `tailcast.model_names()`, or a list of names.
        window: The number of returns in each fit.
        levels: Tail probabilities, such as 0.01 for the 99% VaR.
        start, end: The first and last day to forecast; by default all that the window allows.
            With `calendar` or `season`, all models start on the same day.
        tail: `lower`, `upper`, or a list of both.
        variant: `default`, or one of the papers' practices listed by `tailcast models`.
        calendar: Remove weekend and vacation effects before fitting, and restore them after.
        season: Add the yearly cycle to the scale of the NIG-DCS models.
        overnight: Let the night's return join the first slot of the NIG-DCS sums.
        seed: For the models that draw random numbers.

    Returns:
        A row for each model, tail, level and day, with the columns `date`, `model`, `variant`,
        `tail`, `level`, `return`, `var`, `es` and `status`. VaR and ES are positive losses.
    """
    if not isinstance(market, Market):
        raise InputError("market: give tailcast.load(your file or DataFrame), not the data itself.")
    models = [find_model(name) for name in _listed(model, "model")]
    wanted = [check_level(level, "levels") for level in _listed(levels, "levels")]
    tails = _listed(tail, "tail")
    for name in set(tails) - set(TAILS):
        raise InputError(f"tail: {name!r} is not a tail. {suggestion(name, TAILS)}")
    for each in models:
        check_variant(each, variant, wanted)
        if reason := obstacle(each, market):
            raise InputError(f"model: {each.name} {reason}. Load a file with {each.inputs}.")

    span = Span(_whole(window, "window"), _day(start, "start"), _day(end, "end"))
    if (calendar or season) and span.start is None:  # one first window, the same for all models
        histories = map(Inputs(market).history, models)
        span = replace(span, start=max(map(span.first_day, histories)))
    inputs = Inputs(market, estimate_calendar(market, span) if calendar else None, None, overnight)
    if season:
        inputs = replace(inputs, season=(cycle := estimate_season(inputs, span)))
        if cycle.empty:
            logger.warning("The first window spans under two years, so no season is used.")
    rolled = sorted(
        roll(inputs, models, span, _whole(seed, "seed"), levels=wanted, tails=tails),
        key=lambda f: models.index(f.model),
    )
    table = risk_table(rolled, market, wanted, tails, [variant])
    return table.drop(columns=["window", "sample"])


def _listed(value: Any, name: str) -> list[Any]:
    many = isinstance(value, Iterable) and not isinstance(value, str)
    if not (items := list(dict.fromkeys(value)) if many else [value]):
        raise InputError(f"{name}: the list is empty. Give at least one.")
    return items


def _whole(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{name}: {value!r} is not a whole number from 0 up.")
    return int(value)


def _day(value: Any, name: str) -> pd.Timestamp | None:
    if value is None:
        return None
    try:
        if name == "end" and re.fullmatch(r"\d{4}(-\d\d)?", str(value)):  # a whole year or month
            return pd.Period(str(value)).end_time.normalize()
        return pd.to_datetime(str(value), format="ISO8601").tz_localize(None).normalize()
    except (ValueError, AttributeError):
        raise InputError(f"{name}: {value!r} is not a date. Write it as 2016-01-04.") from None
