"""The backtests of overlapping forecasts, whose hits come in runs even if they are correct.

No statistic keeps its chi-square limit, so every p-value is the statistic's rank among those of
simulated overlapping hits. Only hits a whole horizon apart should be independent.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tailcast.evaluation import monte_carlo, overlap
from tailcast.evaluation.backtests import calibration, coverage, shortfall
from tailcast.evaluation.backtests.daily_tests import DEGREES_OF_FREEDOM
from tailcast.evaluation.backtests.dynamic_quantile import overlapping_dynamic_quantile, regressors
from tailcast.evaluation.backtests.outcome import Outcome, Settings, ranked, why_undefined
from tailcast.evaluation.backtests.sequences import HitSequences
from tailcast.evaluation.groups import Group

NO_VALID_FORM = "undefined: the forecasts overlap, so the waits between hits are not geometric"


@dataclass(frozen=True)
class _Null:
    """What all groups of one length, level and overlap share."""

    distributions: dict[str, np.ndarray]  # of the statistics that depend on the hits alone
    hits: HitSequences  # fewer draws, for the statistics that also depend on the forecasts
    excess: np.ndarray
    pairs: np.ndarray


def var_tests(group: Group, settings: Settings) -> Iterator[Outcome]:
    hits, lag = HitSequences.observed(group.hit, group.level), group.overlap
    null = _null_of(group, settings)
    known = regressors(group, settings.squared_return)
    statistics = _hit_statistics(hits, lag)
    statistics["dq"] = overlapping_dynamic_quantile(hits, known, lag, hits.pairs(lag))
    distributions = dict(null.distributions)
    distributions["dq"] = monte_carlo.reference(
        overlapping_dynamic_quantile(null.hits, known, lag, null.pairs)
    )
    luck = _luck(group, settings)
    for test in DEGREES_OF_FREEDOM:
        if test not in statistics:
            yield Outcome(test, note=NO_VALID_FORM)
        elif np.isnan(statistic := statistics[test][0]):
            yield Outcome(test, note=why_undefined(test, group))
        else:
            yield _outcome(test, statistic, distributions[test], luck, settings)

    count, distribution = int(hits.count[0]), overlap.count_distribution(hits.days, hits.level, lag)
    at_most, at_least = min(distribution[: count + 1].sum(), 1), min(distribution[count:].sum(), 1)
    yield Outcome("traffic_light", at_most, at_least, note=coverage.zone(count, at_most))


def shortfall_tests(group: Group, settings: Settings) -> Iterator[Outcome]:
    null, luck = _null_of(group, settings), _luck(group, settings)

    statistic = shortfall.mcneil_frey_statistic(group)
    if np.isnan(statistic):
        yield Outcome("mcneil_frey", note=shortfall.TOO_FEW_HITS)
    else:
        yield _outcome("mcneil_frey", statistic, null.distributions["mcneil_frey"], luck, settings)

    # A low Z2 is the evidence against the forecasts, so it is ranked with its sign turned.
    z2 = shortfall.z2(group)
    distribution = monte_carlo.reference(-shortfall.simulated_z2(group, null.hits, null.excess))
    yield _outcome("acerbi_szekely", -z2, distribution, luck, settings)._replace(statistic=z2)

    found = calibration.observed(group)
    statistic = float(found.statistic[0])
    if np.isnan(statistic):
        yield Outcome("nolde_ziegel", note=why_undefined("nolde_ziegel", group))
    else:
        distribution = calibration.null_distribution(group, found, null.hits, null.excess)
        yield _outcome("nolde_ziegel", statistic, distribution, luck, settings)


def _outcome(
    test: str, statistic: float, distribution: np.ndarray, luck: float, settings: Settings
) -> Outcome:
    p_value, note = ranked(statistic, distribution, luck, _simulations(settings))
    return Outcome(test, statistic, p_value, p_value if settings.simulations else np.nan, note=note)


def _luck(group: Group, settings: Settings) -> float:
    return monte_carlo.stream(settings.seed, "sample", monte_carlo.fingerprint(group)).random()


def _simulations(settings: Settings) -> int:
    """There is no other p-value to fall back on, so the simulations are never skipped."""
    return settings.simulations or monte_carlo.SIMULATIONS


def _hit_statistics(hits: HitSequences, lag: int) -> dict[str, np.ndarray]:
    uc, ind = coverage.unconditional_coverage(hits), coverage.independence(hits, lag)
    return {
        "uc": uc,
        "ind": ind,
        "cc": coverage.conditional_coverage(uc, ind),
        "tuff": coverage.time_until_first_failure(hits),
    }


def _null_of(group: Group, settings: Settings) -> _Null:
    return _null(len(group.hit), group.level, group.overlap, _simulations(settings), settings.seed)


@lru_cache(maxsize=16)
def _null(days: int, level: float, lag: int, simulations: int, seed: int) -> _Null:
    hits, excess = overlap.simulated(days, level, lag, simulations, seed)
    statistics = _hit_statistics(hits, lag)
    statistics["mcneil_frey"] = shortfall.simulated_mcneil_frey(hits, excess)
    distributions = {test: monte_carlo.reference(values) for test, values in statistics.items()}
    fewer = min(simulations, monte_carlo.GROUP_SIMULATIONS)
    hits, excess = overlap.simulated(days, level, lag, fewer, seed)
    return _Null(distributions, hits, excess, hits.pairs(lag))
