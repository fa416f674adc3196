"""Step 4 of the learned model: the networks' distribution, moved part of the way to GJR's.

GJR with a skewed t is fitted to the window alone and makes different errors, so a small weight on
it lowers the loss on held-out series. It may change a side's scale by a factor of at most
LARGEST_RATIO ** weight. If its fit failed or the window has a trading halt, it is left out, and the
day's status is `repaired`.
"""

from dataclasses import replace

import numpy as np

from tailcast.models.garch import garch
from tailcast.models.learned.features import FeatureSets, describe, kind_of
from tailcast.models.learned.network import distribution_of
from tailcast.models.learned.weights import LearnedWeights, read_weights
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive, flag

GJR_WEIGHT, GJR_WEIGHT_AHEAD = 0.2, 0.3
GJR_LEVEL = np.array([0.05])  # at which the two distributions are compared
LARGEST_RATIO = 2.0
TAILS = ("lower", "upper")


def one_day(block: Block) -> Predictive:
    weights, gjr = read_weights(), garch(block, "sstd", equation="gjr")
    var = np.hstack([gjr.risk(GJR_LEVEL, tail)[0] for tail in TAILS])
    var[(gjr.status == "failed") | _is_halted(block)] = np.nan
    forecast = predict(describe(block, weights.prior, [kind_of(1)]), weights, 1, var)
    return replace(forecast, parameters={"gjr_lower": var[:, 0], "gjr_upper": var[:, 1]})


def ahead(block: Block, predictive: Predictive, horizon: int) -> Predictive:
    """The sum of the next `horizon` returns, by networks that were trained on such sums."""
    weights = read_weights()
    var = np.column_stack([predictive.parameters[f"gjr_{tail}"] for tail in TAILS])
    return predict(describe(block, weights.prior), weights, horizon, var)


def predict(
    description: FeatureSets, weights: LearnedWeights, horizon: int, gjr_var: np.ndarray
) -> Predictive:
    """`gjr_var` is GJR's one-day VaR by day and tail. Where it is NaN, the networks stand alone."""
    volatility = description[kind_of(horizon)].volatility
    outputs = _outputs(description, weights, horizon)

    _, distribution = distribution_of(outputs)
    own = [
        side.median() - side.tail(GJR_LEVEL)[0][:, 0]
        for side in (distribution, distribution.mirrored())
    ]
    theirs = gjr_var / volatility[:, None] + outputs[:, :1] * (1, -1)  # also from the median
    ratio = np.clip(theirs / np.column_stack(own), 1 / LARGEST_RATIO, LARGEST_RATIO)
    weight = GJR_WEIGHT if horizon == 1 else GJR_WEIGHT_AHEAD
    outputs[:, 1:3] += weight * np.nan_to_num(np.log(ratio))

    mean, distribution = distribution_of(outputs)
    scale = volatility * np.sqrt(horizon)
    return Predictive(
        mean * scale, scale, distribution, flag(np.isnan(gjr_var).any(axis=1), "repaired")
    )


def _is_halted(block: Block) -> np.ndarray:
    """Whether trading is halted now, or was for much of the window. GJR would see calm days."""
    halted = np.isnan(block.traded())
    return halted[:, -1] | (halted.mean(axis=1) > 0.1)


def _outputs(description: FeatureSets, weights: LearnedWeights, horizon: int) -> np.ndarray:
    """Between two trained horizons, they are interpolated in the log of the horizon."""
    volatility = description[kind_of(horizon)].volatility
    trained = np.array(list(weights.networks))
    total = np.zeros((len(volatility), 5))
    for days, network in weights.networks.items():
        if share := np.interp(np.log(horizon), np.log(trained), trained == days):
            features = description[kind_of(days)]
            outputs, to_common_unit = network(features), (features.volatility / volatility)[:, None]
            outputs[:, :1] *= to_common_unit
            outputs[:, 1:3] += np.log(to_common_unit)
            total += share * outputs
    return total
