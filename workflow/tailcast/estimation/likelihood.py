"""Evaluate a recursion on any of its windows, at any parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from tailcast.estimation.adjoint import differentiate, trace
from tailcast.estimation.kernel import filter_kernel, gradient_kernel
from tailcast.estimation.native import Function
from tailcast.estimation.recursion import Recursion, Windows
from tailcast.estimation.vectors import LANES, filled


class Compiled:
    """A recursion's two kernels. Each is compiled or loaded when it is first needed."""

    def __init__(self, recursion: Recursion) -> None:
        self.program = trace(recursion)

    @cached_property
    def filter(self) -> "Kernel":
        program = self.program
        return Kernel(filter_kernel(program), len(program.results), len(program.recorded))

    @cached_property
    def gradient(self) -> "Kernel":
        program = differentiate(self.program)
        return Kernel(gradient_kernel(program), 1 + len(program.gradient), len(program.taped))


compiled = cache(Compiled)


@dataclass(frozen=True)
class Kernel:
    function: Function
    outputs: int
    taped: int  # numbers that it stores for each day


@dataclass(frozen=True)
class Lanes:
    """Tasks side by side. `evaluate` fills `outputs` with the log-likelihood and its gradient."""

    rows: np.ndarray
    theta: np.ndarray  # group by parameter by lane
    outputs: np.ndarray  # group by output by lane
    evaluate: Callable[[], object]


class Likelihood:
    """A recursion bound to data. Task i is window `rows[i]` at the parameters `theta[i]`."""

    def __init__(self, recursion: Recursion, windows: Windows) -> None:
        self.recursion = recursion
        self.compiled = compiled(recursion)
        self.program = self.compiled.program
        # Rounding the data to single precision erases the last-digit noise that a change of units
        # leaves in it, which could otherwise tip a climb towards another local maximum.
        columns = [windows.columns[name] for name in self.program.columns]
        self._table = np.ascontiguousarray(np.stack(columns, axis=1, dtype=np.float32))
        self.count, _, self.length = self._table.shape
        self.constant_names = list(self.program.constants)
        self.constants = np.empty((self.count, len(self.constant_names)), np.float32)
        for i, name in enumerate(self.constant_names):
            self.constants[:, i] = windows.constants[name]
        self._loaded = np.full(LANES, -1, np.int64)
        self._days = _aligned((len(columns), self.length, LANES), np.float32)

    def has_gaps(self) -> np.ndarray:
        """Whether each window has missing data."""
        return np.isnan(self._table).any(axis=(1, 2))

    @cached_property
    def lanes(self) -> Lanes:
        """For the optimiser, which writes to the lanes and reads from them in place."""
        kernel = self.compiled.gradient
        rows = np.zeros(LANES, np.int64)
        theta = np.zeros((1, len(self.program.parameters), LANES))
        outputs = np.zeros((1, kernel.outputs, LANES))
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
        paths = np.empty((filled(len(rows)), len(self.program.recorded), self.length + 1))
        self._run(self.compiled.filter, theta, rows, paths)
        return {name: paths[: len(rows), i] for i, name in enumerate(self.program.recorded)}

    def _run(
        self, kernel: Kernel, theta: np.ndarray, rows: np.ndarray, paths: np.ndarray
    ) -> np.ndarray:
        tasks, size = len(rows), len(self.program.parameters)
        task = np.minimum(np.arange(filled(tasks)), tasks - 1)  # the last one fills spare lanes
        lane_rows = np.arange(self.count, dtype=np.int64)[rows[task]]  # checks that they exist
        by_lane = theta[task].reshape(len(task) // LANES, LANES, size).transpose(0, 2, 1)
        outputs = np.empty((len(by_lane), kernel.outputs, LANES))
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
        sizes = np.array([len(rows) // LANES, self.length, paths.shape[2]], np.int64)
        tape = _aligned((self.length + 1, kernel.taped, LANES), np.float64)
        data = self._table, self.constants
        scratch = self._loaded, self._days, tape
        return kernel.function.on(sizes, *data, rows, theta, outputs, paths, *scratch)


def filtered(recursion: Recursion, windows: Windows) -> dict[str, np.ndarray]:
    """The paths of the recorded states of a recursion that has no parameters to fit."""
    likelihood = Likelihood(recursion, windows)
    return likelihood.paths(np.empty((likelihood.count, 0)), np.arange(likelihood.count))


_NO_PATHS = np.empty((0, 0, 0))


def _aligned(shape: tuple[int, int, int], kind: type) -> np.ndarray:
    """Scratch space that starts on a cache line, so that no vector straddles two."""
    size = shape[0] * shape[1] * shape[2] * np.dtype(kind).itemsize
    memory = np.empty(size + 64, np.uint8)
    skip = -memory.ctypes.data % 64
    return memory[skip : skip + size].view(kind).reshape(shape)
