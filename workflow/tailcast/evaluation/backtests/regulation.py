"""The backtesting rules of the Basel Committee: those of 1996, and MAR32 of the FRTB."""

import math

from tailcast.evaluation.backtests.traffic_light import binomial_outcome

WINDOW = 250
MULTIPLIER_LEVEL = 0.01
# By the number of exceptions. The last stands for 10 or more.
BASEL_MULTIPLIERS = (3.0, 3.0, 3.0, 3.0, 3.0, 3.4, 3.5, 3.65, 3.75, 3.85, 4.0)
FRTB_MULTIPLIERS = (1.5, 1.5, 1.5, 1.5, 1.5, 1.7, 1.76, 1.83, 1.88, 1.92, 2.0)
DESK_LIMITS = {0.01: 12, 0.025: 30}  # A desk with more exceptions fails.
ZONES = ("green", "yellow", "red")


def zone(exceptions: int, days: int, level: float) -> str:
    return binomial_outcome(exceptions, days, level).note


def zone_starts(level: float) -> tuple[int, int]:
    """The fewest exceptions in a whole window that are yellow, and the fewest that are red."""
    zones = [zone(exceptions, WINDOW, level) for exceptions in range(WINDOW + 1)]
    return zones.count("green"), zones.index("red")


def multipliers(exceptions: int, level: float) -> tuple[float, float]:
    """Basel's and the FRTB's. Only the 99% VaR has any."""
    if level != MULTIPLIER_LEVEL:
        return math.nan, math.nan
    place = min(exceptions, len(BASEL_MULTIPLIERS) - 1)
    return BASEL_MULTIPLIERS[place], FRTB_MULTIPLIERS[place]
