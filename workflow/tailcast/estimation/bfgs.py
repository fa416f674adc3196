"""One round of BFGS within bounds, as formulas, so that it runs in the lanes like a likelihood.

A round judges the trial point, finds a step to the top of the quadratic model, and proposes the
next trial. Formulas cannot branch, so each `if` of the usual algorithm is a `where`.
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

CLIMBING, CONVERGED, STOPPED = range(3)


def _vector(name: str, size: int) -> list[Symbol]:
    return [variable(name, j) for j in range(size)]


def _dot(a: Sequence[Value], b: Sequence[Value]) -> Symbol:
    return as_symbol(sum(x * y for x, y in zip(a, b, strict=True)))


class Round:
    """The variables of a task with `size` parameters, and the three stages of its round."""

    def __init__(self, size: int) -> None:
        self.size = size
        # The same for all tasks.
        self.low, self.high, self.reach = (_vector(x, size) for x in ("low", "high", "reach"))
        self.tolerance, self.most_rounds = _vector("setting", 2)
        # What a task keeps from round to round.
        self.trial, self.theta = _vector("trial", size), _vector("theta", size)
        self.slope, self.step = _vector("slope", size), _vector("step", size)
        self.curvature = [_vector(f"curvature {i}", size) for i in range(size)]
        self.height, self.fraction, self.quiet, self.rounds, self.phase = _vector("progress", 5)
        # What the objective gave at the trial point.
        self.new_height, self.new_slope = variable("new height", 0), _vector("new slope", size)
        # Passed from stage to stage. `searching` and `free` are 1 for yes and 0 for no.
        self.gain, self.promised, self.searching = _vector("verdict", 3)
        self.rest, self.free = _vector("rest", size), _vector("free", size)

    def settings(self) -> list[Symbol]:
        return [*self.low, *self.high, *self.reach, self.tolerance, self.most_rounds]

    def record(self) -> list[Symbol]:
        curvature = [x for row in self.curvature for x in row]
        progress = [self.phase, self.height, self.fraction, self.quiet, self.rounds]
        return [*progress, *self.trial, *self.theta, *self.slope, *self.step, *curvature]

    def judge(self) -> Assignments:
        """Move to the trial point if it rose by enough, and learn from the change in slope."""
        promised = self.fraction * _dot(self.step, self.slope)
        checksum = sum(self.new_slope, start=self.new_height)
        gain = where(known(checksum - checksum), self.new_height - self.height, -math.inf)
        accepted = _rose(gain, promised)
        new = {self.gain: gain, self.promised: promised, self.searching: where(accepted, 1, 0)}
        new |= self._learn(accepted & (self.height > -math.inf))
        for j in range(self.size):
            theta = where(accepted, self.trial[j], self.theta[j])
            slope = where(accepted, self.new_slope[j], self.slope[j])
            room = where(slope > 0, self.high[j] - theta, theta - self.low[j])
            new[self.theta[j]] = theta
            new[self.slope[j]] = new[self.rest[j]] = slope
            new[self.step[j]] = where(accepted, 0, self.step[j])
            new[self.free[j]] = where(room > 1e-12, 1, 0)
        return new

    def _learn(self, moved: Symbol) -> Assignments:
        """BFGS for the move s and the fall in slope y."""
        s = [trial - theta for trial, theta in zip(self.trial, self.theta, strict=True)]
        y = [old - new for old, new in zip(self.slope, self.new_slope, strict=True)]
        bs = [_dot(row, s) for row in self.curvature]
        sy, sbs = _dot(s, y), _dot(s, bs)
        concave = (sy > 1e-4 * sbs) & (sbs > 0)  # if not, forget some and stride on
        new = {}
        for i in range(self.size):
            for j in range(i + 1):
                old = self.curvature[i][j]
                updated = old + y[i] / sy * y[j] - bs[i] / sbs * bs[j]
                value = where(moved, where(concave, updated, 0.5 * old), old)
                new[self.curvature[i][j]] = new[self.curvature[j][i]] = value
        return new

    def search(self) -> Assignments:
        """Climb the quadratic model, as far as the first bound on the way, and pin that parameter.

        This is repeated until no lane is `searching`.
        """
        direction, definite = self._solve()
        length, blocked = as_symbol(1), as_symbol(-1)
        for j, along in enumerate(direction):
            room = where(along > 0, self.high[j], self.low[j]) - self.theta[j] - self.step[j]
            sooner = abs(room) < length * abs(along)
            length, blocked = where(sooner, abs(room / along), length), where(sooner, j, blocked)

        searching = self.searching > 0
        moves = searching & (definite > 0)
        new = {self.searching: where(moves & (blocked < 0), 0, self.searching)}
        for j, along in enumerate(direction):
            new[self.step[j]] = where(moves, self.step[j] + length * along, self.step[j])
            new[self.rest[j]] = where(moves, self.rest[j] * (1 - length), self.rest[j])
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

        The factor's diagonal holds reciprocals. A zero there takes a pinned parameter out.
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
            solution.append((self.rest[a] - _dot(row, solution)) * reciprocal)
            factor.append([*row, reciprocal])
        for a in reversed(range(self.size)):
            solution[a] = solution[a] * factor[a][a]
            for c in range(a):
                solution[c] = solution[c] - factor[a][c] * solution[a]
        return solution, definite

    def propose(self) -> Assignments:
        """Try the new step, or a part of the old one, unless the climb is over."""
        accepted = _rose(self.gain, self.promised)
        longest = as_symbol(1)
        for reach, step in zip(self.reach, self.step, strict=True):
            longest = where(reach / abs(step) < longest, reach / abs(step), longest)
        top = 0.5 * self.promised / (self.promised - self.gain)  # of a parabola
        fraction = where(accepted, longest, self.fraction * where(top > 0.1, top, 0.1))

        # One small step may only mean that the curvature is overstated; two do not.
        quiet = where(_dot(self.step, self.slope) < self.tolerance, self.quiet + 1, 0)
        goes_on = where(self.rounds + 1 < self.most_rounds, CLIMBING, STOPPED)
        after_a_rise = where(quiet > 1, CONVERGED, goes_on)
        # When even a negligible step does not rise, this is a maximum, perhaps on a kink.
        after_a_fall = where(self.promised > self.tolerance, goes_on, CONVERGED)
        defined = self.height > -math.inf

        new = {
            self.phase: where(accepted, after_a_rise, where(defined, after_a_fall, STOPPED)),
            self.height: where(accepted, self.new_height, self.height),
            self.fraction: fraction,
            self.quiet: where(accepted, quiet, self.quiet),
            self.rounds: self.rounds + 1,
        }
        for j, trial in enumerate(self.trial):
            new[trial] = clip(self.theta[j] + fraction * self.step[j], self.low[j], self.high[j])
        return new


def _rose(gain: Symbol, promised: Symbol) -> Symbol:
    return gain > 1e-4 * promised
