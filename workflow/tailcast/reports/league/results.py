"""Everything that the league's page shows, gathered in one pass over the series' forecasts."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any, Protocol

import numpy as np
import pandas as pd

from tailcast.evaluation.comparison import leakage
from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import Pool, Standings
from tailcast.forecasting.recommendation import place, recommend
from tailcast.models.learned import LAST_TRAINING_DAY
from tailcast.models.registry import MODELS, label
from tailcast.reports.answer import Answer, answers, scaled_by_root
from tailcast.reports.fit_statuses import count_statuses
from tailcast.reports.league import FEW_SERIES
from tailcast.reports.league.cases import Case, all_cases
from tailcast.reports.league.comparisons import Comparison, comparisons
from tailcast.reports.results import Results, SeriesResults, by_date, select, shortest_window
from tailcast.reports.thresholds import FEWEST_DAYS, SIGNIFICANCE

ROOT = " (square root)"


class NextDay(Protocol):
    """A row of next_day.csv. Every column is an attribute; these are the ones in use."""

    model: str
    level: float
    date: pd.Timestamp
    var: float
    es: float
    recommended: bool
    implausible: bool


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


@dataclass(frozen=True)
class PastForecasts:
    """What the page says about one series' past forecasts, over all models."""

    first: pd.Timestamp
    last: pd.Timestamp
    days: int
    training_days: int  # those that lie in the years on which `learned` was trained
    too_good: dict[str, float]  # the loss ratio of each model that is suspected of leakage
    statuses: Counter[tuple[str, str]]  # the number of days, by model and status of the fit
    preferred: str  # the model that is recommended unless its next forecast is faulty
    preferred_path: pd.DataFrame  # kept so that its plot need not read the forecasts again


