"""Run every backtest on every group of a forecast frame. See docs/methods/backtests.md."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailcast.evaluation import monte_carlo
from tailcast.evaluation.backtests import units
from tailcast.evaluation.backtests.hit_statistics import HitStatistic, hit_outcomes
from tailcast.evaluation.backtests.outcome import BacktestInput, BacktestSettings, Outcome
from tailcast.evaluation.backtests.registry import BACKTESTS
from tailcast.evaluation.groups import Group, day_label, split
from tailcast.memory import keep_freed_memory

_COLUMNS = ["test", "statistic", "p_value", "mc_p_value", "df", "days", "hits", "note"]
_GROUPS_IN_A_BATCH = 250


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
        forecasts: A row for each forecast, with `date`, `model`, `tail`, `level`, `return`, `var`
            and optionally `es`. Rows that share `series`, `window`, `sample`, `model`, `variant`,
            `horizon`, `tail` and `level`, as far as these are present, are tested together.
            With a `horizon` of several days, the tests allow for the returns' overlap.
        seed: Fixes every random draw. A group's result does not depend on the other groups.
        simulations: The number of draws for a Monte Carlo p-value, or 0 to skip them. The dynamic
            quantile (DQ) test and Nolde and Ziegel's use at most 999.
        squared_return: Add yesterday's squared return to the DQ regression, as Song and Li do.
        check_units: Refuse a VaR in percent beside returns in decimals, or the reverse.

    Returns:
        A row for each group and test: the keys, `test`, `statistic`, `p_value`, `mc_p_value`, `df`,
        `days`, `hits` and `note`. A test that is undefined has NaN, and its note says why.

    Raises:
        InputError: A column, row or setting is unusable. Rows are never dropped silently.
    """
    settings = BacktestSettings(
        monte_carlo.check_count("seed", seed, 0),
        monte_carlo.check_count("simulations", simulations, 0),
        squared_return,
    )
    keep_freed_memory()
    groups = split(forecasts)
    if check_units:
        for group in groups:
            units.check_units(group)

    outcomes: dict[int, dict[str, Outcome]] = {}
    for places in _batches(groups):
        alike = [BacktestInput(groups[place], settings) for place in places]
        outcomes.update(zip(places, _outcomes(alike), strict=True))

    rows = []
    for place, group in enumerate(groups):
        keys, days, hits = group.keys.values(), len(group.hit), int(np.count_nonzero(group.hit))
        for test, (*numbers, note) in outcomes[place].items():
            rows.append((*keys, test, *numbers, days, hits, note))
    return pd.DataFrame(rows, columns=[*groups[0].keys, *_COLUMNS])


def _batches(groups: list[Group]) -> Iterator[list[int]]:
    """The positions of groups that share a length, level and overlap, to be tested together."""
    alike = defaultdict(list)
    for place, group in enumerate(groups):
        alike[len(group.hit), group.level, group.overlap].append(place)
    for places in alike.values():
        for start in range(0, len(places), _GROUPS_IN_A_BATCH):
            yield places[start : start + _GROUPS_IN_A_BATCH]


def _outcomes(alike: list[BacktestInput]) -> Iterator[dict[str, Outcome]]:
    """For each group of a batch, the outcome of each test."""
    procedures = {name: test.procedure(alike[0].group.overlap) for name, test in BACKTESTS.items()}
    statistics = tuple(one for one in procedures.values() if isinstance(one, HitStatistic))
    on_hits = hit_outcomes(statistics, alike)

    for place, given in enumerate(alike):
        has_es = not np.isnan(given.group.es).all()
        es_fault = _es_fault(given.group) if has_es else ""
        outcomes = {}
        for name, test in BACKTESTS.items():
            if test.needs_es and not has_es:
                continue
            procedure = procedures[name]
            if test.needs_es and es_fault:
                outcome = Outcome(note=es_fault)
            elif isinstance(procedure, str):
                outcome = Outcome(note=f"the forecasts overlap, so {procedure}")
            elif isinstance(procedure, HitStatistic):
                outcome = on_hits[procedure][place]
            else:
                outcome = procedure(given)
            if math.isnan(outcome.statistic):
                reason = outcome.note or test.why_undefined(given.group)
                outcome = outcome._replace(note=f"undefined: {reason}")
            outcomes[name] = outcome
        yield outcomes


def _es_fault(group: Group) -> str:
    """Why the ES cannot be tested, if it is unusable on some day."""
    faults = {
        "missing or infinite": ~np.isfinite(group.es),
        "not positive": group.es <= 0,
        "below var": group.es < group.var - 1e-5 * np.abs(group.var),
    }
    for fault, bad in faults.items():
        if bad.any():
            first = day_label(group.dates[bad.argmax()])
            return f"es is {fault} on {bad.sum()} of {len(bad)} days, first on {first}"
    return ""
