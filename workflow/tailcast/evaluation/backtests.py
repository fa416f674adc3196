"""Run every backtest on every group of a forecast frame. docs/backtests.md is the manual."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tailcast.evaluation import coverage, durations, monte_carlo, shortfall
from tailcast.evaluation.dynamic_quantile import FEWEST_DAYS, LAGS, dynamic_quantile
from tailcast.evaluation.groups import Group, day_label, split
from tailcast.evaluation.sequences import HitSequences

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
# DQ's null law depends on the VaR, so unlike the others it is drawn afresh for every group.
DQ_SIMULATIONS = 999
_FEW_SIMULATIONS = 99
_HITS_IN_A_BATCH = 50_000  # Keeps a batch's arrays in the processor's cache.


class Outcome(NamedTuple):
    """One test on one group."""

    test: str
    statistic: float = np.nan
    p_value: float = np.nan
    mc_p_value: float = np.nan
    df: float = np.nan
    note: str = ""


def backtest(
    forecasts: pd.DataFrame, *, seed: int = 0, simulations: int = 9999, squared_return: bool = False
) -> pd.DataFrame:
    """Test whether VaR and ES forecasts agree with the returns that followed.

    Args:
        forecasts: One row a forecast, with `date`, `model`, `tail`, `level`, `return`, `var` and
            optionally `es`. Rows that share `series`, `window`, `sample`, `model`, `variant`,
            `tail` and `level`, as far as these are present, are tested together.
        seed: Fixes every random draw. A group's result does not depend on the other groups.
        simulations: Draws behind a Monte Carlo p-value (at most 999 for DQ). 0 skips them.
        squared_return: Add yesterday's squared return to the DQ regression, as Song and Li do.

    Returns:
        One row a group and test: the keys, `test`, `statistic`, `p_value`, `mc_p_value`, `df`,
        `days`, `hits` and `note`. A test that is undefined has NaN, and its note says why.

    Raises:
        InputError: A column, row or setting is unusable. No row is ever left out instead.
    """
    seed = monte_carlo.check_count("seed", seed, 0)
    simulations = monte_carlo.check_count("simulations", simulations, 0)
    rows = []
    for group in split(forecasts):
        hits = HitSequences.observed(group.hit, group.level)
        count = int(hits.count[0])
        at_most, at_least, zone = coverage.traffic_light(count, hits.days, hits.level)
        outcomes = [
            *_chi_square_tests(group, hits, seed, simulations, squared_return),
            Outcome("traffic_light", at_most, at_least, note=zone),
            *_shortfall_tests(group, seed),
        ]
        shared = group.keys | {"days": hits.days, "hits": count}
        rows += [shared | outcome._asdict() for outcome in outcomes]
    order = [
        *group.keys,
        "test",
        "statistic",
        "p_value",
        "mc_p_value",
        "df",
        "days",
        "hits",
        "note",
    ]
    return pd.DataFrame(rows, columns=order)


def _chi_square_tests(
    group: Group, hits: HitSequences, seed: int, simulations: int, squared_return: bool
) -> Iterator[Outcome]:
    known = np.array([group.var, np.roll(group.loss, 1) ** 2] if squared_return else [group.var])
    dq, dq_rank = dynamic_quantile(hits, known)
    statistics = _hit_statistics(hits) | {"dq": dq}
    degrees = DEGREES_OF_FREEDOM | {"dq": 1 + len(known) + LAGS}

    rng = monte_carlo.stream(seed, "sample", monte_carlo.fingerprint(group))
    luck = rng.random()
    nulls: dict[str, np.ndarray] = {}
    if simulations:
        draws = HitSequences.simulated(hits.days, hits.level, min(simulations, DQ_SIMULATIONS), rng)
        nulls = _null_laws(hits.days, hits.level, simulations, seed) | {
            "dq": monte_carlo.reference(dynamic_quantile(draws, known)[0])
        }

    for test, df in degrees.items():
        statistic = float(statistics[test][0])
        if np.isnan(statistic):
            yield Outcome(test, df=df, note=f"undefined: {_why_undefined(test, hits)}")
            continue
        notes = []
        if test == "dq" and dq_rank[0] < df:
            notes.append(f"{df - dq_rank[0]} of {df} regressors are redundant and left out")
            df = int(dq_rank[0])
        mc_p_value = np.nan
        if simulations:
            null = nulls[test]
            if len(null):
                mc_p_value = monte_carlo.p_value(statistic, null, luck)
            if len(null) < min(simulations, _FEW_SIMULATIONS):
                notes.append(f"defined on only {len(null)} simulated samples")
        yield Outcome(test, statistic, chdtrc(df, statistic), mc_p_value, df, "; ".join(notes))


def _hit_statistics(hits: HitSequences) -> dict[str, np.ndarray]:
    """The statistics that depend on the hits alone."""
    cc1, cc2, cc3 = durations.gmm_conditional_coverage(hits)
    _, ind2, ind3 = durations.gmm_independence(hits)  # Order 1 has no degree of freedom.
    return {
        "uc": coverage.unconditional_coverage(hits),
        "ind": coverage.independence(hits),
        "cc": coverage.conditional_coverage(hits),
        "duration_cc1": cc1,
        "duration_cc2": cc2,
        "duration_cc3": cc3,
        "duration_ind2": ind2,
        "duration_ind3": ind3,
        "weibull": durations.weibull(hits),
        "tuff": coverage.time_until_first_failure(hits),
    }


@lru_cache(maxsize=64)
def _null_laws(days: int, level: float, simulations: int, seed: int) -> dict[str, np.ndarray]:
    """`_hit_statistics` of a correct VaR, which all groups of this length and level share."""
    rng = monte_carlo.stream(seed, "null", days, level)
    size = max(int(_HITS_IN_A_BATCH / (days * level + 10)), 250)
    batches = [
        _hit_statistics(HitSequences.simulated(days, level, min(size, simulations - done), rng))
        for done in range(0, simulations, size)
    ]
    return {
        test: monte_carlo.reference(np.concatenate([batch[test] for batch in batches]))
        for test in batches[0]
    }


def _why_undefined(test: str, hits: HitSequences) -> str:
    count = hits.count[0]
    if count == 0:
        return "no hit"
    if count == hits.days:
        return "every day is a hit"
    if test == "dq":
        return f"needs {FEWEST_DAYS} days"
    if test == "ind":
        return f"no day follows a {'hit' if hits.first[0] == hits.days else 'quiet day'}"
    if count == 1:
        return "one hit gives no duration"
    return "every complete spell is the longest, so the likelihood has no maximum"


def _shortfall_tests(group: Group, seed: int) -> list[Outcome]:
    if np.isnan(group.es).all():
        return []
    faults = {
        "missing or infinite": ~np.isfinite(group.es),
        "not positive": group.es <= 0,
        "below var": (group.es < group.var) & ~np.isclose(group.es, group.var, atol=0),
    }
    for fault, bad in faults.items():
        if bad.any():
            first = day_label(group.dates[bad.argmax()])
            note = f"undefined: es is {fault} on {bad.sum()} of {len(bad)} days, first on {first}"
            return [Outcome("mcneil_frey", note=note), Outcome("acerbi_szekely", note=note)]

    rng = monte_carlo.stream(seed, "shortfall", monte_carlo.fingerprint(group))
    statistic, p_value = shortfall.mcneil_frey(group, rng)
    note = "undefined: needs two hits of different size" if np.isnan(statistic) else ""
    return [
        Outcome("mcneil_frey", statistic, p_value, note=note),
        Outcome("acerbi_szekely", *shortfall.acerbi_szekely(group)),
    ]
