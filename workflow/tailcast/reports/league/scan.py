"""One pass over every series' forecasts, which keeps only what the league's page needs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcast.evaluation.comparison import leakage
from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import Pool
from tailcast.forecasting.recommendation import place, recommend
from tailcast.models.learned import LAST_TRAINING_DAY
from tailcast.models.registry import MODELS
from tailcast.reports.answer import scaled_by_root
from tailcast.reports.fit_statuses import count_statuses
from tailcast.reports.league.comparisons import Comparison
from tailcast.reports.results import (
    Results,
    SeriesResults,
    as_frame,
    by_date,
    select,
    shortest_window,
)

ROOT = " (square root)"  # follows the name of a forecast that is scaled by the square root of time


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


class Scan:
    """`level` and `tail` are those of the answer.

    Attributes:
        pools: For each comparison, its losses pooled by asset class, and under None over all
            its series.
        root_pool: At a longer horizon, the models' own forecasts and their square-root variants.
        past: By the series' key.
        tomorrow: Every model's next forecast, with the recommended one marked.
    """

    def __init__(
        self, results: Results, comparisons: Sequence[Comparison], level: float, tail: str
    ) -> None:
        self.pools: dict[Comparison, dict[str | None, Pool]] = {one: {} for one in comparisons}
        self.root_pool: Pool | None = None
        self.past: dict[str, PastForecasts] = {}
        next_days = []
        for series in results:
            rows = _judged(series)
            losses = DailyLosses.of(rows)
            self._add_to_pools(series, losses)
            if results.horizon > 1:
                self._add_to_root_pool(series, comparisons[0])
            self.past[series.key] = _past(series, losses, select(rows, level=level, tail=tail))
            next_days.append(series.next_day)
        rows = select(as_frame(next_days), sample="out", variant="default")
        rows = shortest_window(rows, ["series", "model"])
        text = dict.fromkeys(["series", "model", "tail", "status"], str)
        self.tomorrow = recommend(rows.astype(text))

    def _add_to_pools(self, series: SeriesResults, losses: DailyLosses) -> None:
        for comparison, pools in self.pools.items():
            if series.key not in comparison.series:
                continue
            models, benchmark = comparison.models, comparison.benchmark
            if score := losses.score(models, benchmark):
                for group in {None, series.asset_class or None}:
                    pools.setdefault(group, Pool(models, benchmark)).add(score)

    def _add_to_root_pool(self, series: SeriesResults, widest: Comparison) -> None:
        multi_day = [m for m in widest.models if m in MODELS and not scaled_by_root(m)]
        if series.key not in widest.series or not multi_day:
            return
        if self.root_pool is None:
            names = [widest.benchmark, *multi_day, *(model + ROOT for model in multi_day)]
            self.root_pool = Pool(list(dict.fromkeys(names)), widest.benchmark)
        rows = _judged(series, ["default", "square-root"])
        models = rows["model"].astype(str)
        named = rows.assign(model=models.where(rows["variant"] == "default", models + ROOT))
        if score := DailyLosses.of(named).score(self.root_pool.models, widest.benchmark):
            self.root_pool.add(score)


def _judged(series: SeriesResults, variant: str | list[str] = "default") -> pd.DataFrame:
    """The forecasts that the league judges: out of sample, from each model's shortest window."""
    return shortest_window(select(series.forecasts, sample="out", variant=variant), ["model"])


def _past(series: SeriesResults, losses: DailyLosses, at_level: pd.DataFrame) -> PastForecasts:
    training_days = 0
    if "learned" in losses.models and not series.simulated:
        training_days = int((losses.dates <= np.datetime64(LAST_TRAINING_DAY)).sum())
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
