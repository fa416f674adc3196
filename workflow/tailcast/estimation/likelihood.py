"""Evaluate a recursion on any of its windows, at any parameters."""

from collections.abc import Callable
from functools import cache

import numpy as np

from tailcast.estimation.adjoint import Program, differentiate
from tailcast.estimation.kernel import LANES, compile_program
from tailcast.estimation.recursion import Recursion, Windows


@cache
def compiled(recursion: Recursion) -> tuple[Program, Callable[..., None]]:
    program = differentiate(recursion)
    return program, compile_program(program)


class Likelihood:
    """A recursion bound to data. Task i is window `rows[i]` at the parameters `theta[i]`."""

    def __init__(self, recursion: Recursion, windows: Windows) -> None:
        self.recursion = recursion
        self.program, self._kernel = compiled(recursion)
        # Rounding the data to single precision erases the last-digit noise that a change of units
        # leaves in it, which could otherwise tip a climb towards another local maximum.
        columns = [windows.columns[name] for name in self.program.columns]
        self._table = np.ascontiguousarray(np.stack(columns, axis=1, dtype=np.float32))
        self.count, _, self.length = self._table.shape
        self.constant_names = list(self.program.inputs)[len(recursion.parameters) :]
        self.constants = np.empty((self.count, len(self.constant_names)), np.float32)
        for i, name in enumerate(self.constant_names):
            self.constants[:, i] = windows.constants[name]
        self._days = np.empty((len(columns), self.length, LANES), np.float32)
        self._tape = _aligned(self.length + 1, len(self.program.taped))

    def incomplete(self) -> np.ndarray:
        """The rows of the windows with missing data."""
        return np.flatnonzero(np.isnan(self._table).any(axis=(1, 2)))

    def __call__(self, theta: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The log-likelihoods and their gradients."""
        outputs, _ = self._run(theta, rows, with_paths=False)
        results = list(self.program.results)
        return outputs[:, results.index("loglik")], outputs[:, len(results) :]

    def results(self, theta: np.ndarray, rows: np.ndarray) -> dict[str, np.ndarray]:
        """What the recursion's `finish` returns."""
        outputs, _ = self._run(theta, rows, with_paths=False)
        return {name: outputs[:, i] for i, name in enumerate(self.program.results)}

    def paths(self, theta: np.ndarray, rows: np.ndarray) -> dict[str, np.ndarray]:
        """Each recorded state as it stands before each day, and after the last."""
        _, paths = self._run(theta, rows, with_paths=True)
        return {name: paths[:, :, i] for i, name in enumerate(self.program.recorded)}

    def _run(
        self, theta: np.ndarray, rows: np.ndarray, with_paths: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        tasks, groups = len(rows), -(-len(rows) // LANES)
        task = np.minimum(np.arange(groups * LANES), tasks - 1)  # the last one fills spare lanes
        row = rows[task]
        given = np.hstack([theta[task], self.constants[row]]).reshape(groups, LANES, -1)
        inputs = np.ascontiguousarray(given.transpose(0, 2, 1))
        days = self.length + 1 if with_paths else 0
        width, states = len(self.program.results) + theta.shape[1], len(self.program.recorded)
        outputs = np.empty((groups, width, LANES))
        paths = np.empty((groups, days, states, LANES))
        lanes = row.astype(np.uint64).reshape(groups, LANES)
        self._kernel(self._table, lanes, inputs, self._days, self._tape, outputs, paths)
        return (
            outputs.transpose(0, 2, 1).reshape(len(task), width)[:tasks],
            paths.transpose(0, 3, 1, 2).reshape(len(task), days, states)[:tasks],
        )


def _aligned(days: int, width: int) -> np.ndarray:
    """Scratch space that starts on a cache line, so that no vector straddles two."""
    size = days * width * LANES
    memory = np.empty(size + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + size].reshape(days, width, LANES)
