"""Step 2 of the learned model: the features of a window, which are the network's inputs.

If every return changes its sign, an even feature stays as it is and an odd one changes its sign.
Training uses that to learn from each series with its signs reversed too. No feature has a unit.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from tailcast.estimation.rolling import wanted_rows
from tailcast.models.learned import filters
from tailcast.models.learned.volatility import (
    Past,
    Prior,
    Regression,
    coming_echo,
    read_past,
    regress,
)
from tailcast.rolling.history import Block

VALUES_AT_ONCE = 32_000  # windows times days, few enough to stay in the processor's cache
RECENT_DAYS = 400
DECAYS = (0.0, 0.6, 0.9, 0.97, 0.99)
PEAK_DAYS = 100
PRIOR_DAYS = 500  # a window's drift and autocorrelation are shrunk to zero by this many days

TAIL_LEVELS = np.array(
    [0.006, 0.008, 0.01, 0.013, 0.017, 0.021, 0.025, 0.032, 0.04, 0.05, 0.07, 0.1]
)
TYPICAL_SCALE, TYPICAL_H = 0.26, 0.09  # the log scale at z = 2, and Tukey's h, of the residuals
TAIL_PRIOR_DAYS = 200
LOWER, UPPER = [0, 2], [1, 3]  # the columns of `own_tails`
_Z = -ndtri(TAIL_LEVELS)
_LEAST_SQUARES = np.linalg.pinv(np.column_stack([np.ones(len(_Z)), (_Z * _Z - 4) / 2])).copy()


@dataclass(frozen=True)
class Features:
    """A row a day."""

    volatility: np.ndarray  # the forecast of a day's mean absolute return, in the returns' units
    even: np.ndarray
    odd: np.ndarray
    own_tails: np.ndarray  # lower and upper log scale, lower and upper h, less the typical ones

    def __getitem__(self, rows: np.ndarray) -> "Features":
        return Features(
            self.volatility[rows], self.even[rows], self.odd[rows], self.own_tails[rows]
        )


def kind_of(horizon: int) -> str:
    """Sums of several days have features of their own, since the data support only a few."""
    return "daily" if horizon == 1 else "lasting"


FeatureSets = dict[str, Features]  # by kind


@dataclass(frozen=True)
class _Filtered:
    """What step 1 makes of the windows."""

    past: Past
    regression: Regression
    slopes: np.ndarray
    path: np.ndarray  # of the volatility
    z: np.ndarray  # returns over their volatility
    clipped: np.ndarray  # the same, within 4 either way
    tails: np.ndarray  # as `Features.own_tails`

    def leverage(self) -> np.ndarray:
        """How the volatility responds to the sign of returns."""
        fast, slow = self.slopes[:, filters.ODD_SIGNALS].T
        return fast + slow / 2


def describe(
    block: Block, prior: Prior, kinds: Iterable[str] = ("daily", "lasting")
) -> FeatureSets:
    """The features of the days from the first wanted one to the last. The others get copies."""
    wanted, _ = wanted_rows(block.wanted, len(block))
    days = block.days[wanted[0] : wanted[-1] + 1]
    at_once = max(VALUES_AT_ONCE // block.length, 1)
    makers = {kind: {"daily": _daily, "lasting": _lasting}[kind] for kind in kinds}
    parts = []
    for first in range(0, len(days), at_once):
        filtered = _filter(replace(block, days=days[first : first + at_once], wanted=None), prior)
        parts.append({kind: make(filtered) for kind, make in makers.items()})
    copied = np.clip(np.arange(len(block)) - wanted[0], 0, len(days) - 1)
    return {kind: features[copied] for kind, features in joined(parts).items()}


def joined(parts: list[FeatureSets]) -> FeatureSets:
    def stacked(features: list[Features]) -> Features:
        return Features(
            np.concatenate([x.volatility for x in features]),
            np.concatenate([x.even for x in features]),
            np.concatenate([x.odd for x in features]),
            np.concatenate([x.own_tails for x in features]),
        )

    return {kind: stacked([part[kind] for part in parts]) for kind in parts[0]}


def _filter(block: Block, prior: Prior) -> _Filtered:
    past = read_past(block)
    regression = regress(past)
    slopes = regression.slopes(prior)
    path = filters.adjusted(regression.base, regression.signals, slopes)
    z = past.r / path[:, :-1]
    tails = own_tails(z, past.traded)
    return _Filtered(past, regression, slopes, path, z, np.clip(z, -4, 4), tails)


def _daily(filtered: _Filtered) -> Features:
    past, z, tails = filtered.past, filtered.clipped, filtered.tails
    volatility, days = filtered.path[:, -1], past.traded.sum(axis=1)
    signals = np.arcsinh(filtered.regression.signals[:, :, -1])
    size = np.abs(z)
    measured_size = np.minimum(past.size / filtered.path[:, :-1], 4)
    jumps = np.clip(np.abs(filtered.z), 2, 7)
    log_price = np.cumsum(past.r[:, -PEAK_DAYS:], axis=1)
    below_peak = np.sqrt((log_price.max(axis=1) - log_price[:, -1]) / volatility)
    above_trough = np.sqrt((log_price[:, -1] - log_price.min(axis=1)) / volatility)
    even = [
        signals[:, filters.EVEN_SIGNALS],
        np.log(volatility / filtered.regression.base[:, -1]),
        np.log(volatility),  # against the window's mean
        100 / days,
        recent(past.measured, (0.7,)),
        recent(past.centred(size), DECAYS),
        recent(measured_size - size, DECAYS),
        recent(past.centred(jumps), DECAYS[2:]),
        below_peak + above_trough,
        tails[:, LOWER] + tails[:, UPPER],
    ]
    odd = [
        signals[:, filters.ODD_SIGNALS],
        filtered.leverage(),
        recent(z, DECAYS),
        z.sum(axis=1) / (days + PRIOR_DAYS),  # the drift
        _slope(z[:, 1:], z[:, :-1]) * z[:, -1],  # what autocorrelation predicts
        below_peak - above_trough,
        tails[:, LOWER] - tails[:, UPPER],
    ]
    return Features(volatility * past.unit, np.column_stack(even), np.column_stack(odd), tails)


def _lasting(filtered: _Filtered) -> Features:
    """For sums of days. The volatility leaves out the weekday and the echo, which last one day."""
    past, regression, slopes = filtered.past, filtered.regression, filtered.slopes
    signals = regression.signals[:, :, -1]
    adjustment = np.arcsinh((slopes * signals)[:, : filters.WEEKDAY].sum(axis=1))
    volatility = regression.base[:, -1] * np.exp(adjustment)
    z = past.centred(filtered.clipped)
    even = [
        np.arcsinh(signals[:, 1:3]),  # the fast and the slow average
        adjustment,
        np.log(volatility),
        100 / past.traded.sum(axis=1),
        _slope(z, filters.averages(z, 0.8)),  # whether moves tend to go on or to reverse
        slopes[:, filters.ECHO] * coming_echo(past, regression, 7),
        slopes[:, filters.ECHO] * coming_echo(past, regression, 14),
    ]
    odd = filtered.leverage()[:, None]
    tails = filtered.tails / 2  # a sum's tails follow a day's only in part
    return Features(volatility * past.unit, np.column_stack(even), odd, tails)


def _slope(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Of y on x in each window, as if there were `PRIOR_DAYS` more days on which it is zero."""
    squares = (x * x).sum(axis=1) * (1 + PRIOR_DAYS / x.shape[1])
    return (x * y).sum(axis=1) / np.maximum(squares, 1)


