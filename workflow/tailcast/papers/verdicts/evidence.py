"""One series' forecasts and diagnostics, in the forms that the papers' claims need."""

from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np
import pandas as pd

from tailcast.papers.verdicts import var_rules
from tailcast.papers.verdicts.general_rules import ClaimTest
from tailcast.papers.verdicts.var_rules import Record
from tailcast.reports.results import Results, Selection, SeriesResults
from tailcast.reports.thresholds import FEWEST_DAYS


class NotTestable(Exception):
    """The series lacks the model, level or measure that a claim is about."""


class SeriesEvidence:
    """Lookups have the defaults of `Selection`, and raise `NotTestable` if they find nothing."""

    def __init__(self, series: SeriesResults, results: Results) -> None:
        self.series, self.results = series, results
        self.levels = results.levels

    def found(self, group: str, model: str = "") -> dict[str, float]:
        """Numbers from the diagnostics."""
        if not (numbers := self.series.found(group, model)):
            raise NotTestable
        return numbers

    def curves(self, group: str, items: Sequence[str]) -> list[np.ndarray]:
        """Daily series from the diagnostics."""
        curves = self.series.curves(group)
        if not set(items) <= set(curves):
            raise NotTestable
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
        if not models or not levels or not tails:
            raise NotTestable
        wanted = Selection(sample=kind, variant=variant, window=window)
        cases = list(product(tails, levels))
        paths = [
            [self.series.var_path(model, level, **wanted | {"tail": tail}) for tail, level in cases]
            for model in models
        ]
        days = reduce(pd.Index.intersection, (path.index for own in paths for path in own))
        if len(days) < FEWEST_DAYS:
            raise NotTestable
        return [
            [_record(path.loc[days], *case) for path, case in zip(own, cases, strict=True)]
            for own in paths
        ]

    def record(self, model: str, level: float, variant: str = "default") -> Record:
        return self.records([model], [level], variant)[0][0]

    def passes(self, model: str, tests: Sequence[str], significance: float) -> ClaimTest:
        """Whether a model passes these backtests at all the levels."""
        (records,) = self.records([model], self.levels)
        return var_rules.passes_backtests(records, tests, significance)

    def lowest_loss(
        self,
        model: str,
        rivals: Sequence[str],
        levels: Sequence[float],
        kind: str = "out",
        strictly: bool = False,
    ) -> ClaimTest:
        ours, *theirs = self.records([model, *rivals], levels, kind=kind)
        return var_rules.lowest_loss(ours, theirs, strictly)


def _record(path: pd.DataFrame, tail: str, level: float) -> Record:
    return Record(level, path["loss"].to_numpy(float), path["var"].to_numpy(float), tail)
