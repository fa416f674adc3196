"""The league's results, over all series and for each, as its tables and text look them up."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from tailcast.evaluation.comparison.pooling import Standings
from tailcast.forecasting.recommendation import place
from tailcast.models.registry import label
from tailcast.reports.answer import Answer, answers, scaled_by_root
from tailcast.reports.league import FEW_SERIES
from tailcast.reports.league.cases import LeagueCase, all_cases
from tailcast.reports.league.comparisons import Comparison, comparisons
from tailcast.reports.league.scan import ROOT, PastForecasts, Scan
from tailcast.reports.results import ResultRow, Results, SeriesResults, select
from tailcast.reports.thresholds import FEWEST_DAYS, SIGNIFICANCE


@dataclass(frozen=True, eq=False)
class Ranking:
    """The outcome of a comparison.

    `table` has a row for each model, best first, with the columns of `tailcast.compare`. It also
    counts the model's `cases`, those `in_own_set`, and those `uc_tested` and `uc_passed` (and
    likewise for `cc`).
    """

    comparison: Comparison
    standings: Standings
    table: pd.DataFrame
    by_class: dict[str, Standings]


class LeagueResults:
    """The league's results. Each is computed when it is first asked for.

    The answer is given at `level`, the smallest level, and in `tail`.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        self.series = list(results)
        self.simulated = all(series.simulated for series in self.series)
        self.level, self.tail = min(results.levels), min(results.tails)  # lower before upper

    # Over all series

    @cached_property
    def cases(self) -> pd.DataFrame:
        return all_cases(self.results)

    @cached_property
    def models(self) -> list[str]:
        return self.results.in_order(self.cases["model"].unique())

    @cached_property
    def _scan(self) -> Scan:
        compared = comparisons(select(self.cases, ranked=True), self.models)
        return Scan(self.results, compared, self.level, self.tail)

    @property
    def few(self) -> bool:
        """Whether the series are few enough to have tables and figures of their own."""
        return len(self.series) <= FEW_SERIES

    @cached_property
    def rankings(self) -> list[Ranking]:
        """The comparison with the most series comes first."""
        found = []
        for comparison, pools in self._scan.pools.items():
            if pools:
                standings = pools[None].standings()
                classes = {name: pool.standings() for name, pool in pools.items() if name}
                classes = dict(sorted(classes.items(), key=lambda item: -item[1].series))
                table = self.table(standings).join(self._counts(comparison))
                found.append(Ranking(comparison, standings, table, classes))
        return found

    @property
    def root_standings(self) -> Standings | None:
        return self._scan.root_pool.standings() if self._scan.root_pool else None

    def table(self, standings: Standings) -> pd.DataFrame:
        results = self.results
        return standings.table(results.mcs_size, results.seed, results.resamples).set_index("model")

    def _counts(self, comparison: Comparison) -> pd.DataFrame:
        rows = select(
            self.cases, series=list(comparison.series), model=list(comparison.models), ranked=True
        )
        rivals = rows.groupby(["series", "tail", "level"])["model"].transform("size")
        rows = rows[rivals == len(comparison.models)]
        counts = {"cases": 1, "in_own_set": rows["in_set"]}
        for test in ("uc", "cc"):
            p_values = rows[f"p_{test}"].where(rows["tested"] >= FEWEST_DAYS)
            counts[f"{test}_tested"] = p_values.notna()
            counts[f"{test}_passed"] = p_values > SIGNIFICANCE
        return pd.DataFrame(counts).groupby(rows["model"]).sum()

    @cached_property
    def answers(self) -> dict[str, Answer]:
        """By the series' key. A series whose forecasts end before its data does has none."""
        labels = {series.key: series.label for series in self.series}
        return {
            one.series: replace(one, series=labels[one.series])
            for one in answers(self._scan.tomorrow)
        }

    @cached_property
    def contributions(self) -> pd.DataFrame | None:
        """Each asset's part in a portfolio's risk, at the level and tail of the answer."""
        rows = self.results.further("contributions")
        if rows is None or rows.empty:
            return None
        return select(rows, level=self.level, tail=self.tail)

    def name(self, model: str) -> str:
        """A model's label. At a longer horizon it says if the model only scales one day's risk."""
        if self.results.horizon > 1 and scaled_by_root(model):
            return label(model) + ROOT
        return label(model)

    # For one series, in the tail of the answer

    def cases_of(self, series: SeriesResults) -> list[LeagueCase]:
        return self._cases_by_series[series.key]

    def tomorrow_of(self, series: SeriesResults) -> list[ResultRow]:
        return self._tomorrow_by_series[series.key]

    def best_first(self, series: SeriesResults) -> dict[str, list[LeagueCase]]:
        """Each model's cases, from the lowest mean loss ratio up. Unranked models come last."""
        by_model = defaultdict(list)
        for case in self.cases_of(series):
            by_model[case.model].append(case)

        def mean_ratio(model: str) -> float:
            return fmean([case.ratio if case.ranked else np.inf for case in by_model[model]])

        return {model: by_model[model] for model in sorted(by_model, key=mean_ratio)}

    def main_case(self, series: SeriesResults) -> LeagueCase:
        """At the level of the answer: the recommended model's case, or else the preferred one's."""
        at_level = [case for case in self.cases_of(series) if case.level == self.level]
        chosen = self.answers[series.key].model if series.key in self.answers else None
        return min(at_level, key=lambda case: (case.model != chosen, place(case.model)))

    def past(self, series: SeriesResults) -> PastForecasts:
        return self._scan.past[series.key]

    @cached_property
    def _cases_by_series(self) -> dict[str, list[LeagueCase]]:
        return _by_series(select(self.cases, tail=self.tail))

    @cached_property
    def _tomorrow_by_series(self) -> dict[str, list[ResultRow]]:
        return _by_series(select(self._scan.tomorrow, tail=self.tail))


def _by_series(frame: pd.DataFrame) -> dict[str, list[Any]]:
    rows = defaultdict(list)
    for row in frame.itertuples(index=False):
        rows[row.series].append(row)
    return rows
