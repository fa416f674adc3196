"""The whole training, from series to weights."""

import logging
from collections.abc import Sequence

from tailcast.models.learned.weights import LearnedWeights
from tailcast.training.descent import Recipe, fit_network
from tailcast.training.examples import make_examples
from tailcast.training.prior import fit_prior
from tailcast.training.series import TrainingSeries

# By horizon. Longer sums overlap, so they get only a linear model, and a growing penalty.
RECIPES = {
    1: Recipe(members=8, units=24, passes=6, line_penalty=1.6, unit_penalty=0.007, mirrored=0.1),
    3: Recipe(members=1, units=0, passes=3, line_penalty=0.6, unit_penalty=0, mirrored=0.35),
    10: Recipe(members=1, units=0, passes=3, line_penalty=2, unit_penalty=0, mirrored=0.35),
    25: Recipe(members=1, units=0, passes=3, line_penalty=5, unit_penalty=0, mirrored=0.35),
    60: Recipe(members=1, units=0, passes=3, line_penalty=12, unit_penalty=0, mirrored=0.35),
}

logger = logging.getLogger(__name__)


def train(series: Sequence[TrainingSeries], seed: int) -> LearnedWeights:
    prior = fit_prior(each.history for each in series)
    examples = make_examples(series, prior, list(RECIPES))
    logger.info("%d examples from %d series", len(examples.days), examples.days["series"].nunique())
    networks = {}
    for horizon, recipe in RECIPES.items():
        networks[horizon] = fit_network(examples, horizon, recipe, seed)
        logger.info("Trained the network for horizon %d", horizon)
    return LearnedWeights(prior, networks)
