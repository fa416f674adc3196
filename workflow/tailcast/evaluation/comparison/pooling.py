"""Loss ratios pooled over a panel, with errors that allow for series that move together.

The series are not independent draws: a crash hits them all on one date. So each series' influence
on the pooled ratio (see `Score`) is added up by calendar date, and all inference is on blocks of
those dates. A series simply adds nothing on a date that it did not trade.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import stdtr

from tailcast.evaluation.comparison.confidence_set import bootstrap_errors, range_p_values
from tailcast.evaluation.comparison.daily_losses import Score
from tailcast.evaluation.monte_carlo import stream

FEWEST_BLOCKS = 4
HORIZONS_IN_A_BLOCK = 4
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Gap:
    """One model's loss ratio minus another's: negative if the first is better."""

    difference: float
    error: float
    p_value: float  # two-sided


class Pool:
    """Accumulates a panel's series one at a time, keeping one number for each model and date."""

    def __init__(self, models: Sequence[str], benchmark: str) -> None:
        self.models, self.benchmark = list(models), benchmark
        self._scores = 0
        self._cases = 0
        self._days = 0
        self._horizon = 1
        self._ratios = np.zeros(len(models))
        self._hits = np.zeros(len(models))
        self._expected_hits = 0.0
        self._dates = np.empty(0)
        self._influence = np.zeros((len(models), 0))

    def __bool__(self) -> bool:
        return self._scores > 0

    def add(self, score: Score) -> None:
        dates = np.union1d(self._dates, score.dates) if self else score.dates
        influence = np.zeros((len(self.models), len(dates)))
        influence[:, np.searchsorted(dates, score.dates)] = score.influence
        if self:
            influence[:, np.searchsorted(dates, self._dates)] += self._influence
        self._dates, self._influence = dates, influence
        self._scores += 1
        self._cases += score.ratios.shape[1]
        self._days += len(score.dates)
        self._horizon = max(self._horizon, score.horizon)
        self._ratios += score.ratios.sum(axis=1)
        self._hits += score.hits
        self._expected_hits += score.expected_hits

    def standings(self) -> "Standings":
        return Standings(
            models=self.models,
            benchmark=self.benchmark,
            ratios=self._ratios / self._cases,
            hit_ratios=self._hits / self._expected_hits,
            influence=self._influence / self._cases,
            dates=self._dates,
            series=self._scores,
            days=self._days,
            horizon=self._horizon,
        )


@dataclass(frozen=True)
class Standings:
    """Pooled results of models on the same series and days. Series and cases weigh equally."""

    models: list[str]
    benchmark: str
    ratios: np.ndarray
    hit_ratios: np.ndarray  # hits over those expected
    influence: np.ndarray  # by model and date
    dates: np.ndarray
    series: int
    days: int  # summed over the series
    horizon: int

    @property
    def block(self) -> int:
        """The block length: the square root of the number of dates, and more under overlap.

        A model's errors persist for weeks, so the usual cube root would be too short.
        """
        return round(len(self.dates) ** (1 / 2)) + HORIZONS_IN_A_BLOCK * (self.horizon - 1)

    @property
    def blocks(self) -> float:
        return len(self.dates) / self.block

    def ratio(self, model: str) -> float:
        return float(self.ratios[self.models.index(model)])

    def gap(self, model: str, rival: str) -> Gap:
        """The standard error is the circular block bootstrap's, which has a closed form here."""
        difference = self.ratio(model) - self.ratio(rival)
        if self.blocks < FEWEST_BLOCKS:
            return Gap(difference, np.nan, np.nan)
        sums = self._block_sums[self.models.index(model)]
        sums = sums - self._block_sums[self.models.index(rival)]
        error = float(np.sqrt(np.square(sums).sum() / self.block) * self._small_sample_factor)
        p_value = 2 * stdtr(self._degrees_of_freedom, -abs(difference) / max(error, _ROUNDING))
        return Gap(difference, error, float(p_value))

    @cached_property
    def _block_sums(self) -> np.ndarray:
        wrapped = np.hstack([self.influence, self.influence[:, : self.block]])
        running = np.cumsum(wrapped, axis=1)
        return running[:, self.block :] - running[:, : -self.block]

    @property
    def _degrees_of_freedom(self) -> float:
        """The errors rest on few blocks, so the tests use Student's t."""
        return self.blocks - 1

    @property
    def _small_sample_factor(self) -> float:
        """The influence sums to zero, which takes one block's worth of variance away."""
        return float(np.sqrt(self.blocks / (self.blocks - 1)))

    def confidence_set(self, seed: int, resamples: int) -> np.ndarray:
        """Each model's p-value by the range statistic of Hansen, Lunde and Nason (2011)."""
        if self.blocks < FEWEST_BLOCKS:
            return np.full(len(self.models), np.nan)
        order = np.argsort(self.models)  # so that the order of the models changes nothing
        rng = stream(seed, "panel confidence set")
        daily = self.influence[order] * len(self.dates) * self._small_sample_factor
        errors = bootstrap_errors(daily, self.block, resamples, rng)
        errors *= np.sqrt(
            self._degrees_of_freedom / rng.chisquare(self._degrees_of_freedom, resamples)
        )
        p_values = np.empty(len(order))
        p_values[order] = range_p_values(self.ratios[order], errors, _ROUNDING)
        return p_values

    def table(self, size: float, seed: int, resamples: int) -> pd.DataFrame:
        """A row for each model, best first. `compare` describes the columns."""
        gaps = [self.gap(model, self.benchmark) for model in self.models]
        mcs_p_values = self.confidence_set(seed, resamples)
        columns = {
            "model": self.models,
            "rank": 1 + (self.ratios < self.ratios[:, None] - _ROUNDING).sum(axis=1),
            "loss_ratio": self.ratios,
            "error": [gap.error for gap in gaps],
            "p_value": [gap.p_value for gap in gaps],
            "mcs_p_value": mcs_p_values,
            "in_set": ~(mcs_p_values < size),
            "hit_ratio": self.hit_ratios,
            "series": self.series,
            "days": self.days,
        }
        return pd.DataFrame(columns).sort_values("loss_ratio", kind="stable", ignore_index=True)
