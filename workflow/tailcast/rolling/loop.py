"""Roll models through a market. The workflow and the public `forecast` both run this code."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.estimation.recursion import ALIGNMENT
from tailcast.rolling.design import Inputs, Span
from tailcast.rolling.history import Block, History
from tailcast.rolling.model import Model
from tailcast.rolling.predictive import Forecasts, Predictive

BLOCK_VALUES = 600_000  # windows times days fitted at once, which bounds a job's memory
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Part:
    """One of several jobs that share a span's days."""

    index: int = 0
    of: int = 1


def roll(
    inputs: Inputs,
    models: Sequence[Model],
    span: Span,
    seed: int,
    part: Part = Part(),
    next_day: bool = False,
    levels: Sequence[float] = (),
    tails: Sequence[str] = (),
) -> Iterator[Forecasts]:
    """Out-of-sample forecasts, block by block, so that models can share a block's fits."""
    for history, group in groupby(models, inputs.history):
        sharing = list(group)
        days = _checked_days(history, sharing, span, next_day)
        for block in _blocks(history, span.window, days, seed, part):
            wanted = slice(max(days.start - block.days.start, 0), None)
            for model in sharing:
                asked = replace(block, levels=tuple(levels), tails=tuple(tails))
                predictive = _predict(inputs, model, asked if model.per_level else block)[wanted]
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
    predictive = model.function(model.home)(block, **model.options)
    shift, stretch = inputs.factors(block.dates())
    days = len(shift)
    return Predictive(
        shift + stretch * predictive.location,
        stretch * predictive.scale,
        predictive.law,
        np.broadcast_to(predictive.status, days),
        {name: np.broadcast_to(x, days) for name, x in predictive.parameters.items()},
    )