class LeagueResults:
    """The league's results, over all series.

    The answer is given at `level`, the smallest level, and in `tail`. The frames `cases` and
    `tomorrow` hold every series and tail. With `with_past=False`, `past` is left until it is asked
    for, which saves time where it is not needed.
    """

    def __init__(self, results: Results, with_past: bool = True) -> None:
        self.results = results
        self.series = list(results)
        self.simulated = all(series.simulated for series in self.series)
        self.level, self.tail = min(results.levels), min(results.tails)  # lower before upper
        self.cases = all_cases(results)
        self.models = results.in_order(self.cases["model"].unique())

        # Each comparison has a pool for each asset class, and under None one for all its series.
        ranked = self.cases[self.cases["ranked"]]
        self._pools: dict[Comparison, dict[str | None, Pool]] = {
            comparison: {} for comparison in comparisons(ranked, self.models)
        }
        self._root_pool: Pool | None = None
        self._past: dict[str, PastForecasts] = {}
        next_days = {}
        for series in self.series:
            rows = _judged(series)
            losses = DailyLosses.of(rows)
            self._add_to_pools(series, losses)
            if results.horizon > 1:
                self._add_to_root_pool(series)
            if with_past:
                self._past[series.key] = self._summarise(series, rows, losses)
            next_days[series.key] = series.next_day
        rows = pd.concat(next_days, names=["series", None]).reset_index("series")
        rows = shortest_window(select(rows, sample="out", variant="default"), ["series", "model"])
        self.tomorrow = recommend(rows.astype(dict.fromkeys(["model", "tail", "status"], str)))

    def _add_to_pools(self, series: SeriesResults, losses: DailyLosses) -> None:
        for comparison, pools in self._pools.items():
            if series.key not in comparison.series:
                continue
            models, benchmark = comparison.models, comparison.benchmark
            if score := losses.score(models, benchmark):
                for group in {None, series.asset_class or None}:
                    pools.setdefault(group, Pool(models, benchmark)).add(score)

    def _add_to_root_pool(self, series: SeriesResults) -> None:
        """Compare each model's own multi-day forecast with its square-root-of-time variant."""
        widest = next(iter(self._pools))
        multi_day = [m for m in widest.models if m in MODELS and not scaled_by_root(m)]
        if series.key not in widest.series or not multi_day:
            return
        if self._root_pool is None:
            names = [widest.benchmark, *multi_day, *(model + ROOT for model in multi_day)]
            self._root_pool = Pool(list(dict.fromkeys(names)), widest.benchmark)
        rows = _judged(series, ["default", "square-root"])
        models = rows["model"].astype(str)
        named = rows.assign(model=models.where(rows["variant"] == "default", models + ROOT))
        if score := DailyLosses.of(named).score(self._root_pool.models, widest.benchmark):
            self._root_pool.add(score)

    def _summarise(
        self, series: SeriesResults, rows: pd.DataFrame, losses: DailyLosses
    ) -> PastForecasts:
        training_days = 0
        if "learned" in losses.models and not series.simulated:
            training_days = int((losses.dates <= np.datetime64(LAST_TRAINING_DAY)).sum())
        at_level = select(rows, level=self.level, tail=self.tail)
        preferred = min(losses.models, key=place)
        return PastForecasts(
            first=pd.Timestamp(losses.dates[0]),
            last=pd.Timestamp(losses.dates[-1]),
            days=len(losses.dates),
            training_days=training_days,
            too_good=leakage.too_good(losses),
            statuses=count_statuses(at_level),
            preferred=preferred,
            preferred_path=by_date(select(at_level, model=preferred)),
        )

    # Over all series

    @property
    def few(self) -> bool:
        """Whether the series are few enough to have tables and figures of their own."""
        return len(self.series) <= FEW_SERIES

    @cached_property
    def rankings(self) -> list[Ranking]:
        """The comparison with the most series comes first."""
        found = []
        for comparison, pools in self._pools.items():
            if pools:
                standings = pools[None].standings()
                classes = {name: pool.standings() for name, pool in pools.items() if name}
                classes = dict(sorted(classes.items(), key=lambda item: -item[1].series))
                table = self.table(standings).join(self._counts(comparison))
                found.append(Ranking(comparison, standings, table, classes))
        return found

    @property
    def root_standings(self) -> Standings | None:
        return self._root_pool.standings() if self._root_pool else None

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
            one.series: replace(one, series=labels[one.series]) for one in answers(self.tomorrow)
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

    def cases_of(self, series: SeriesResults) -> list[Case]:
        return self._cases_by_series[series.key]

    def tomorrow_of(self, series: SeriesResults) -> list[NextDay]:
        return self._tomorrow_by_series[series.key]

    def best_first(self, series: SeriesResults) -> dict[str, list[Case]]:
        """Each model's cases, from the lowest mean loss ratio up. Unranked models come last."""
        by_model = defaultdict(list)
        for case in self.cases_of(series):
            by_model[case.model].append(case)

        def mean_ratio(model: str) -> float:
            return fmean([case.ratio if case.ranked else np.inf for case in by_model[model]])

        return {model: by_model[model] for model in sorted(by_model, key=mean_ratio)}

    def main_case(self, series: SeriesResults) -> Case:
        """At the level of the answer: the recommended model's case, or else the preferred one's."""
        at_level = [case for case in self.cases_of(series) if case.level == self.level]
        chosen = self.answers[series.key].model if series.key in self.answers else None
        return min(at_level, key=lambda case: (case.model != chosen, place(case.model)))

    def past(self, series: SeriesResults) -> PastForecasts:
        if series.key not in self._past:
            rows = _judged(series)
            self._past[series.key] = self._summarise(series, rows, DailyLosses.of(rows))
        return self._past[series.key]

    def var_path(self, series: SeriesResults, model: str) -> pd.DataFrame:
        """`series.var_path` at the level of the answer."""
        if (past := self._past.get(series.key)) and past.preferred == model:
            return past.preferred_path
        return series.var_path(model, self.level, tail=self.tail)

    @cached_property
    def _cases_by_series(self) -> dict[str, list[Case]]:
        return _by_series(select(self.cases, tail=self.tail))

    @cached_property
    def _tomorrow_by_series(self) -> dict[str, list[NextDay]]:
        return _by_series(select(self.tomorrow, tail=self.tail))


def _judged(series: SeriesResults, variant: str | list[str] = "default") -> pd.DataFrame:
    """The forecasts that the league judges: out of sample, from each model's shortest window."""
    return shortest_window(select(series.forecasts, sample="out", variant=variant), ["model"])


def _by_series(frame: pd.DataFrame) -> dict[str, list[Any]]:
    rows = defaultdict(list)
    for row in frame.itertuples(index=False):
        rows[row.series].append(row)
    return rows
