"""The one optimiser: BFGS within bounds, climbing many likelihoods in step.

Each round evaluates one trial point for every unfinished task in a single kernel call. A task's
course depends on its own values alone, so its result is the same in any batch.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit

Objective = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]

TOLERANCE = 1e-8  # log-likelihood points that a step must still promise
_CLIMBING, _CONVERGED, _UNDEFINED = 0, 1, 2
_HEIGHT, _FRACTION, _QUIET = range(3)  # the columns of a task's progress


@dataclass(frozen=True)
class Climb:
    """Where each task stands."""

    theta: np.ndarray
    loglik: np.ndarray
    curvature: np.ndarray  # estimate of minus the Hessian, which speeds up a later climb nearby
    converged: np.ndarray

    def __getitem__(self, tasks: np.ndarray) -> "Climb":
        return Climb(*(array[tasks] for array in vars(self).values()))

    def __setitem__(self, tasks: np.ndarray, other: "Climb") -> None:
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
) -> Climb:
    """Maximise `objective(theta, rows)` from each start; no step is longer than `reach`."""
    low, high = np.array(bounds.T, dtype=float, order="C")
    trial = np.ascontiguousarray(np.clip(theta, low, high))
    theta, slope, step = trial.copy(), np.zeros_like(trial), np.zeros_like(trial)
    curvature = np.array(curvature, order="C")
    progress = np.tile([-np.inf, 1.0, 0.0], (len(rows), 1))
    phase = np.full(len(rows), _CLIMBING)
    active = np.arange(len(rows))
    for _ in range(rounds):
        if not len(active):
            break
        heights, slopes = map(np.array, objective(trial[active], rows[active]))
        _advance(
            active, heights, np.ascontiguousarray(slopes), trial, theta, slope, step, curvature,
            progress, phase, low, high, reach, tolerance,
        )  # fmt: skip
        active = active[phase[active] == _CLIMBING]
    return Climb(theta, progress[:, _HEIGHT], curvature, phase == _CONVERGED)


@njit(cache=True, error_model="numpy")
def _advance(
    active: np.ndarray, heights: np.ndarray, slopes: np.ndarray, trial: np.ndarray,
    theta: np.ndarray, slope: np.ndarray, step: np.ndarray, curvature: np.ndarray,
    progress: np.ndarray, phase: np.ndarray, low: np.ndarray, high: np.ndarray,
    reach: np.ndarray, tolerance: float,
) -> None:  # fmt: skip
    """Accept or shorten each active task's step, and write its next trial point."""
    size = len(low)
    work, factor, free = np.empty((3, size)), np.empty((size, size)), np.empty(size, np.int64)
    for k, i in enumerate(active):
        height, fraction = progress[i, _HEIGHT], progress[i, _FRACTION]
        promised, checksum = 0.0, heights[k]
        for j in range(size):
            promised += fraction * step[i, j] * slope[i, j]
            checksum += slopes[k, j]
        gain = heights[k] - height if np.isfinite(checksum) else -np.inf

        if gain > 1e-4 * promised:
            if height > -np.inf:
                for j in range(size):
                    work[0, j], work[1, j] = trial[i, j] - theta[i, j], slope[i, j] - slopes[k, j]
                _update_curvature(curvature[i], work)
            for j in range(size):
                theta[i, j], slope[i, j] = trial[i, j], slopes[k, j]
            _newton_step(curvature[i], slope[i], theta[i], low, high, step[i], work, factor, free)
            promised, fraction = 0.0, 1.0
            for j in range(size):
                promised += step[i, j] * slope[i, j]
                fraction = min(fraction, reach[j] / abs(step[i, j]))
            # One small step may only mean that the curvature is overstated; two do not.
            quiet = progress[i, _QUIET] + 1 if promised < tolerance else 0.0
            progress[i, _HEIGHT], progress[i, _QUIET] = heights[k], quiet
            if quiet >= 2:
                phase[i] = _CONVERGED
        elif height == -np.inf:
            phase[i] = _UNDEFINED
        elif promised > tolerance:
            fraction *= max(0.1, 0.5 * promised / (promised - gain))  # the top of a parabola
        else:  # even a negligible step does not rise: a maximum, perhaps on a kink
            phase[i] = _CONVERGED

        progress[i, _FRACTION] = fraction
        for j in range(size):
            trial[i, j] = min(max(theta[i, j] + fraction * step[i, j], low[j]), high[j])


