"""Nolde and Ziegel's (2017) simple test that the VaR and the ES are right together."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from tailcast.evaluation.backtests.outcome import BacktestInput, Outcome, constant_hits, ranked
from tailcast.evaluation.backtests.sequences import HitSequences
from tailcast.evaluation.groups import Group
from tailcast.evaluation.monte_carlo import sorted_null, stream

# Simulated excesses are generalised Pareto. This shape lies between a normal and a Student t tail.
TAIL_SHAPE = 0.1
_COLLINEAR = 1e-10


class Calibration(NamedTuple):
    """One value for each sequence of hits."""

    statistic: np.ndarray
    understates: np.ndarray  # whether the losses beyond the VaR exceed what the ES allows for


def daily_outcome(given: BacktestInput) -> Outcome:
    group, settings = given.group, given.settings
    found = _observed(group)
    statistic = float(found.statistic[0])
    if np.isnan(statistic):
        return Outcome(df=2)
    mc_p_value, note = np.nan, ""
    if settings.simulations:
        count = settings.group_simulations
        draws = _daily_draws(len(group.hit), group.level, count, settings.seed)
        null = _null_distribution(group, found, *draws)
        # The null keeps only about half of the draws, so a note is due only well below that.
        mc_p_value, note = ranked(statistic, null, given.shortfall_stream.random(), count // 4)
    return Outcome(statistic, chdtrc(2, statistic), mc_p_value, 2, note)


def overlapping_outcome(given: BacktestInput) -> Outcome:
    found = _observed(given.group)
    null = _null_distribution(given.group, found, *given.overlapping_draws())
    return given.ranked_outcome(float(found.statistic[0]), null)


def why_undefined(group: Group) -> str:
    if reason := constant_hits(group):
        return reason
    return "needs two hits" if np.count_nonzero(group.hit) == 1 else "its two moments are collinear"


def _observed(group: Group) -> Calibration:
    hits = HitSequences.observed(group.hit, group.level)
    gap = group.es - group.var
    return _calibration(hits, gap, hits.at_hits(gap), hits.at_hits(group.loss - group.var))


def _null_distribution(
    group: Group, found: Calibration, hits: HitSequences, excess: np.ndarray
) -> np.ndarray:
    """The statistic if the group's VaR and ES met these hits, each `excess` times ES - VaR deep.

    Only the draws that err the same way as `found` are kept. The statistic divides by the sample's
    own variance, so it is huge by chance when hits are few and shallow. Ranked among all draws,
    forecasts that understate risk would almost never be rejected.
    """
    gap = group.es - group.var
    gap_at_hits = hits.at_hits(gap)
    draws = _calibration(hits, gap, gap_at_hits, gap_at_hits * excess)
    return sorted_null(draws.statistic[draws.understates == found.understates])


@lru_cache(maxsize=16)
def _daily_draws(days: int, level: float, draws: int, seed: int) -> tuple[HitSequences, np.ndarray]:
    """Independent hits with excesses of mean 1, for all groups of this length and level."""
    rng = stream(seed, "calibration", days, level)
    hits = HitSequences.simulated(days, level, draws, rng)
    pareto = np.expm1(TAIL_SHAPE * rng.standard_exponential(hits.times.shape)) / TAIL_SHAPE
    return hits, (1 - TAIL_SHAPE) * pareto


def _calibration(
    hits: HitSequences, gap: np.ndarray, gap_at_hits: np.ndarray, beyond: np.ndarray
) -> Calibration:
    """T mean(V)' mean(V V')^-1 mean(V), where V = (a - hit, hit (loss - VaR) / a - (ES - VaR)).

    `gap` is ES - VaR by day, and `beyond` is loss - VaR at the hits. It is NaN under two hits,
    for with a steady ES - VaR the statistic is then T, whatever the ES.
    """
    a, days, count = hits.level, hits.days, hits.count
    total_beyond, total_gap = beyond.sum(axis=0), gap.sum()
    v1 = a * days - count
    v2 = total_beyond / a - total_gap
    v11 = a**2 * days + (1 - 2 * a) * count
    v12 = a * v2 - total_beyond / a + gap_at_hits.sum(axis=0)
    v22 = (
        np.einsum("ij,ij->j", beyond, beyond) / a**2
        - 2 * np.einsum("ij,ij->j", beyond, gap_at_hits) / a
        + gap @ gap
    )
    determinant = v11 * v22 - v12**2
    defined = (count > 1) & (count < days) & (determinant > _COLLINEAR * v11 * v22)
    form = v1**2 * v22 - 2 * v1 * v2 * v12 + v2**2 * v11
    return Calibration(form / np.where(defined, determinant, np.nan), v2 > 0)
