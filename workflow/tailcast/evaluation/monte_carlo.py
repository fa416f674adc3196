"""Monte Carlo p-values, and the random streams behind them."""

from hashlib import blake2b
from numbers import Integral

import numpy as np

from tailcast.errors import InputError
from tailcast.evaluation.groups import Group

SIMULATIONS = 9999
# A null distribution that depends on the forecasts is simulated for every group, with fewer draws.
GROUP_SIMULATIONS = 999
_TIE = 1e-8


def check_count(name: str, value: object, least: int) -> int:
    """A setting such as a seed or a number of draws, as a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    return int(value)


def stream(*key: object) -> np.random.Generator:
    """A generator that depends on `key` alone, so not on what was drawn for anything else."""
    return np.random.default_rng(int.from_bytes(blake2b(repr(key).encode()).digest()[:16]))


def fingerprint(group: Group) -> str:
    """A hash of a group's hits and of the days on which its loss rose, to seed its random draws.

    With the hits alone, all samples that have no hit would get the same tie-break, and the tests
    would have the wrong size. With the losses themselves, a change of units or rounding in a text
    file would change a p-value.
    """
    pattern = np.concatenate([group.hit, group.loss[1:] > group.loss[:-1]])
    return blake2b(pattern.tobytes()).hexdigest()


def sorted_null(statistics: np.ndarray) -> np.ndarray:
    """The simulated statistics in order, without NaN: the null given that the test is defined."""
    return np.sort(statistics[~np.isnan(statistics)])


def p_value(statistic: float, null: np.ndarray, tie_break: float) -> float:
    """The rank of `statistic` from the top of the sorted `null`, over len(null) + 1.

    Hit counts are discrete, so ties are common, and counting them all as larger would make a
    test conservative. Dufour (2006) gives the statistic a random place among its ties, which the
    uniform draw `tie_break` picks.
    """
    margin = _TIE * (1 + abs(statistic))
    below = int(null.searchsorted(statistic - margin))
    not_above = int(null.searchsorted(statistic + margin))
    ties_ahead = int(tie_break * (not_above - below + 1))
    return float(1 + len(null) - not_above + ties_ahead) / (1 + len(null))
