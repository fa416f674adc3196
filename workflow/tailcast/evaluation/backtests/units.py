"""Notice forecasts in percent beside returns in decimals, or the reverse.

A VaR a hundred times too large is never hit, and the traffic light would be green.
"""

import logging

import numpy as np

from tailcast.errors import InputError
from tailcast.evaluation.groups import Group, describe

HUNDREDFOLD = (50, 400)  # A reasonable model in the wrong unit is off by a factor in this range.
SUSPICIOUS = 15
# In percent, even the VaR of a short bond exceeds this. A smaller number must be a decimal, so a
# wide gap has another cause, such as a currency that has just been pegged.
_LEAST_IN_PERCENT = 0.05
_FEWEST_DAYS = 10
_HIGHEST_LEVEL = 0.25  # Nearer the median, a correct VaR can be close to zero.

logger = logging.getLogger("tailcast")


def check_units(group: Group) -> None:
    """Refuse forecasts that are about 100 times off on most days, and warn of other wide gaps."""
    usable = (group.loss != 0) & (group.var > 0)
    days = int(np.count_nonzero(usable))
    if group.level > _HIGHEST_LEVEL or days < max(_FEWEST_DAYS, np.count_nonzero(group.loss) / 2):
        return
    size, var = np.abs(group.loss[usable]), group.var[usable]
    # A correct VaR is exceeded in size, up or down, on twice its level's share of the days.
    multiples = np.sort(size / var)
    too_small = multiples[min(int((1 - 2 * group.level) * days), days - 1)]
    if 1 / too_small > SUSPICIOUS:
        _report(group, "var", 1 / too_small, "larger", np.median(var) > _LEAST_IN_PERCENT)
    elif too_small > SUSPICIOUS and multiples[days // 2] > 3:
        in_percent = too_small * np.median(var) > _LEAST_IN_PERCENT
        _report(group, "var", too_small, "smaller", in_percent)
    elif np.count_nonzero(group.es[usable] > SUSPICIOUS * var) > 0.9 * days:
        _report(group, "es", np.nanmedian(group.es[usable] / var), "larger", True)


def _report(
    group: Group, column: str, factor: float, direction: str, could_be_percent: bool
) -> None:
    finding = (
        f"The {column} of {describe(group.keys)} is about {factor:,.0f} times {direction} than its "
        "returns suggest."
    )
    if not (could_be_percent and HUNDREDFOLD[0] <= factor <= HUNDREDFOLD[1]):
        logger.warning("%s Check that both are in the same unit.", finding)
        return
    if direction == "smaller":
        cause = "The returns look like percent and the VaR like a decimal: divide return by 100."
    elif column == "var":
        cause = (
            "The VaR looks like percent and the returns like decimals: divide var and es by 100."
        )
    else:
        cause = "The ES looks like percent and the VaR like a decimal: divide es by 100."
    raise InputError(f"{finding} {cause} If the units do agree, pass check_units=False.")
