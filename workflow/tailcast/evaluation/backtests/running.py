"""Run every backtest on every group of a forecast frame. See docs/methods/backtests.md."""

import numpy as np
import pandas as pd

from tailcast.evaluation import monte_carlo
from tailcast.evaluation.backtests import daily_tests, overlapping_tests, units
from tailcast.evaluation.backtests.outcome import Outcome, Settings, shortfall_fault
from tailcast.evaluation.groups import Group, split

SHORTFALL_TESTS = ("mcneil_frey", "acerbi_szekely", "nolde_ziegel")


def backtest(
    forecasts: pd.DataFrame,
    *,
    seed: int = 0,
    simulations: int = monte_carlo.SIMULATIONS,
    squared_return: bool = False,
    check_units: bool = True,
) -> pd.DataFrame:
    """Test whether VaR and ES forecasts agree with the returns that followed.

    Args:
        forecasts: One row a forecast, with `date`, `model`, `tail`, `level`, `return`, `var` and
            optionally `es`. Rows that share `series`, `window`, `sample`, `model`, `variant`,
            `horizon`, `tail` and `level`, as far as these are present, are tested together.
            With a `horizon` of several days, the tests allow for the returns' overlap.
        seed: Fixes every random draw. A group's result does not depend on the other groups.
        simulations: Draws behind a Monte Carlo p-value (at most 999 for DQ and for
            Nolde and Ziegel's test). 0 skips them.
        squared_return: Add yesterday's squared return to the DQ regression, as Song and Li do.
        check_units: Refuse a VaR in percent beside returns in decimals, or the reverse.

    Returns:
        One row a group and test: the keys, `test`, `statistic`, `p_value`, `mc_p_value`, `df`,
        `days`, `hits` and `note`. A test that is undefined has NaN, and its note says why.

    Raises:
        InputError: A column, row or setting is unusable. No row is ever left out instead.
    """
    settings = Settings(
        monte_carlo.check_count("seed", seed, 0),
        monte_carlo.check_count("simulations", simulations, 0),
        squared_return,
    )
    monte_carlo.keep_freed_memory()
    groups = split(forecasts)
    if check_units:
        for group in groups:
            units.check_units(group)

    rows = []
    for group, statistics in zip(groups, daily_tests.observed_statistics(groups), strict=True):
        if group.overlap == 1:
            outcomes = list(daily_tests.var_tests(group, statistics, settings))
        else:
            outcomes = list(overlapping_tests.var_tests(group, settings))
        outcomes += _shortfall_tests(group, settings)
        keys, days, hits = group.keys.values(), len(group.hit), int(np.count_nonzero(group.hit))
        rows += [(*keys, *outcome[:-1], days, hits, outcome.note) for outcome in outcomes]
    return pd.DataFrame(
        rows, columns=[*groups[0].keys, *Outcome._fields[:-1], "days", "hits", "note"]
    )


def _shortfall_tests(group: Group, settings: Settings) -> list[Outcome]:
    if np.isnan(group.es).all():
        return []
    if note := shortfall_fault(group):
        return [Outcome(test, note=note) for test in SHORTFALL_TESTS]
    if group.overlap == 1:
        return list(daily_tests.shortfall_tests(group, settings))
    return list(overlapping_tests.shortfall_tests(group, settings))
