"""Roll models through a market. The workflow and the public `forecast` both run this code."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import groupby
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from tailcast.data.market import Market
from tailcast.design import Inputs, Span, estimate_calendar, estimate_season, shortfall
from tailcast.errors import InputError, check_level, suggestion
from tailcast.estimation.recursion import ALIGNMENT
from tailcast.models.history import Block, History
from tailcast.models.predictive import Forecasts, Predictive
from tailcast.models.registry import Model, find_model
from tailcast.models.variants import check_variant
from tailcast.risk import TAILS, risk_table

BLOCK_VALUES = 600_000  # windows times days fitted at once, which bounds a job's memory
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Part:
    """One of several jobs that share a span's days."""

    index: int = 0
    of: int = 1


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
        if reason := shortfall(each, market):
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
        roll(inputs, models, span, _whole(seed, "seed")), key=lambda f: models.index(f.model)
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


def roll(
    inputs: Inputs,
    models: Sequence[Model],
    span: Span,
    seed: int,
    part: Part = Part(),
    next_day: bool = False,
) -> Iterator[Forecasts]:
    """Out-of-sample forecasts, block by block, so that models can share a block's fits."""
    for history, group in groupby(models, inputs.history):
        sharing = list(group)
        days = _checked_days(history, sharing, span, next_day)
        for block in _blocks(history, span.window, days, seed, part):
            wanted = slice(max(days.start - block.days.start, 0), None)
            for model in sharing:
                predictive = _predict(inputs, model, block)[wanted]
                yield Forecasts(model, span.window, "out", block.dates()[wanted], predictive)
                done = block.days.stop - days.start
                logger.info(
                    "%s, window %d: %d of %d days", model.name, span.window, done, len(days)
                )


def fit_in_sample(inputs: Inputs, model: Model, span: Span, seed: int) -> Forecasts:
    """The fitted distributions of the days in the first window."""
    history = inputs.history(model)
    first = _checked_days(history, [model], span).start
    block = Block(history, span.window, range(first, first + 1), seed, in_sample=True)
    return Forecasts(model, span.window, "in", block.dates(), _predict(inputs, model, block))


def _checked_days(
    history: History, models: Sequence[Model], span: Span, next_day: bool = False
) -> range:
    for model in models:
        model.check_window(span.window)
    days = span.days(history, f"the series, as {models[0].name} can use it,", next_day)
    block = Block(history, span.window, days)
    _refuse(block, block.unit() == 0, "has no price changes")
    for measure in dict.fromkeys(name for model in models for name in model.needs):
        known = pd.Series(history.columns[measure]).rolling(span.window, min_periods=0).count()
        _refuse(block, known.to_numpy()[days.start - 1 : days.stop - 1] < span.window / 2,
                f"lacks {measure} on most days")  # fmt: skip
    return days


def _refuse(block: Block, unusable: np.ndarray, problem: str) -> None:
    if unusable.any():
        first, last = block.dates()[unusable][[0, -1]]
        raise InputError(
            f"The window of {block.length:,} days before {first:%Y-%m-%d} {problem}, as do "
            f"{unusable.sum() - 1:,} more up to {last:%Y-%m-%d}. Set `start` or `end` to leave "
            "these days out."
        )


def _blocks(history: History, window: int, days: range, seed: int, part: Part) -> Iterator[Block]:
    """Blocks that begin on anchors, which lie ALIGNMENT apart from the series' first window."""
    anchors = range(days.start - (days.start - window) % ALIGNMENT, days.stop, ALIGNMENT)
    mine = anchors[
        len(anchors) * part.index // part.of : len(anchors) * (part.index + 1) // part.of
    ]
    at_once = max(BLOCK_VALUES // window // ALIGNMENT, 1)
    for i in range(0, len(mine), at_once):
        run = mine[i : i + at_once]
        yield Block(history, window, range(run[0], min(run[-1] + ALIGNMENT, days.stop)), seed)


def _predict(inputs: Inputs, model: Model, block: Block) -> Predictive:
    family, _, function = model.home.partition(".")
    predictive = getattr(import_module(f"tailcast.models.{family}"), function)(
        block, **model.options
    )
    shift, stretch = inputs.factors(block.dates())
    days = len(shift)
    return Predictive(
        shift + stretch * predictive.location,
        stretch * predictive.scale,
        predictive.law,
        np.broadcast_to(predictive.status, days),
        {name: np.broadcast_to(x, days) for name, x in predictive.parameters.items()},
    )