@njit(error_model="numpy")
def _update_curvature(curvature: np.ndarray, work: np.ndarray) -> None:
    """BFGS for the move s and the fall in slope y."""
    s, y, bs = work[0], work[1], work[2]
    sy = sbs = 0.0
    for i in range(len(s)):
        total = 0.0
        for j in range(len(s)):
            total += curvature[i, j] * s[j]
        bs[i] = total
        sy += s[i] * y[i]
        sbs += s[i] * total
    if not sy > 1e-4 * sbs > 0:  # the surface is not concave along s: forget some, and stride on
        for i in range(len(s)):
            for j in range(len(s)):
                curvature[i, j] *= 0.5
        return
    over_sy, over_sbs = 1 / sy, 1 / sbs
    for i in range(len(s)):
        for j in range(len(s)):
            curvature[i, j] += y[i] * y[j] * over_sy - bs[i] * bs[j] * over_sbs


@njit(error_model="numpy")
def _newton_step(
    curvature: np.ndarray, slope: np.ndarray, theta: np.ndarray, low: np.ndarray,
    high: np.ndarray, step: np.ndarray, work: np.ndarray, factor: np.ndarray, free: np.ndarray,
) -> None:  # fmt: skip
    """Climb the quadratic model, pinning each parameter that meets a bound on the way."""
    direction, rest = work[0], work[1]
    count = 0
    for j in range(len(slope)):
        step[j], rest[j] = 0.0, slope[j]
        room = high[j] - theta[j] if slope[j] > 0 else theta[j] - low[j]
        if room > 1e-12:
            free[count] = j
            count += 1
    while count:
        if not _solve(curvature, rest, free, count, factor, direction):
            _keep_diagonal(curvature)
            _solve(curvature, rest, free, count, factor, direction)
        length, blocked = 1.0, -1
        for a in range(count):
            j = free[a]
            room = (high[j] if direction[a] > 0 else low[j]) - theta[j] - step[j]
            if abs(room) < length * abs(direction[a]):
                length, blocked = abs(room / direction[a]), a
        for a in range(count):
            step[free[a]] += length * direction[a]
            rest[free[a]] *= 1 - length
        if blocked < 0:
            return
        count -= 1
        free[blocked] = free[count]


@njit(error_model="numpy")
def _keep_diagonal(curvature: np.ndarray) -> None:
    """Start afresh when rounding has made the curvature indefinite."""
    for i in range(len(curvature)):
        for j in range(len(curvature)):
            curvature[i, j] = abs(curvature[i, j]) + 1e-6 if i == j else 0.0


@njit(error_model="numpy")
def _solve(
    matrix: np.ndarray, right: np.ndarray, free: np.ndarray, count: int, factor: np.ndarray,
    solution: np.ndarray,
) -> bool:  # fmt: skip
    """Cholesky's method on the `free` rows and columns; False if they are not positive definite."""
    for a in range(count):
        for b in range(a + 1):
            total = matrix[free[a], free[b]]
            for c in range(b):
                total -= factor[a, c] * factor[b, c]
            if b < a:
                factor[a, b] = total * factor[b, b]
            elif total > 1e-12 * abs(matrix[free[a], free[a]]):
                factor[a, a] = 1 / np.sqrt(total)
            else:
                return False
        total = right[free[a]]
        for c in range(a):
            total -= factor[a, c] * solution[c]
        solution[a] = total * factor[a, a]
    for a in range(count - 1, -1, -1):
        solution[a] *= factor[a, a]
        for c in range(a):
            solution[c] -= factor[a, c] * solution[a]
    return True
