"""Step 2 of the learned model: what the network is told of a window. Nothing here has a unit.

If every return changes its sign, an even feature stays as it is and an odd one changes its sign.
Training uses that to see each series in the mirror too.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from tailcast.models.learned import filters
from tailcast.models.learned.volatility import Past, Prior, read_past, regress
from tailcast.rolling.history import Block

VALUES_AT_ONCE = 32_000  # windows times days, few enough to stay in the processor's cache
RECENT_DAYS = 400
DECAYS = (0.0, 0.6, 0.9, 0.97, 0.99)
PEAK_DAYS = 100

TAIL_LEVELS = np.array(
    [0.006, 0.008, 0.01, 0.013, 0.017, 0.021, 0.025, 0.032, 0.04, 0.05, 0.07, 0.1]
)
TYPICAL_SCALE, TYPICAL_H = 0.24, 0.13  # the log scale at z = 2, and Tukey's h, of the residuals
TAIL_PRIOR_DAYS = 200


@dataclass(frozen=True)
class Features:
    """A row a day."""

    volatility: np.ndarray  # the forecast mean absolute return, in the returns' units
    even: np.ndarray
    odd: np.ndarray
    own_tails: np.ndarray  # lower and upper log scale, lower and upper h, less the typical ones


def describe(block: Block, prior: Prior) -> Features:
    at_once = max(VALUES_AT_ONCE // block.length, 1)
    pieces = [block.days[first : first + at_once] for first in range(0, len(block), at_once)]
    return joined([_describe(read_past(replace(block, days=days)), prior) for days in pieces])


def joined(parts: list[Features]) -> Features:
    return Features(
        np.concatenate([part.volatility for part in parts]),
        np.concatenate([part.even for part in parts]),
        np.concatenate([part.odd for part in parts]),
        np.concatenate([part.own_tails for part in parts]),
    )


def _describe(past: Past, prior: Prior) -> Features:
    regression = regress(past)
    slopes = regression.slopes(prior)
    path = filters.adjusted(regression.base, regression.signals, slopes)
    volatility, before = path[:, -1], path[:, :-1]
    signals = regression.signals[:, :, -1]
    slope = dict(zip(filters.SIGNALS, slopes.T, strict=True))
    days = past.traded.sum(axis=1)

    z = past.r / before
    clipped = np.clip(z, -4, 4)
    size = np.abs(clipped)
    jumps = np.clip(np.abs(z), 2, 7)
    measured_size = np.minimum(past.size / before, 4)
    autocorrelation = (clipped[:, 1:] * clipped[:, :-1]).sum(axis=1) / (1.6 * days + 500)
    log_price = np.cumsum(past.r[:, -PEAK_DAYS:], axis=1)
    below_peak = np.sqrt((log_price.max(axis=1) - log_price[:, -1]) / volatility)
    above_trough = np.sqrt((log_price[:, -1] - log_price.min(axis=1)) / volatility)
    tails = own_tails(z, past.traded)

    even = [
        np.arcsinh(signals[:, filters.EVEN_SIGNALS]),
        np.arcsinh((slopes - prior.mean) * signals)[:, 1:],  # what is peculiar to this series
        slope["echo"],
        np.log(volatility / regression.base[:, -1]),
        np.log(volatility),
        100 / days,
        recent(past.measured, (0.7,)),
        recent(past.centred(size), DECAYS),
        recent(measured_size - size, DECAYS),
        recent(past.centred(jumps), DECAYS[2:]),
        below_peak + above_trough,
        tails[:, 0::2] + tails[:, 1::2],
    ]
    odd = [
        np.arcsinh(signals[:, filters.ODD_SIGNALS]),
        slope["fast_sign"] + slope["slow_sign"] / 2,
        recent(clipped, DECAYS),
        clipped.sum(axis=1) / (days + 500),
        autocorrelation * clipped[:, -1],
        below_peak - above_trough,
        tails[:, 0::2] - tails[:, 1::2],
    ]
    return Features(volatility * past.unit, np.column_stack(even), np.column_stack(odd), tails)


def recent(x: np.ndarray, decays: tuple[float, ...]) -> np.ndarray:
    """Exponential averages at the end of each window, a column for each decay."""
    latest = np.ascontiguousarray(x[:, -RECENT_DAYS:])
    decay, age = np.array(decays)[:, None], np.arange(latest.shape[1])[::-1]
    return filters.weighted_sums(latest, (1 - decay) * decay**age)


def own_tails(residuals: np.ndarray, traded: np.ndarray) -> np.ndarray:
    """Tukey's law, fitted to the residuals' quantiles on each side and shrunk to the typical.

    Its quantile q at the normal's z has ln(q / z) = a + h (z^2 - 4) / 2, which is a straight line.
    """
    days = traded.sum(axis=1)[:, None]
    ordered = np.sort(np.where(traded > 0, residuals, np.inf), axis=1)
    z = -ndtri(TAIL_LEVELS)
    least_squares = np.linalg.pinv(np.column_stack([np.ones(len(z)), (z * z - 4) / 2]))
    lines = []
    for sign, levels in ((-1, TAIL_LEVELS), (1, 1 - TAIL_LEVELS)):
        position = np.clip(levels * (days + 1) - 1, 0, days - 1)
        below = np.take_along_axis(ordered, np.floor(position).astype(int), axis=1)
        above = np.take_along_axis(ordered, np.ceil(position).astype(int), axis=1)
        quantiles = sign * (below + position % 1 * (above - below))
        ratios = np.log(np.clip(quantiles / z, 0.5, 4))
        lines.append(filters.weighted_sums(ratios, np.ascontiguousarray(least_squares)))
    lower, upper = (line - (TYPICAL_SCALE, TYPICAL_H) for line in lines)
    fitted = np.column_stack([lower[:, 0], upper[:, 0], lower[:, 1], upper[:, 1]])
    return fitted * days / (days + TAIL_PRIOR_DAYS)
