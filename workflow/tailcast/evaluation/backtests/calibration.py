"""Nolde and Ziegel's (2017) simple test that the VaR and the ES are right together."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tailcast.evaluation.backtests.sequences import HitSequences
from tailcast.evaluation.groups import Group
from tailcast.evaluation.monte_carlo import reference, stream

# Of the generalised Pareto distribution of simulated excesses: between a normal tail and a Student t's.
TAIL_SHAPE = 0.1
_COLLINEAR = 1e-10


class Calibration(NamedTuple):
    """One value for each sequence of hits."""

    statistic: np.ndarray
    understates: np.ndarray  # whether the losses beyond the VaR exceed what the ES allows for


def observed(group: Group) -> Calibration:
    hits = HitSequences.observed(group.hit, group.level)
    gap = group.es - group.var
    return _calibration(hits, gap, hits.at_hits(gap), hits.at_hits(group.loss - group.var))


def null_distribution(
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
    return reference(draws.statistic[draws.understates == found.understates])


@lru_cache(maxsize=16)
def daily_draws(days: int, level: float, draws: int, seed: int) -> tuple[HitSequences, np.ndarray]:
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