def recent(x: np.ndarray, decays: tuple[float, ...]) -> np.ndarray:
    """Exponential averages at the end of each window, a column for each decay."""
    latest = np.ascontiguousarray(x[:, -RECENT_DAYS:])
    decay, age = np.array(decays)[:, None], np.arange(latest.shape[1])[::-1]
    return filters.weighted_sums(latest, (1 - decay) * decay**age)


def own_tails(residuals: np.ndarray, traded: np.ndarray) -> np.ndarray:
    """Fit Tukey's distribution to each side's quantiles, and shrink it towards typical values.

    Its quantile q at the normal's z has ln(q / z) = a + h (z^2 - 4) / 2, which is a straight line.
    """
    days = traded.sum(axis=1)[:, None]
    ordered = np.sort(np.where(traded > 0, residuals, np.inf), axis=1)
    lines = []
    for sign, levels in ((-1, TAIL_LEVELS), (1, 1 - TAIL_LEVELS)):
        position = np.clip(levels * (days + 1) - 1, 0, days - 1)
        below = np.take_along_axis(ordered, np.floor(position).astype(int), axis=1)
        above = np.take_along_axis(ordered, np.ceil(position).astype(int), axis=1)
        quantiles = sign * (below + position % 1 * (above - below))
        ratios = np.log(np.clip(quantiles / _Z, 0.5, 4))
        lines.append(filters.weighted_sums(ratios, _LEAST_SQUARES))
    lower, upper = (line - (TYPICAL_SCALE, TYPICAL_H) for line in lines)
    fitted = np.column_stack([lower[:, 0], upper[:, 0], lower[:, 1], upper[:, 1]])
    return fitted * days / (days + TAIL_PRIOR_DAYS)
