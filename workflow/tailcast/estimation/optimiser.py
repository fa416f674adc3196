"""The one optimiser: BFGS within bounds, for many likelihoods side by side.

A task is one window and one starting point. Each SIMD lane optimises one task, then takes the next.
The steps of a task depend on its own values alone, so its result is the same in any batch.
"""

from dataclasses import dataclass

import numpy as np

from tailcast.estimation.bfgs import CONVERGED, RUNNING
from tailcast.estimation.likelihood import Lanes, aligned
from tailcast.estimation.optimiser_kernel import OptimiserArrays, optimiser_kernel
from tailcast.estimation.vectors import LANES, whole_groups

TOLERANCE = 1e-8  # a task has converged when its steps promise less log-likelihood than this
_FIRST_PROGRESS = (RUNNING, -np.inf, 1, 0, 0)


@dataclass(frozen=True)
class Optima:
    """Where each task stands."""

    theta: np.ndarray
    loglik: np.ndarray
    gradient: np.ndarray
    curvature: np.ndarray  # estimate of minus the Hessian, which speeds up a later search nearby
    converged: np.ndarray

    def __getitem__(self, tasks: np.ndarray) -> "Optima":
        return Optima(*(array[tasks] for array in vars(self).values()))

    def __setitem__(self, tasks: np.ndarray, other: "Optima") -> None:
        for name, array in vars(self).items():
            array[tasks] = getattr(other, name)


@dataclass(frozen=True)
class Settings:
    """What all the tasks of a batch share."""

    bounds: np.ndarray  # the lowest and the highest value of each parameter
    longest_step: np.ndarray  # by parameter
    tolerance: float = TOLERANCE
    iterations: int = 600

    def by_lane(self) -> np.ndarray:
        """In the order of `Iteration.settings`."""
        values = [*self.bounds.T, self.longest_step, [self.tolerance, self.iterations]]
        return np.concatenate(values, dtype=float).repeat(LANES)


def maximise(
    lanes: Lanes,
    rows: np.ndarray,
    theta: np.ndarray,
    curvature: np.ndarray,
    settings: Settings,
    at_start: tuple[np.ndarray, np.ndarray] | None = None,
) -> Optima:
    """Maximise what `lanes` evaluates. Task i is window `rows[i]`, and starts from `theta[i]`.

    `at_start` is the log-likelihood and its gradient at those points, if they are known already.
    """
    tasks, size = theta.shape
    # The fields are those of `Iteration.record`. Spare records fill the last group of lanes.
    progress_fields = len(_FIRST_PROGRESS)
    records = np.zeros((whole_groups(tasks, LANES), progress_fields + 4 * size + size * size))
    progress, rest = records[:tasks, :progress_fields], records[:tasks, progress_fields:]
    trial, best, gradient = (rest[:, i * size : (i + 1) * size] for i in range(3))
    progress[:] = _FIRST_PROGRESS
    trial[:] = best[:] = theta.clip(*settings.bounds.T)
    rest[:, 4 * size :] = curvature.reshape(tasks, size * size)

    groups = len(lanes.rows) // LANES
    arguments = OptimiserArrays(
        counts=np.array([groups, tasks, 0], np.int64),
        settings=settings.by_lane(),
        records=records,
        rows=np.array(rows, np.int64),
        running=aligned((groups, records.shape[1], LANES), np.float64, np.zeros),
        lane_tasks=np.full(len(lanes.rows), -1, np.int64),
        lane_rows=lanes.rows,
        theta=lanes.theta,
        outputs=lanes.outputs,
    )
    if at_start is not None:
        _iterate_once(arguments, *at_start)
    iterate, evaluate = optimiser_kernel(size).on(*arguments), lanes.evaluate
    while iterate():
        evaluate()

    phase, loglik = progress[:, 0], progress[:, 1]
    curvature = rest[:, 4 * size :].reshape(tasks, size, size)
    return Optima(best, loglik, gradient, curvature, phase == CONVERGED)


def _iterate_once(arguments: OptimiserArrays, loglik: np.ndarray, gradient: np.ndarray) -> None:
    """Take every record through its first iteration, which spares an evaluation for each."""
    (tasks, size), (lanes, fields) = gradient.shape, arguments.records.shape
    by_lane = arguments.records.reshape(-1, LANES, fields).transpose(0, 2, 1)
    outputs = np.zeros((1 + size, lanes))
    outputs[0, :tasks], outputs[1:, :tasks] = loglik, gradient.T
    all_at_once = arguments._replace(
        counts=np.array([lanes // LANES, 0, 0], np.int64),  # no task waits for a lane
        running=by_lane.copy(),
        lane_tasks=np.full(lanes, -1, np.int64),
        theta=np.empty((size, lanes)),
        outputs=outputs,
    )
    optimiser_kernel(size).on(*all_at_once)()
    by_lane[:] = all_at_once.running
