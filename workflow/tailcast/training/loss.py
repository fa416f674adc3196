"""The quantile loss in both tails that a network is trained by, and its gradient."""

import numpy as np
from scipy.special import expit, ndtri

from tailcast.distributions.symmetric import normal_density
from tailcast.models.learned.network import LARGEST_H

LEVELS = np.array([[0.001], [0.004], [0.01], [0.025], [0.05], [0.12], [0.33]], np.float32)
Z = -ndtri(LEVELS)
# A level's loss is about the density at its quantile, so these weigh the levels about equally,
# except the rarest, whose few hits are noisy.
LEVEL_WEIGHTS = (0.16 * np.minimum(LEVELS / 0.01, 1) ** 0.7 / normal_density(Z)).astype(np.float32)


def quantile_loss(outputs: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each example's loss, and its derivative by each output."""
    loss, gradient = np.zeros_like(y), np.zeros_like(outputs)
    bend = (Z * Z - 4) / 2
    for sign, scale_column, h_column in ((-1, 1, 3), (1, 2, 4)):
        h = LARGEST_H * expit(outputs[:, h_column])
        distance = Z * np.exp(outputs[:, scale_column] + h * bend)  # of the quantile to the median
        margin = distance - sign * (y - outputs[:, 0])
        slope = LEVEL_WEIGHTS * (LEVELS - (margin < 0))
        loss += (slope * margin).sum(axis=0)
        gradient[:, 0] += sign * slope.sum(axis=0)
        gradient[:, scale_column] = (slope * distance).sum(axis=0)
        gradient[:, h_column] = (slope * distance * bend).sum(axis=0) * h * (1 - h / LARGEST_H)
    return loss, gradient
