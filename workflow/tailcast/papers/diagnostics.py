"""What a study's diagnostics look at, and where they note what they find."""

from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from tailcast.forecasting.days import shared_window
from tailcast.forecasting.series import Forecaster
from tailcast.rolling.history import Block, History
from tailcast.rolling.loop import Run

FINDINGS = ["group", "model", "item", "x", "date", "value"]


class Diagnostics:
    """One series as one study uses it."""

    def __init__(self, forecaster: Forecaster) -> None:
        self._forecaster, self._runs = forecaster, forecaster.agenda.runs
        self.inputs = forecaster.inputs
        self.models = list(dict.fromkeys(run.model.name for run in self._runs))
        self._found: list[pd.DataFrame] = []

    def _positions(self, history: History) -> tuple[int, int, int]:
        """Where the first window begins, where all models have forecasts, and where they end."""
        request = self._forecaster.request
        first_day = max(self._run(model, "out").dates[0] for model in self.models)
        last_day = pd.Timestamp(request.end) if request.end else None
        start, stop = history.dates[:-1].slice_locs(first_day, last_day)
        return max(start - shared_window(self._runs, request), 0), start, stop

    def _run(self, model: str, sample: str) -> Run:
        """The one with the shortest window."""
        return next(run for run in self._runs if (run.model.name, run.sample) == (model, sample))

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
        """A model's estimates by date, `in` or `out` of sample. Empty if it did not run."""
        if model not in self.models:
            return pd.DataFrame()
        run = self._run(model, sample)
        return self._forecaster.estimates(run).assign(window=run.window)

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
