"""One series' quantile losses as an array, and as ratios to a benchmark's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcast.evaluation.losses import quantile_score


@dataclass(frozen=True)
class Score:
    """Some models' loss ratios on one series, over the days that all of them forecast.

    A case is one tail, level and horizon. A model's ratio is R = mean(L) / mean(B), where L is its
    loss and B the benchmark's. To first order, the error of R is the sum over the T days of
    (L[t] - R B[t]) / (T mean(B)). Those terms are the `influence`: unlike the ratios themselves,
    they can be added over series date by date, which preserves the correlation between series.
    """

    ratios: np.ndarray  # by model and case
    hits: np.ndarray  # by model, over all cases
    expected_hits: float
    dates: np.ndarray
    influence: np.ndarray  # by model and date, summed over the cases
    horizon: int


@dataclass(frozen=True)
class DailyLosses:
    """`loss` and `hit` are by model, case and date. `loss` is NaN where there is no forecast."""

    models: list[str]
    levels: np.ndarray  # by case
    dates: np.ndarray
    loss: np.ndarray
    hit: np.ndarray
    horizon: int

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "DailyLosses":
        """From checked forecasts of one series, with one row for each model, case and date."""
        model, models = pd.factorize(rows["model"])
        day, dates = pd.factorize(rows["date"].to_numpy(), sort=True)
        upper = (rows["tail"] == "upper").to_numpy(bool)
        level = rows["level"].to_numpy(float)
        horizon = rows["horizon"].to_numpy(int) if "horizon" in rows else np.ones(len(rows), int)
        # Levels lie in (0, 0.5], so this sum is different for every case.
        case, cases = pd.factorize(2 * horizon + upper + level, sort=True)
        levels = np.empty(len(cases))
        levels[case] = level

        lost = np.where(upper, 1, -1) * rows["return"].to_numpy(float)
        var = rows["var"].to_numpy(float)
        loss = np.full((len(models), len(cases), len(dates)), np.nan)
        loss[model, case, day] = quantile_score(level, lost, var)
        hit = np.zeros(loss.shape, bool)
        hit[model, case, day] = lost > var
        return cls(list(models), levels, np.asarray(dates), loss, hit, int(horizon.max(initial=1)))

    @property
    def days(self) -> dict[str, int]:
        """The number of days on which each model has a forecast."""
        counts = np.isfinite(self.loss).any(axis=1).sum(axis=1)
        return dict(zip(self.models, counts.tolist(), strict=True))

    def score(self, models: Sequence[str], benchmark: str) -> Score | None:
        """The ratios of `models`, which include the benchmark. None if they share no day."""
        if not set(models) <= set(self.models):
            return None
        chosen = [self.models.index(model) for model in models]
        common = np.isfinite(self.loss[chosen]).all(axis=0)
        loss = np.where(common, self.loss[chosen], 0)
        base = loss[list(models).index(benchmark)]
        cases = base.sum(axis=1) > 0
        if not cases.any():
            return None
        loss, base, common = loss[:, cases], base[cases], common[cases]
        total = base.sum(axis=1)
        ratios = loss.sum(axis=2) / total
        influence = ((loss - ratios[:, :, None] * base) / total[:, None]).sum(axis=1)
        days = common.any(axis=0)
        return Score(
            ratios=ratios,
            hits=(self.hit[chosen][:, cases] & common).sum(axis=(1, 2)),
            expected_hits=float(self.levels[cases] @ common.sum(axis=1)),
            dates=self.dates[days],
            influence=influence[:, days],
            horizon=self.horizon,
        )
