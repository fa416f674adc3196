"""One pass over the league's series, which gathers all that its page shows."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from tailcast.evaluation.comparison import leakage
from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import Pool, Standings
from tailcast.forecasting.recommendation import place, recommend
from tailcast.models.learned import LAST_TRAINING_DAY
from tailcast.models.registry import MODELS, label
from tailcast.reports.answer import Answer, answers, scaled_by_root
from tailcast.reports.league import FEW_SERIES, stored
from tailcast.reports.league.divisions import Division, divisions
from tailcast.reports.league.rows import Case, cases_by_series, next_days_by_series
from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.thresholds import FEWEST_DAYS, SIGNIFICANCE

ROOT = " (square root)"
_TOMORROW = ["es", "status", "horizon", "var_money", "es_money"]


@dataclass(frozen=True, eq=False)
class Ranking:
    """A division's standings. `table` is by model, best first, with the columns of `compare` and
    counts of its `cases`: `in_own_set`, and `uc_passed` of `uc_tested`, and the same for `cc`."""

    division: Division
    standings: Standings
    table: pd.DataFrame
    by_class: dict[str, Standings]


@dataclass(frozen=True)
class Run:
    """What was forecast on one series."""

    first: pd.Timestamp
    last: pd.Timestamp
    days: int
    training_days: int  # on which `learned` is judged inside its training years
    too_good: dict[str, float]


class LeagueResults:
    """`cases` and `tomorrow` hold every series. `cases_of` and `tomorrow_of` have their rows in
    one `tail` by the series' key. `level` is the rarest, which the answer is given at."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.samples = list(results)
        self.simulated = all(sample.simulated for sample in self.samples)
        self.level, self.tail = min(results.levels), min(results.tails)  # lower before upper
        self.cases = stored.cases(self.samples)
        ran = list(self.cases["model"].unique())
        self.models = list(dict.fromkeys([m for m in results.models if m in ran] + ran))
        self.runs: dict[str, Run] = {}
        self.statuses: Counter[tuple[str, str]] = Counter()

        # For each division, a pool for each asset class, and under None one for all its series.
        self._pools: dict[Division, dict[str | None, Pool]] = {
            division: {} for division in divisions(self.cases[self.cases["ranked"]], self.models)
        }
        self._roots: Pool | None = None
        self._paths: dict[tuple[str, str], pd.DataFrame] = {}
        tomorrow = {sample.key: self._visit(sample) for sample in self.samples}
        rows = pd.concat(tomorrow, names=["series", None]).reset_index("series")
        self.tomorrow = recommend(rows.astype(dict.fromkeys(["model", "tail", "status"], str)))
        self.cases_of = cases_by_series(self.cases[self.cases["tail"] == self.tail])
        self.tomorrow_of = next_days_by_series(self.tomorrow[self.tomorrow["tail"] == self.tail])

    def _visit(self, sample: SeriesResults) -> pd.DataFrame:
        """Add a series to its pools, and return its forecasts for tomorrow."""
        rows = stored.forecasts(sample, _TOMORROW)
        default, past = (rows["variant"] == "default").to_numpy(), rows["return"].notna().to_numpy()
        losses = DailyLosses.of(judged := rows[default & past])
        for division, pools in self._pools.items():
            if sample.key not in division.series:
                continue
            if score := losses.score(division.models, division.benchmark):
                for group in {None, sample.asset_class or None}:
                    pools.setdefault(group, Pool(division.models, division.benchmark)).add(score)
        if self.results.horizon > 1:
            self._add_roots(sample, rows[past & rows["variant"].isin(["default", "square-root"])])
        once = judged[(judged["level"] == self.level) & (judged["tail"] == self.tail)]
        self.statuses.update(zip(once["model"].to_numpy(), once["status"].to_numpy(), strict=True))
        if len(once):
            likely = min(once["model"].unique(), key=place)
            self._paths[sample.key, likely] = stored.as_path(
                once[once["model"] == likely], self.tail
            )
        self.runs[sample.key] = _run(sample, losses)
        return rows[default & ~past]

    def _add_roots(self, sample: SeriesResults, rows: pd.DataFrame) -> None:
        """Set the models that look ahead in their own way against their square-root variant."""
        widest = next(iter(self._pools))
        own_way = [m for m in widest.models if m in MODELS and not scaled_by_root(m)]
        if sample.key not in widest.series or not own_way:
            return
        if self._roots is None:
            names = [widest.benchmark, *own_way, *(model + ROOT for model in own_way)]
            self._roots = Pool(list(dict.fromkeys(names)), widest.benchmark)
        models = rows["model"].astype(str)
        named = rows.assign(model=models.where(rows["variant"] == "default", models + ROOT))
        if score := DailyLosses.of(named).score(self._roots.models, widest.benchmark):
            self._roots.add(score)

    @property
    def roots(self) -> Standings | None:
        return self._roots.standings() if self._roots else None

    @property
    def few(self) -> bool:
        return len(self.samples) <= FEW_SERIES

    @cached_property
    def rankings(self) -> list[Ranking]:
        found = []
        for division, pools in self._pools.items():
            if pools:
                standings = pools[None].standings()
                classes = {name: pool.standings() for name, pool in pools.items() if name}
                classes = dict(sorted(classes.items(), key=lambda item: -item[1].series))
                table = self.table(standings).join(self._counts(division))
                found.append(Ranking(division, standings, table, classes))
        return found

    def table(self, standings: Standings) -> pd.DataFrame:
        settings = self.results.settings
        draws = settings.get("seed", 0), settings.get("resamples", 5000)
        return standings.table(settings["mcs_size"], *draws).set_index("model")

    def _counts(self, division: Division) -> pd.DataFrame:
        rows = self.cases[self.cases["series"].isin(division.series) & self.cases["ranked"]]
        rows = rows[rows["model"].isin(division.models)]
        rivals = rows.groupby(["series", "tail", "level"])["model"].transform("size")
        rows = rows[rivals == len(division.models)]
        counts = {"cases": 1, "in_own_set": rows["in_set"]}
        for test in ("uc", "cc"):
            p_values = rows[f"p_{test}"].where(rows["tested"] >= FEWEST_DAYS)
            counts[f"{test}_tested"] = p_values.notna()
            counts[f"{test}_passed"] = p_values > SIGNIFICANCE
        return pd.DataFrame(counts).groupby(rows["model"]).sum()

    @cached_property
    def answers(self) -> dict[str, Answer]:
        """By the series' key. A run that ends before its data has none."""
        return {answer.series: answer for answer in answers(self.tomorrow)}

    @cached_property
    def contributions(self) -> pd.DataFrame | None:
        """A portfolio's assets at the level of the answer, so that their parts add up to it."""
        rows = self.results.contributions
        if rows is None or rows.empty:
            return None
        rows = rows[(rows["level"] == self.level) & (rows["tail"] == self.tail)]
        return rows.filter(["series", "weight", "var", "es", "var_money", "es_money"])

    def record(self, sample: SeriesResults) -> Case:
        """The case of the recommended model at the rarest level, or else of the preferred one."""
        rarest = [case for case in self.cases_of[sample.key] if case.level == self.level]
        chosen = self.answers[sample.key].model if sample.key in self.answers else None
        return min(rarest, key=lambda case: (case.model != chosen, place(case.model)))

    def path(self, sample: SeriesResults, model: str) -> pd.DataFrame:
        """At the rarest level. The preferred model's was kept, which saves reading a file twice."""
        if (sample.key, model) in self._paths:
            return self._paths[sample.key, model]
        return stored.path(stored.forecasts(sample), model, self.tail, self.level)

    def name(self, model: str) -> str:
        """A model's label, which at a horizon says if it only scales one day's risk."""
        if self.results.horizon > 1 and scaled_by_root(model):
            return label(model) + ROOT
        return label(model)


def _run(sample: SeriesResults, losses: DailyLosses) -> Run:
    training_days = 0
    if "learned" in losses.models and not sample.simulated:
        training_days = int((losses.dates <= np.datetime64(LAST_TRAINING_DAY)).sum())
    first, last = pd.Timestamp(losses.dates[0]), pd.Timestamp(losses.dates[-1])
    return Run(first, last, len(losses.dates), training_days, leakage.too_good(losses))


@lru_cache(maxsize=1)
def survey(results: Results) -> LeagueResults:
    return LeagueResults(results)
