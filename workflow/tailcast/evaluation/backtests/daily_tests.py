"""The backtests of forecasts that do not overlap, whose hits should be independent."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import chdtrc

from tailcast.evaluation import monte_carlo
from tailcast.evaluation.backtests import calibration, coverage, durations, shortfall
from tailcast.evaluation.backtests.dynamic_quantile import LAGS, observed_and_simulated, regressors
from tailcast.evaluation.backtests.outcome import Outcome, Settings, ranked, why_undefined
from tailcast.evaluation.backtests.sequences import HitSequences
from tailcast.evaluation.groups import Group

# The tests with a chi-square limit, in the order reported, and their degrees of freedom.
DEGREES_OF_FREEDOM = {
    "uc": 1,
    "ind": 1,
    "cc": 2,
    "dq": 2 + LAGS,
    "duration_cc1": 1,
    "duration_cc2": 2,
    "duration_cc3": 3,
    "duration_ind2": 1,
    "duration_ind3": 2,
    "weibull": 1,
    "tuff": 1,
}
_HITS_IN_A_BATCH = 50_000  # Keeps a batch's arrays in the processor's cache.
_FEWEST_IN_A_BATCH = 250  # sequences


def observed_statistics(groups: list[Group]) -> list[dict[str, float]]:
    """Each group's `_hit_statistics`. Groups of one length and level are computed together."""
    alike = defaultdict(list)
    for place, group in enumerate(groups):
        alike[len(group.hit), group.level].append(place)
    found: list[dict[str, float]] = [{} for _ in groups]
    for (_, level), places in alike.items():
        for start in range(0, len(places), _FEWEST_IN_A_BATCH):
            batch = places[start : start + _FEWEST_IN_A_BATCH]
            hits = HitSequences.observed(np.array([groups[place].hit for place in batch]), level)
            for test, values in _hit_statistics(hits).items():
                for place, value in zip(batch, values.tolist(), strict=True):
                    found[place][test] = value
    return found


def var_tests(group: Group, statistics: dict[str, float], settings: Settings) -> Iterator[Outcome]:
    """`statistics` are the group's `observed_statistics`."""
    days, level = len(group.hit), group.level
    rng = monte_carlo.stream(settings.seed, "sample", monte_carlo.fingerprint(group))
    luck = rng.random()
    nulls: dict[str, np.ndarray] = {}
    draws = None
    if settings.simulations:
        nulls = dict(_null_distributions(days, level, settings.simulations, settings.seed))
        count = min(settings.simulations, monte_carlo.GROUP_SIMULATIONS)
        draws = HitSequences.simulated(days, level, count, rng)
    known = regressors(group, settings.squared_return)
    dq, dq_rank = observed_and_simulated(group.hit, level, known, draws)
    nulls["dq"] = monte_carlo.reference(dq[1:])
    statistics = statistics | {"dq": float(dq[0])}
    degrees = DEGREES_OF_FREEDOM | {"dq": 1 + len(known) + LAGS}

    for test, df in degrees.items():
        statistic = statistics[test]
        if math.isnan(statistic):
            yield Outcome(test, df=df, note=why_undefined(test, group))
            continue
        redundant = ""
        if test == "dq" and dq_rank[0] < df:
            redundant = f"{df - dq_rank[0]} of {df} regressors are redundant and left out"
            df = int(dq_rank[0])
        mc_p_value, few = np.nan, ""
        if settings.simulations:
            mc_p_value, few = ranked(statistic, nulls[test], luck, settings.simulations)
        note = "; ".join(filter(None, [redundant, few]))
        yield Outcome(test, statistic, chdtrc(df, statistic), mc_p_value, df, note)

    at_most, at_least, zone = coverage.traffic_light(int(np.count_nonzero(group.hit)), days, level)
    yield Outcome("traffic_light", at_most, at_least, note=zone)


def shortfall_tests(group: Group, settings: Settings) -> Iterator[Outcome]:
    rng = monte_carlo.stream(settings.seed, "shortfall", monte_carlo.fingerprint(group))
    statistic, p_value = shortfall.mcneil_frey(group, rng)
    note = shortfall.TOO_FEW_HITS if np.isnan(statistic) else ""
    yield Outcome("mcneil_frey", statistic, p_value, note=note)
    yield Outcome("acerbi_szekely", *shortfall.acerbi_szekely(group))

    found = calibration.observed(group)
    statistic = float(found.statistic[0])
    if np.isnan(statistic):
        yield Outcome("nolde_ziegel", df=2, note=why_undefined("nolde_ziegel", group))
        return
    mc_p_value, note = np.nan, ""
    if count := min(settings.simulations, monte_carlo.GROUP_SIMULATIONS):
        draws = calibration.daily_draws(len(group.hit), group.level, count, settings.seed)
        null = calibration.null_distribution(group, found, *draws)
        mc_p_value, note = ranked(statistic, null, rng.random(), count // 4)
    yield Outcome("nolde_ziegel", statistic, chdtrc(2, statistic), mc_p_value, 2, note)


def _hit_statistics(hits: HitSequences) -> dict[str, np.ndarray]:
    """The statistics that depend on the hits alone."""
    uc, ind = coverage.unconditional_coverage(hits), coverage.independence(hits)
    cc1, cc2, cc3 = durations.gmm_conditional_coverage(hits)
    _, ind2, ind3 = durations.gmm_independence(hits)  # Order 1 has no degree of freedom.
    return {
        "uc": uc,
        "ind": ind,
        "cc": coverage.conditional_coverage(uc, ind),
        "duration_cc1": cc1,
        "duration_cc2": cc2,
        "duration_cc3": cc3,
        "duration_ind2": ind2,
        "duration_ind3": ind3,
        "weibull": durations.weibull(hits),
        "tuff": coverage.time_until_first_failure(hits),
    }


@lru_cache(maxsize=64)
def _null_distributions(
    days: int, level: float, simulations: int, seed: int
) -> dict[str, np.ndarray]:
    """`_hit_statistics` of a correct VaR, which all groups of this length and level share."""
    rng = monte_carlo.stream(seed, "null", days, level)
    size = max(int(_HITS_IN_A_BATCH / (days * level + 10)), _FEWEST_IN_A_BATCH)
    batches = [
        _hit_statistics(HitSequences.simulated(days, level, min(size, simulations - done), rng))
        for done in range(0, simulations, size)
    ]
    return {
        test: monte_carlo.reference(np.concatenate([batch[test] for batch in batches]))
        for test in batches[0]
    }
