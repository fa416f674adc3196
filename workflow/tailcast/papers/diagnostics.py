"""What a study's diagnostics look at, and where they note what they find."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd

from tailcast.pipeline.estimates import read_parameters
from tailcast.rolling.design import Inputs, Span
from tailcast.rolling.history import Block, History

FINDINGS = ["group", "model", "item", "x", "date", "value"]


class Diagnostics:
    """One series as one study uses it."""

    def __init__(
        self, inputs: Inputs, span: Span, models: Sequence[str], estimates: Sequence[Path]
    ) -> None:
        self.inputs = inputs
        self.span = span
        self.models = list(models)
        self._estimates = estimates
        self._found: list[pd.DataFrame] = []

    def _positions(self, history: History) -> tuple[int, int, int]:
        days = self.span.days(history, "the series")
        return days.start - self.span.window, days.start, days.stop

    def first_window(self, history: History) -> Block:
        first, start, _ = self._positions(history)
        return Block(history, start - first, range(start, start + 1))

    def whole_sample(self, history: History) -> Block:
        """The first window and all the days forecast, as one window."""
        first, _, stop = self._positions(history)
        return Block(history, stop - first, range(stop, stop + 1))

    @cached_property
    def daily(self) -> pd.DataFrame:
        """The whole sample as observed."""
        first, _, stop = self._positions(self.inputs.daily)
        return self.inputs.market.daily.loc[self.inputs.daily.dates[first:stop]]

    def parameters(self, model: str, sample: str) -> pd.DataFrame:
        fits = read_parameters(self._estimates, model, sample)
        return fits[fits["window"] == fits["window"].min()] if len(fits) else fits

    def note(self, group: str, model: str, values: Mapping[str, float]) -> None:
        rows = {"item": list(values), "value": [float(value) for value in values.values()]}
        self._found.append(pd.DataFrame(rows).assign(group=group, model=model))

    def curve(self, group: str, item: str, values: pd.Series) -> None:
        """Points for a figure, by date or by any number."""
        dated = isinstance(values.index, pd.DatetimeIndex)
        axis = {"date": values.index} if dated else {"x": values.index.astype(float)}
        points = pd.DataFrame({**axis, "value": values.to_numpy(float)})
        self._found.append(points.assign(group=group, model="", item=item))

    def findings(self) -> pd.DataFrame:
        found = pd.concat(self._found, ignore_index=True) if self._found else pd.DataFrame()
        return found.reindex(columns=FINDINGS)
