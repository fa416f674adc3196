"""One series' results, put to the rules in the ways that several papers' claims share."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from tailcast.papers.verdicts import var_rules
from tailcast.papers.verdicts.general_rules import Reading
from tailcast.papers.verdicts.var_rules import Record
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.thresholds import FEWEST_DAYS


class Lacking(Exception):
    """The series has not the model, level or measure that a claim is about."""


class Trial:
    """Forecasts are out of sample and from a model's shortest window, unless told otherwise."""

    def __init__(self, sample: SeriesResults, results: Results) -> None:
        self.sample, self.results = sample, results
        self.levels = results.levels

    @cached_property
    def _forecasts(self) -> dict[object, pd.DataFrame]:
        keys = ["model", "variant", "sample", "tail"]
        columns = ["date", "window", "level", "return", "var"]
        return {key: rows[columns] for key, rows in self.sample.forecasts.groupby(keys)}

    def found(self, group: str, model: str = "") -> dict[str, float]:
        """Numbers from the diagnostics."""
        if not (numbers := self.sample.found(group, model)):
            raise Lacking
        return numbers

    def curves(self, group: str, items: Sequence[str]) -> list[np.ndarray]:
        """Daily series from the diagnostics."""
        curves = self.sample.curves(group)
        if not set(items) <= set(curves):
            raise Lacking
        return [curves[item].to_numpy() for item in items]

    def records(
        self,
        models: Sequence[str],
        levels: Sequence[float],
        variant: str = "default",
        kind: str = "out",
        tails: Sequence[str] = ("lower",),
        window: int | None = None,
    ) -> list[list[Record]]:
        """For each model, a record for each tail and level, on the days that all of them share."""
        paths = [
            [
                (level, tail, self._path((model, variant, kind, tail), level, window))
                for tail in tails
                for level in levels
            ]
            for model in models
        ]
        if not models or not levels or not tails:
            raise Lacking
        days = paths[0][0][2].index
        for own in paths:
            days = days.intersection(own[0][2].index)
        if len(days) < FEWEST_DAYS:
            raise Lacking
        return [
            [_record(level, tail, path.loc[days]) for level, tail, path in own] for own in paths
        ]

    def record(self, model: str, level: float, variant: str = "default") -> Record:
        return self.records([model], [level], variant)[0][0]

    def _path(self, key: tuple[str, ...], level: float, window: int | None) -> pd.DataFrame:
        if key not in self._forecasts:
            raise Lacking
        rows = self._forecasts[key]
        wanted = (rows["level"] == level) & (rows["window"] == (window or rows["window"].min()))
        return rows[wanted].set_index("date")

    def passes(
        self, model: str, tests: Sequence[str], significance: float, variant: str = "default"
    ) -> Reading:
        """Whether a model passes these backtests at all the levels."""
        (records,) = self.records([model], self.levels, variant)
        return var_rules.passes_backtests(records, tests, significance)

    def lowest_loss(
        self,
        model: str,
        rivals: Sequence[str],
        levels: Sequence[float],
        kind: str = "out",
        strictly: bool = False,
    ) -> Reading:
        ours, *theirs = self.records([model, *rivals], levels, kind=kind)
        return var_rules.lowest_loss(ours, theirs, strictly)


def _record(level: float, tail: str, path: pd.DataFrame) -> Record:
    returns = path["return"].to_numpy(float)
    loss = returns if tail == "upper" else -returns
    return Record(level, loss, path["var"].to_numpy(float), tail)
