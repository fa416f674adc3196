"""The learned model's forecasts. Nothing is fitted by search, so none can fail."""

import numpy as np

from tailcast.models.learned.features import Features, describe
from tailcast.models.learned.network import law_of
from tailcast.models.learned.weights import Weights, read_weights
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive, all_ok


def one_day(block: Block) -> Predictive:
    weights = read_weights()
    return predict(describe(block, weights.prior), weights, 1)


def ahead(block: Block, predictive: Predictive, horizon: int) -> Predictive:
    """The sum of the next `horizon` returns, by networks that were trained on such sums."""
    weights = read_weights()
    return predict(describe(block, weights.prior), weights, horizon)


def predict(features: Features, weights: Weights, horizon: int) -> Predictive:
    """Between two trained horizons, the outputs are interpolated in the log of the horizon."""
    trained = np.array(list(weights.networks))
    outputs = np.zeros((len(features.volatility), 5))
    for days, network in weights.networks.items():
        if share := np.interp(np.log(horizon), np.log(trained), trained == days):
            outputs += share * network(features)
    mean, law = law_of(outputs)
    scale = features.volatility * np.sqrt(horizon)
    return Predictive(mean * scale, scale, law, all_ok(len(scale)))
