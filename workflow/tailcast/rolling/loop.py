"""Roll models through a market. The workflow and the public `forecast` both run this code."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from tailcast.errors import InputError, ModelError
from tailcast.estimation.recursion import ALIGNMENT
from tailcast.rolling.design import Inputs, Span
from tailcast.rolling.history import Block, History
from tailcast.rolling.model import Model
from tailcast.rolling.predictive import Forecasts, Predictive
from tailcast.rolling.question import Question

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
    question: Question | None = None,
    errors: list[ModelError] | None = None,
) -> Iterator[Forecasts]:
    """Out-of-sample forecasts, block by block, so that models can share a block's fits.

    Only the models that are fitted for each level need the `question`. Given `errors`, a user's
    model that fails is added to it and stops there, while the others go on.
    """
    for history, group in groupby(models, inputs.history):
        sharing = list(group)
        days = _checked_days(history, sharing, span)
        for block in _blocks(history, span.window, days, seed, part):
            wanted = slice(max(days.start - block.days.start, 0), None)
            for model in list(sharing):
                try:
                    predictive = _predict(inputs, model, _posed(block, model, question))[wanted]
                except ModelError as error:
                    if errors is None:
                        raise
                    errors.append(error)
                    sharing.remove(model)
                    continue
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


def _checked_days(history: History, models: Sequence[Model], span: Span) -> range:
    for model in models:
        model.check_window(span.window)
    days = span.days(history, f"the series, as {models[0].name} can use it,")
    if not days:
        return days
    block = Block(history, span.window, days)
    returns = history.columns["return"]
    changes = _counts(np.diff(returns, prepend=returns[0]) != 0, days, span.window - 1)
    _refuse(block, changes == 0, "has no price changes")
    for measure in dict.fromkeys(name for model in models for name in model.needs):
        known = _counts(~np.isnan(history.columns[measure]), days, span.window)
        _refuse(block, known < span.window / 2, f"lacks {measure} on most days")
    return days


def _counts(events: np.ndarray, days: range, length: int) -> np.ndarray:
    """How many events fall in the `length` days before each of `days`."""
    so_far = np.append(0, np.cumsum(events))
    positions = np.array(days)
    return so_far[positions] - so_far[positions - length]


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
    if not days:
        return
    anchors = range(days.start - (days.start - window) % ALIGNMENT, days.stop, ALIGNMENT)
    mine = anchors[
        len(anchors) * part.index // part.of : len(anchors) * (part.index + 1) // part.of
    ]
    at_once = max(BLOCK_VALUES // window // ALIGNMENT, 1)
    for i in range(0, len(mine), at_once):
        run = mine[i : i + at_once]
        yield Block(history, window, range(run[0], min(run[-1] + ALIGNMENT, days.stop)), seed)


def _posed(block: Block, model: Model, question: Question | None) -> Block:
    if model.per_level and question is not None:
        return replace(block, levels=question.levels, tails=question.tails)
    return block


def _predict(inputs: Inputs, model: Model, block: Block) -> Predictive:
    predictive = model.function(model.forecast)(block, **model.options)
    shift, stretch = inputs.factors(block.dates())
    days = len(shift)
    return Predictive(
        shift + stretch * predictive.location,
        stretch * predictive.scale,
        predictive.distribution,
        np.broadcast_to(predictive.status, days),
        {name: np.broadcast_to(x, days) for name, x in predictive.parameters.items()},
    )
