"""Roll a model through a series: cut its days into blocks, and fit the windows of a block."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from tailcast.estimation.recursion import ALIGNMENT
from tailcast.rolling.history import Block, History
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.model import Model
from tailcast.rolling.predictive import Predictive
from tailcast.rolling.question import Question

BLOCK_VALUES = 600_000  # windows times days fitted at once, which bounds a job's memory
Days = TypeVar("Days", int, np.ndarray)


@dataclass(frozen=True)
class Run:
    """One model, with one length of window, on consecutive days of a series.

    An in-sample run has the days of one window, and stands for the fitted values of that window.
    """

    model: Model
    history: History
    window: int
    days: range  # positions in `history`
    in_sample: bool = False

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.history.dates[self.days.start : self.days.stop]

    @property
    def sample(self) -> str:
        return "in" if self.in_sample else "out"

    @property
    def block_number(self) -> int:
        """Of the first day. Blocks count from the series' first window, whatever is forecast."""
        return (self.days.start - self.window) // self._block_size

    @property
    def _block_size(self) -> int:
        return ALIGNMENT * max(BLOCK_VALUES // self.window // ALIGNMENT, 1)

    def on(self, first: int, stop: int) -> "Run":
        """The same run on those of its days that lie in `range(first, stop)`."""
        return replace(self, days=range(max(first, self.days.start), min(stop, self.days.stop)))

    def anchor(self, day: Days) -> Days:
        """The day from whose fit the fit for `day` takes its starting values."""
        return day - (day - self.window) % ALIGNMENT if self.model.anchored else day

    def blocks(self) -> Iterator["Run"]:
        """The run in pieces that are each fitted at once."""
        if not self.days:
            return
        if self.in_sample:
            yield self
            return
        size = self._block_size
        for first in range(self.window + self.block_number * size, self.days.stop, size):
            yield self.on(first, first + size)


def predict(run: Run, inputs: Inputs, question: Question, seed: int) -> Predictive:
    """Fit the windows of one block, and give each day's distribution of the observed return."""
    model, days = run.model, run.days
    if run.in_sample:
        block = Block(run.history, run.window, range(days.stop, days.stop + 1), in_sample=True)
        skipped = 0
    else:
        skipped = days.start - run.anchor(days.start)
        wanted = tuple(range(skipped, skipped + len(days))) if skipped else None
        from_anchor = range(days.start - skipped, days.stop)
        block = Block(run.history, run.window, from_anchor, wanted=wanted)
    if model.seeded:
        block = replace(block, seed=seed)
    if model.per_level:
        block = replace(block, levels=question.levels, tails=question.tails)

    predictive = model.function(model.forecast)(block, **model.options)
    shift, stretch = inputs.factors(block.dates())
    return Predictive(
        shift + stretch * predictive.location,
        stretch * predictive.scale,
        predictive.distribution,
        np.broadcast_to(predictive.status, len(shift)),
        {name: np.broadcast_to(x, len(shift)) for name, x in predictive.parameters.items()},
    )[skipped:]


def rebuilt(run: Run, stored: Predictive) -> Predictive:
    """A stored forecast with its whole distribution, if that was too large to store."""
    model = run.model
    if not model.rebuild:
        return stored
    block = Block(run.history, run.window, run.days)
    distribution = model.function(model.rebuild)(block, stored, **model.options)
    return replace(stored, distribution=distribution)
