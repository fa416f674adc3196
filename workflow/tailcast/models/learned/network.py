"""Step 3 of the learned model: a network turns the features into a distribution.

It is a linear model plus one hidden layer.

The five outputs are the median, each side's log scale at z = 2, and each side's h as a logit. They
are in units of the volatility times the root of the horizon.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from tailcast.distributions.tukey import TwoSidedTukey
from tailcast.models.learned.features import TYPICAL_H, TYPICAL_SCALE, Features
from tailcast.models.learned.filters import weighted_sums

LARGEST_H = 0.45  # below 1/2, so that the distribution has a variance
LARGEST_INPUT = 6.0  # standard deviations; the network is not trusted further from its data
OWN_SCALE, OWN_H = 0.9, 0.5  # how much of the window's own tails a forecast starts from


@dataclass(frozen=True)
class Network:
    centre: np.ndarray  # of each feature, like the next
    spread: np.ndarray
    hidden: np.ndarray  # unit by input
    output: np.ndarray  # output by input and then by hidden unit

    def __call__(self, features: Features) -> np.ndarray:
        """Day by output."""
        x = inputs(features, self.centre, self.spread)
        units = np.maximum(weighted_sums(x, self.hidden), 0)
        return starting_point(features.own_tails) + weighted_sums(
            np.hstack([x, units]), self.output
        )


def inputs(features: Features, centre: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """A constant, then the even and the odd features, standardised."""
    x = (np.hstack([features.even, features.odd]) - centre) / spread
    return np.column_stack([np.ones(len(x)), np.clip(x, -LARGEST_INPUT, LARGEST_INPUT)])


def starting_point(own_tails: np.ndarray) -> np.ndarray:
    """The outputs of a network that has learned nothing. This keeps each series calibrated."""
    scales = TYPICAL_SCALE + OWN_SCALE * own_tails[:, :2]
    slope = TYPICAL_H * (1 - TYPICAL_H / LARGEST_H)  # of h in its logit
    logits = logit(TYPICAL_H / LARGEST_H) + OWN_H * own_tails[:, 2:] / slope
    return np.column_stack([np.zeros(len(own_tails)), scales, logits])


def distribution_of(outputs: np.ndarray) -> tuple[np.ndarray, TwoSidedTukey]:
    """The mean, and the distribution around it."""
    h = LARGEST_H * expit(outputs[:, 3:])
    scale = np.exp(outputs[:, 1:3] - 2 * h)
    distribution = TwoSidedTukey(scale[:, 0], scale[:, 1], h[:, 0], h[:, 1])
    return outputs[:, 0] - distribution.median(), distribution
