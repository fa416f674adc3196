"""One test's result on one group, and the notes that say why there is none."""

from typing import NamedTuple

import numpy as np

from tailcast.evaluation import monte_carlo
from tailcast.evaluation.backtests.dynamic_quantile import FEWEST_DAYS
from tailcast.evaluation.groups import Group, day_label

_FEW_SIMULATIONS = 99


class Outcome(NamedTuple):
    test: str
    statistic: float = np.nan
    p_value: float = np.nan
    mc_p_value: float = np.nan
    df: float = np.nan
    note: str = ""


class Settings(NamedTuple):
    """The keywords of `backtest` that its tests read."""

    seed: int
    simulations: int
    squared_return: bool


def ranked(statistic: float, null: np.ndarray, luck: float, wanted: int) -> tuple[float, str]:
    """The Monte Carlo p-value, and a note if few of the `wanted` draws are defined."""
    p_value = monte_carlo.p_value(statistic, null, luck) if len(null) else np.nan
    if len(null) < min(wanted, _FEW_SIMULATIONS):
        return p_value, f"defined on only {len(null)} simulated samples"
    return p_value, ""


def why_undefined(test: str, group: Group) -> str:
    """The note of a test whose statistic is NaN."""
    count, lag = np.count_nonzero(group.hit), group.overlap
    if count == 0:
        reason = "no hit"
    elif count == len(group.hit):
        reason = "every day is a hit"
    elif test == "dq":
        reason = f"needs {FEWEST_DAYS if lag == 1 else FEWEST_DAYS + lag} days"
    elif test == "ind":
        reason = f"no day follows a {'quiet day' if group.hit[:-lag].any() else 'hit'}"
    elif test == "nolde_ziegel":
        reason = "needs two hits" if count == 1 else "its two moments are collinear"
    elif count == 1:
        reason = "one hit gives no duration"
    else:
        reason = "every complete spell is the longest, so the likelihood has no maximum"
    return f"undefined: {reason}"


def shortfall_fault(group: Group) -> str:
    """The note of the ES tests if some day's ES is unusable, or else nothing."""
    faults = {
        "missing or infinite": ~np.isfinite(group.es),
        "not positive": group.es <= 0,
        "below var": group.es < group.var - 1e-5 * np.abs(group.var),
    }
    for fault, bad in faults.items():
        if bad.any():
            first = day_label(group.dates[bad.argmax()])
            return f"undefined: es is {fault} on {bad.sum()} of {len(bad)} days, first on {first}"
    return ""
