"""One iteration of BFGS within bounds, written as formulas so that it runs in SIMD lanes.

An iteration accepts or rejects the trial point, finds the step to the maximum of the quadratic
approximation, and proposes the next trial point. Formulas cannot branch, so each `if` of the usual
algorithm is a `where`. The curvature is the estimate of minus the Hessian.
"""

import math
from collections.abc import Sequence

from tailcast.estimation.symbols import (
    Assignments,
    Symbol,
    Value,
    as_symbol,
    clip,
    known,
    sqrt,
    variable,
    where,
)

RUNNING, CONVERGED, STOPPED = range(3)


def _vector(name: str, size: int) -> list[Symbol]:
    return [variable(name, j) for j in range(size)]


def _dot(a: Sequence[Value], b: Sequence[Value]) -> Symbol:
    return as_symbol(sum(x * y for x, y in zip(a, b, strict=True)))


class Iteration:
    """The variables of a task with `size` parameters, and the three stages of an iteration."""

    def __init__(self, size: int) -> None:
        self.size = size
        # The same for all tasks.
        self.low, self.high = _vector("low", size), _vector("high", size)
        self.longest_step = _vector("longest step", size)
        self.tolerance, self.most_iterations = _vector("setting", 2)
        # What a task keeps from one iteration to the next.
        self.trial, self.theta = _vector("trial", size), _vector("theta", size)
        self.gradient, self.step = _vector("gradient", size), _vector("step", size)
        self.curvature = [_vector(f"curvature {i}", size) for i in range(size)]
        self.loglik, self.fraction, self.small_steps, self.iterations, self.phase = _vector(
            "progress", 5
        )
        # What the objective gave at the trial point.
        self.new_loglik, self.new_gradient = (
            variable("new loglik", 0),
            _vector("new gradient", size),
        )
        # Passed from stage to stage. `searching` and `free` are 1 for yes and 0 for no.
        # `remaining` is the gradient of the quadratic approximation at the end of `step`.
        self.gain, self.promised, self.searching = _vector("verdict", 3)
        self.remaining, self.free = _vector("remaining", size), _vector("free", size)

    def settings(self) -> list[Symbol]:
        return [*self.low, *self.high, *self.longest_step, self.tolerance, self.most_iterations]

    def record(self) -> list[Symbol]:
        curvature = [x for row in self.curvature for x in row]
        progress = [self.phase, self.loglik, self.fraction, self.small_steps, self.iterations]
        return [*progress, *self.trial, *self.theta, *self.gradient, *self.step, *curvature]

    def judge(self) -> Assignments:
        """Accept the trial point if the log-likelihood rose by enough, and update the curvature."""
        promised = self.fraction * _dot(self.step, self.gradient)
        checksum = sum(self.new_gradient, start=self.new_loglik)
        gain = where(known(checksum - checksum), self.new_loglik - self.loglik, -math.inf)
        accepted = _is_enough(gain, promised)
        new = {self.gain: gain, self.promised: promised, self.searching: where(accepted, 1, 0)}
        new |= self._update_curvature(accepted & (self.loglik > -math.inf))
        for j in range(self.size):
            theta = where(accepted, self.trial[j], self.theta[j])
            gradient = where(accepted, self.new_gradient[j], self.gradient[j])
            distance = where(gradient > 0, self.high[j] - theta, theta - self.low[j])
            new[self.theta[j]] = theta
            new[self.gradient[j]] = new[self.remaining[j]] = gradient
            new[self.step[j]] = where(accepted, 0, self.step[j])
            new[self.free[j]] = where(distance > 1e-12, 1, 0)
        return new

    def _update_curvature(self, moved: Symbol) -> Assignments:
        """The BFGS update, for the move s and the fall y in the gradient."""
        s = [trial - theta for trial, theta in zip(self.trial, self.theta, strict=True)]
        y = [old - new for old, new in zip(self.gradient, self.new_gradient, strict=True)]
        bs = [_dot(row, s) for row in self.curvature]
        sy, sbs = _dot(s, y), _dot(s, bs)
        concave = (sy > 1e-4 * sbs) & (sbs > 0)  # if not, halve it, so that steps grow
        new = {}
        for i in range(self.size):
            for j in range(i + 1):
                old = self.curvature[i][j]
                updated = old + y[i] / sy * y[j] - bs[i] / sbs * bs[j]
                value = where(moved, where(concave, updated, 0.5 * old), old)
                new[self.curvature[i][j]] = new[self.curvature[j][i]] = value
        return new

    def search(self) -> Assignments:
        """Step towards the maximum of the quadratic approximation, as far as the first bound.

        The parameter that meets its bound is fixed there. This is repeated while any lane is
        `searching`.
        """
        direction, definite = self._solve()
        length, blocked = as_symbol(1), as_symbol(-1)
        for j, along in enumerate(direction):
            distance = where(along > 0, self.high[j], self.low[j]) - self.theta[j] - self.step[j]
            sooner = abs(distance) < length * abs(along)
            length, blocked = (
                where(sooner, abs(distance / along), length),
                where(sooner, j, blocked),
            )

        searching = self.searching > 0
        moves = searching & (definite > 0)
        new = {self.searching: where(moves & (blocked < 0), 0, self.searching)}
        for j, along in enumerate(direction):
            new[self.step[j]] = where(moves, self.step[j] + length * along, self.step[j])
            new[self.remaining[j]] = where(
                moves, self.remaining[j] * (1 - length), self.remaining[j]
            )
            new[self.free[j]] = where(moves & (abs(blocked - j) < 0.5), 0, self.free[j])

        # When rounding has made the curvature indefinite, start afresh from its diagonal.
        afresh = searching & (definite < 1)
        for i, row in enumerate(self.curvature):
            for j in range(i):
                new[row[j]] = new[self.curvature[j][i]] = where(afresh, 0, row[j])
            diagonal = where(abs(row[i]) < math.inf, abs(row[i]) + 1e-6, 1)
            new[row[i]] = where(afresh, diagonal, row[i])
        return new

    def _solve(self) -> tuple[list[Symbol], Symbol]:
        """Cholesky's method on the free parameters, and 1 if their curvature is positive definite.

        The factor's diagonal holds reciprocals. A zero there takes a fixed parameter out.
        """
        factor: list[list[Symbol]] = []
        solution: list[Symbol] = []
        definite = as_symbol(1)
        for a, matrix_row in enumerate(self.curvature):
            row: list[Symbol] = []
            for b in range(a):
                row.append((matrix_row[b] - _dot(row, factor[b][:b])) * factor[b][b])
            pivot, free = matrix_row[a] - _dot(row, row), self.free[a] > 0
            definite = where(free, where(pivot > 1e-12 * abs(matrix_row[a]), definite, 0), definite)
            reciprocal = where(free, 1 / sqrt(pivot), 0)
            solution.append((self.remaining[a] - _dot(row, solution)) * reciprocal)
            factor.append([*row, reciprocal])
        for a in reversed(range(self.size)):
            solution[a] = solution[a] * factor[a][a]
            for c in range(a):
                solution[c] = solution[c] - factor[a][c] * solution[a]
        return solution, definite

    def propose(self) -> Assignments:
        """Try the new step, or a part of the old one, unless the task has converged."""
        accepted = _is_enough(self.gain, self.promised)
        longest = as_symbol(1)
        for limit, step in zip(self.longest_step, self.step, strict=True):
            longest = where(limit / abs(step) < longest, limit / abs(step), longest)
        top = 0.5 * self.promised / (self.promised - self.gain)  # of a parabola along the step
        fraction = where(accepted, longest, self.fraction * where(top > 0.1, top, 0.1))

        # One small step may only mean that the curvature is overstated; two do not.
        small_steps = where(
            _dot(self.step, self.gradient) < self.tolerance, self.small_steps + 1, 0
        )
        goes_on = where(self.iterations + 1 < self.most_iterations, RUNNING, STOPPED)
        after_a_rise = where(small_steps > 1, CONVERGED, goes_on)
        # When even a negligible step does not rise, this is a maximum, perhaps on a kink.
        after_a_fall = where(self.promised > self.tolerance, goes_on, CONVERGED)
        defined = self.loglik > -math.inf

        new = {
            self.phase: where(accepted, after_a_rise, where(defined, after_a_fall, STOPPED)),
            self.loglik: where(accepted, self.new_loglik, self.loglik),
            self.fraction: fraction,
            self.small_steps: where(accepted, small_steps, self.small_steps),
            self.iterations: self.iterations + 1,
        }
        for j, trial in enumerate(self.trial):
            new[trial] = clip(self.theta[j] + fraction * self.step[j], self.low[j], self.high[j])
        return new


def _is_enough(gain: Symbol, promised: Symbol) -> Symbol:
    """Armijo's condition: the gain is at least a small share of what the gradient promised."""
    return gain > 1e-4 * promised
