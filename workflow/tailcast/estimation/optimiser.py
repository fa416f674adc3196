"""The one optimiser: BFGS within bounds, climbing many likelihoods side by side.

Each task keeps a lane until it is finished, and the next task then takes its place. A task's
course depends on its own values alone, so its result is the same in any batch.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailcast.estimation.bfgs import CLIMBING, CONVERGED
from tailcast.estimation.likelihood import Lanes, Likelihood
from tailcast.estimation.optimiser_kernel import relay_kernel
from tailcast.estimation.vectors import LANES, filled

Objective = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]

TOLERANCE = 1e-8  # log-likelihood points that a step must still promise


@dataclass(frozen=True)
class Optima:
    """Where each task stands."""

    theta: np.ndarray
    loglik: np.ndarray
    curvature: np.ndarray  # estimate of minus the Hessian, which speeds up a later climb nearby
    converged: np.ndarray

    def __getitem__(self, tasks: np.ndarray) -> "Optima":
        return Optima(*(array[tasks] for array in vars(self).values()))

    def __setitem__(self, tasks: np.ndarray, other: "Optima") -> None:
        for name, array in vars(self).items():
            array[tasks] = getattr(other, name)


def maximise(
    objective: Objective,
    rows: np.ndarray,
    theta: np.ndarray,
    curvature: np.ndarray,
    bounds: np.ndarray,
    reach: np.ndarray,
    rounds: int = 600,
    tolerance: float = TOLERANCE,
) -> Optima:
    """Maximise `objective(theta, rows)` from each start; no step is longer than `reach`."""
    tasks, size = theta.shape
    start = np.clip(theta, bounds[:, 0], bounds[:, 1])
    progress = np.tile([CLIMBING, -np.inf, 1, 0, 0], (tasks, 1))
    at_rest = np.zeros((tasks, 2 * size))
    # The fields are those of `Round.record`, and the settings those of `Round.settings`.
    records = np.hstack([progress, start, start, at_rest, curvature.reshape(tasks, size * size)])
    settings = np.concatenate([bounds[:, 0], bounds[:, 1], reach, [tolerance, rounds]])

    if isinstance(objective, Likelihood):
        holders = np.full(LANES, -1, np.int64)
        lanes = objective.lanes
    else:
        holders = np.full(filled(tasks), -1, np.int64)
        lanes = _lanes_of(objective, holders, size)
    groups = len(holders) // LANES
    records = np.ascontiguousarray(records, float)
    relay = relay_kernel(size).on(
        np.array([groups, tasks, 0], np.int64),
        settings.astype(float).repeat(LANES),
        records,
        np.array(rows, np.int64),
        np.zeros((groups, records.shape[1], LANES)),
        holders,
        lanes.rows,
        lanes.theta,
        lanes.outputs,
    )
    evaluate = lanes.evaluate
    while relay():
        evaluate()

    phase, height, ends = records[:, 0], records[:, 1], records[:, progress.shape[1] :]
    curvature = ends[:, 4 * size :].reshape(tasks, size, size)
    return Optima(ends[:, size : 2 * size], height, curvature, phase == CONVERGED)


def _lanes_of(objective: Objective, holders: np.ndarray, size: int) -> Lanes:
    """A lane for every task, so that a function written in NumPy sees all of them at once."""
    groups = len(holders) // LANES
    rows = np.zeros(len(holders), np.int64)
    theta, outputs = np.zeros((groups, size, LANES)), np.zeros((groups, 1 + size, LANES))

    def evaluate() -> None:
        busy = np.flatnonzero(holders >= 0)
        group, lane = np.divmod(busy, LANES)
        heights, slopes = objective(theta[group, :, lane], rows[busy])
        outputs[group, 0, lane], outputs[group, 1:, lane] = heights, slopes

    return Lanes(rows, theta, outputs, evaluate)
