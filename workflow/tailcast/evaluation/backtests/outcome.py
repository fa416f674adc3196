"""What a backtest is given, and what it returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailcast.evaluation import monte_carlo, overlap
from tailcast.evaluation.backtests.sequences import HitSequences
from tailcast.evaluation.groups import Group

_FEW_SIMULATIONS = 99


class Outcome(NamedTuple):
    """One test's result on one group. The statistic is NaN if the test is undefined there."""

    statistic: float = np.nan
    p_value: float = np.nan
    mc_p_value: float = np.nan
    df: float = np.nan
    note: str = ""


@dataclass(frozen=True)
class BacktestSettings:
    """The keywords of `backtest` that its tests read."""

    seed: int
    simulations: int
    squared_return: bool

    @property
    def required_simulations(self) -> int:
        """For a test that has no other p-value, and so simulates even if `simulations` is 0."""
        return self.simulations or monte_carlo.SIMULATIONS

    @property
    def group_simulations(self) -> int:
        """For a null distribution that depends on the forecasts, so that groups cannot share it."""
        return min(self.required_simulations, monte_carlo.GROUP_SIMULATIONS)


@dataclass(frozen=True)
class BacktestInput:
    """One group of forecasts, with the settings and the random numbers of its tests."""

    group: Group
    settings: BacktestSettings

    def stream(self, purpose: str) -> np.random.Generator:
        """A new generator that depends only on the seed, the `purpose` and this group's data."""
        return monte_carlo.stream(self.settings.seed, purpose, self._fingerprint)

    @cached_property
    def _fingerprint(self) -> str:
        return monte_carlo.fingerprint(self.group)

    @cached_property
    def tie_break(self) -> float:
        """The uniform draw that places a statistic among the simulated ones that equal it."""
        return self.stream("sample").random()

    @cached_property
    def shortfall_stream(self) -> np.random.Generator:
        """The generator that the tests of the ES draw from, one after the other."""
        return self.stream("shortfall")

    def independent_draws(self) -> HitSequences:
        """Hits that a correct one-day VaR might have had, simulated for this group alone."""
        rng = self.stream("sample")
        rng.random()  # The stream's first number is the tie-break.
        days, level = len(self.group.hit), self.group.level
        return HitSequences.simulated(days, level, self.settings.group_simulations, rng)

    def overlapping_draws(self) -> tuple[HitSequences, np.ndarray]:
        """Hits and excesses that a correct VaR of overlapping returns might have had."""
        group, settings = self.group, self.settings
        return overlap.shared_draws(
            len(group.hit), group.level, group.overlap, settings.group_simulations, settings.seed
        )

    def ranked_outcome(self, statistic: float, null: np.ndarray) -> Outcome:
        """For a statistic without a chi-square limit: both p-values are its rank in `null`."""
        if np.isnan(statistic):
            return Outcome()
        p_value, note = ranked(statistic, null, self.tie_break, self.settings.required_simulations)
        mc_p_value = p_value if self.settings.simulations else np.nan
        return Outcome(statistic, p_value, mc_p_value, note=note)


def ranked(statistic: float, null: np.ndarray, tie_break: float, wanted: int) -> tuple[float, str]:
    """The Monte Carlo p-value, and a note if few of the `wanted` simulations are defined."""
    p_value = monte_carlo.p_value(statistic, null, tie_break) if len(null) else np.nan
    if len(null) < min(wanted, _FEW_SIMULATIONS):
        return p_value, f"defined on only {len(null)} simulated samples"
    return p_value, ""


def constant_hits(group: Group) -> str:
    """The commonest reason why a test is undefined. Empty if there are days of both kinds."""
    if not group.hit.any():
        return "no hit"
    if group.hit.all():
        return "every day is a hit"
    return ""
