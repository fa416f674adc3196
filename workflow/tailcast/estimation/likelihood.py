"""Evaluate a recursion on any of its windows, at any parameters."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import DTypeLike

from tailcast.estimation.adjoint import differentiate, trace
from tailcast.estimation.kernel import Kernel, KernelArrays, filter_kernel, gradient_kernel
from tailcast.estimation.recursion import Recursion, Windows
from tailcast.estimation.vectors import whole_groups
from tailcast.memory import keep_freed_memory


class Compiled:
    """A recursion's two kernels. Each is compiled or loaded when it is first needed."""

    def __init__(self, recursion: Recursion) -> None:
        self.program = trace(recursion)

    @cached_property
    def filter(self) -> Kernel:
        return filter_kernel(self.program)

    @cached_property
    def gradient(self) -> Kernel:
        return gradient_kernel(differentiate(self.program))


compiled = cache(Compiled)

keep_freed_memory()  # blocks of windows make many temporary arrays of a few megabytes


@dataclass(frozen=True)
class Lanes:
    """Tasks side by side. `evaluate` fills `outputs` with the log-likelihood and its gradient."""

    rows: np.ndarray
    theta: np.ndarray  # parameter by lane
    outputs: np.ndarray  # output by lane
    evaluate: Callable[[], object]


class Likelihood:
    """A recursion bound to data. Task i is window `rows[i]` at the parameters `theta[i]`."""

    def __init__(self, recursion: Recursion, windows: Windows) -> None:
        self.recursion, self.windows = recursion, windows
        self.compiled = compiled(recursion)
        self.program = self.compiled.program
        # Rounding the data to single precision erases the last-digit noise that a change of units
        # leaves in it, which could otherwise send the optimiser to another local maximum.
        precision = np.float64 if recursion.exact else np.float32
        self._table = _table([windows.columns[name] for name in self.program.columns], precision)
        self.count, _, self.length = self._table.shape
        self.constant_names = list(self.program.constants)
        self.constants = np.empty((self.count, len(self.constant_names)), precision)
        for i, name in enumerate(self.constant_names):
            self.constants[:, i] = windows.constants[name]

    def has_gaps(self) -> np.ndarray:
        """Whether each window has missing data."""
        return np.isnan(self._table).any(axis=(1, 2))

    def lanes(self) -> Lanes:
        """For the optimiser, which writes to the lanes and reads from them in place."""
        kernel = self.compiled.gradient
        rows = np.zeros(kernel.lanes, np.int64)
        theta = aligned((len(self.program.parameters), kernel.lanes), np.float64, np.zeros)
        outputs = aligned((kernel.outputs, kernel.lanes), np.float64, np.zeros)
        return Lanes(rows, theta, outputs, self._bind(kernel, rows, theta, outputs, _NO_PATHS))

    def __call__(self, theta: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The log-likelihoods and their gradients."""
        outputs = self._run(self.compiled.gradient, theta, rows, _NO_PATHS)
        return outputs[:, 0], outputs[:, 1:]

    def results(self, theta: np.ndarray, rows: np.ndarray) -> dict[str, np.ndarray]:
        """What the recursion's `finish` returns."""
        outputs = self._run(self.compiled.filter, theta, rows, _NO_PATHS)
        return {name: outputs[:, i] for i, name in enumerate(self.program.results)}

    def paths(self, theta: np.ndarray, rows: np.ndarray) -> dict[str, np.ndarray]:
        """Each recorded state as it stands before each day, and after the last."""
        kernel = self.compiled.filter
        tasks = whole_groups(len(rows), kernel.lanes)
        paths = np.empty((tasks, len(self.program.recorded), self.length + 1))
        self._run(kernel, theta, rows, paths)
        return {name: paths[: len(rows), i] for i, name in enumerate(self.program.recorded)}

    def _run(
        self, kernel: Kernel, theta: np.ndarray, rows: np.ndarray, paths: np.ndarray
    ) -> np.ndarray:
        tasks, size, lanes = len(rows), len(self.program.parameters), kernel.lanes
        # The last task is repeated in any spare lanes.
        task = np.minimum(np.arange(whole_groups(tasks, lanes)), tasks - 1)
        lane_rows = np.arange(self.count, dtype=np.int64)[rows[task]]  # checks that they exist
        by_lane = theta[task].reshape(len(task) // lanes, lanes, size).transpose(0, 2, 1)
        outputs = np.empty((len(by_lane), kernel.outputs, lanes))
        self._bind(kernel, lane_rows, np.ascontiguousarray(by_lane, float), outputs, paths)()
        return outputs.transpose(0, 2, 1).reshape(len(task), kernel.outputs)[:tasks]

    def _bind(
        self,
        kernel: Kernel,
        rows: np.ndarray,
        theta: np.ndarray,
        outputs: np.ndarray,
        paths: np.ndarray,
    ) -> Callable[[], int]:
        lanes, columns = kernel.lanes, self._table.shape[1]
        arguments = KernelArrays(
            sizes=np.array([len(rows) // lanes, self.length, paths.shape[2]], np.int64),
            table=self._table,
            constants=self.constants,
            rows=rows,
            theta=theta,
            outputs=outputs,
            paths=paths,
            loaded=np.full(lanes, -1, np.int64),
            days=aligned((columns, self.length, lanes), self._table.dtype),
            tape=aligned((self.length + 1, kernel.taped, lanes), np.float64),
        )
        return kernel.function.on(*arguments)


def filtered(recursion: Recursion, windows: Windows) -> dict[str, np.ndarray]:
    """The paths of the recorded states of a recursion that has no parameters to fit."""
    likelihood = Likelihood(recursion, windows)
    return likelihood.paths(np.empty((likelihood.count, 0)), np.arange(likelihood.count))


_NO_PATHS = np.empty((0, 0, 0))


def _table(columns: list[np.ndarray], precision: DTypeLike) -> np.ndarray:
    """Window by column by day. A single column that is already in this precision is not copied."""
    if len(columns) == 1:
        return np.ascontiguousarray(columns[0], precision)[:, None]
    table = np.empty((len(columns[0]), len(columns), columns[0].shape[1]), precision)
    return np.stack(columns, axis=1, out=table)


def aligned(shape: tuple[int, ...], kind: DTypeLike, make: Callable = np.empty) -> np.ndarray:
    """An array that starts on a cache line, so that no vector straddles two."""
    memory = make(math.prod(shape) * np.dtype(kind).itemsize + 64, np.uint8)
    return np.ndarray(shape, kind, memory, -memory.ctypes.data % 64)
