"""The one optimiser: BFGS within bounds, for many likelihoods side by side.

A task is one window and one starting point. Each SIMD lane optimises one task, then takes the next.
The steps of a task depend on its own values alone, so its result is the same in any batch.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tailcast.estimation.bfgs import CONVERGED, RUNNING
from tailcast.estimation.likelihood import Lanes, Likelihood, aligned
from tailcast.estimation.optimiser_kernel import Arguments, optimiser_kernel
from tailcast.estimation.vectors import LANES, whole_groups

Objective = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]

TOLERANCE = 1e-8  # a task has converged when its steps promise less log-likelihood than this


@dataclass(frozen=True)
class Optima:
    """Where each task stands."""

    theta: np.ndarray
    loglik: np.ndarray
    curvature: np.ndarray  # estimate of minus the Hessian, which speeds up a later search nearby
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
    longest_step: np.ndarray,
    iterations: int = 600,
    tolerance: float = TOLERANCE,
) -> Optima:
    """Maximise `objective(theta, rows)` from each start in `theta`."""
    tasks, size = theta.shape
    start = np.clip(theta, bounds[:, 0], bounds[:, 1])
    progress = np.tile([RUNNING, -np.inf, 1, 0, 0], (tasks, 1))
    at_rest = np.zeros((tasks, 2 * size))
    # The fields are those of `Iteration.record`, and the settings those of `Iteration.settings`.
    fields = [progress, start, start, at_rest, curvature.reshape(tasks, size * size)]
    records = np.ascontiguousarray(np.hstack(fields), float)
    settings = np.concatenate([bounds[:, 0], bounds[:, 1], longest_step, [tolerance, iterations]])

    if isinstance(objective, Likelihood):
        lanes = objective.lanes
        lane_tasks = np.full(len(lanes.rows), -1, np.int64)
    else:
        lane_tasks = np.full(whole_groups(tasks, LANES), -1, np.int64)
        lanes = _lanes_of(objective, lane_tasks, size)
    groups, _, width = lanes.theta.shape
    running = aligned((groups, records.shape[1], width), np.float64)
    running[:] = 0
    arguments = Arguments(
        counts=np.array([groups, tasks, 0], np.int64),
        settings=settings.astype(float).repeat(width),
        records=records,
        rows=np.array(rows, np.int64),
        running=running,
        lane_tasks=lane_tasks,
        lane_rows=lanes.rows,
        theta=lanes.theta,
        outputs=lanes.outputs,
    )
    iterate, evaluate = optimiser_kernel(size, width).on(*arguments), lanes.evaluate
    while iterate():
        evaluate()

    phase, loglik, ends = records[:, 0], records[:, 1], records[:, progress.shape[1] :]
    curvature = ends[:, 4 * size :].reshape(tasks, size, size)
    return Optima(ends[:, size : 2 * size], loglik, curvature, phase == CONVERGED)


def _lanes_of(objective: Objective, lane_tasks: np.ndarray, size: int) -> Lanes:
    """A lane for every task, so that a function written in NumPy sees all of them at once."""
    groups = len(lane_tasks) // LANES
    rows = np.zeros(len(lane_tasks), np.int64)
    theta, outputs = np.zeros((groups, size, LANES)), np.zeros((groups, 1 + size, LANES))

    def evaluate() -> None:
        busy = np.flatnonzero(lane_tasks >= 0)
        group, lane = np.divmod(busy, LANES)
        logliks, gradients = objective(theta[group, :, lane], rows[busy])
        outputs[group, 0, lane], outputs[group, 1:, lane] = logliks, gradients

    return Lanes(rows, theta, outputs, evaluate)
