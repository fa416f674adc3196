"""Compile a recursion to machine code that runs several windows side by side.

A recursion cannot be vectorised along time, but it can across windows. Every number of its
formulas becomes a SIMD vector with one lane for each window, and time is the only loop. A task is
one window at one set of parameters, and a group is as many tasks as there are lanes.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tailcast.estimation import vectors
from tailcast.estimation.adjoint import Filter, Gradient
from tailcast.estimation.native import Function, processor, source_digest
from tailcast.estimation.vectors import DOUBLE, INTEGER, LANES, SINGLE, Values

_FEW_NUMBERS = 12  # states and taped numbers a day; twice the lanes of more overflow the registers


class Arguments(NamedTuple):
    """The arrays that a kernel is called with."""

    sizes: np.ndarray  # the number of groups, of days in a window, and of days in a path
    table: np.ndarray  # window by column by day
    constants: np.ndarray  # window by constant
    rows: np.ndarray  # group by lane: each task's window
    theta: np.ndarray  # group by parameter by lane
    outputs: np.ndarray  # group by output by lane
    paths: np.ndarray  # task by recorded state by day
    loaded: np.ndarray  # the window that each lane of `days` holds, or -1
    days: np.ndarray  # scratch space: column by day by lane
    tape: np.ndarray  # scratch space: day by stored number by lane


@dataclass(frozen=True)
class Kernel:
    function: Function
    lanes: int
    outputs: int
    taped: int  # how many numbers it stores for each day


def filter_kernel(program: Filter) -> Kernel:
    """Its outputs are the recursion's results, and it can give the paths of states."""
    function = _compile(program.digest(), LANES, lambda: _write_filter(program))
    return Kernel(function, LANES, len(program.results), len(program.recorded))


def gradient_kernel(program: Gradient) -> Kernel:
    """Its outputs are the log-likelihood and then its gradient.

    Each day must wait for the day before, which leaves the processor partly idle. Twice the lanes
    fill that time, if there are registers enough to hold them, as with AVX-512.
    """
    is_small = len(program.forward) + len(program.taped) <= _FEW_NUMBERS
    lanes = 2 * LANES if is_small and "+avx512f" in processor().features else LANES
    function = _compile(program.digest(), lanes, lambda: _write_gradient(program, lanes))
    return Kernel(function, lanes, 1 + len(program.gradient), len(program.taped))


def _compile(formulas: str, lanes: int, write: Callable[[], str]) -> Function:
    sources = f"{source_digest(__file__)} {source_digest(vectors.__file__)}"
    return Function(f"{formulas} {sources} {lanes}", write)


def _write_filter(program: Filter) -> str:
    recorded = list(program.recorded.values())
    code = _KernelWriter(program, LANES, len(program.results))
    tape = code.vectors("tape", len(recorded))
    with code.each_group() as (group, given):
        code.assign(program.start, given)
        code.prepare(program.forward.values(), given)
        with code.each(code.length) as t:
            values = given | code.day(t)
            for i, vector in enumerate(code.compute(recorded, values)):
                tape[t, i] = vector
            code.assign(program.forward, values)

        for i, vector in enumerate(code.compute(recorded, given)):
            tape[code.length, i] = vector
        code.store_outputs(group, code.compute(program.results.values(), given))
        code.copy_paths(group, len(recorded))
    return code.text()


def _write_gradient(program: Gradient, lanes: int) -> str:
    code = _KernelWriter(program.filter, lanes, 1 + len(program.gradient))
    tape = code.vectors("tape", len(program.taped))
    with code.each_group() as (group, given):
        code.assign(program.start, given)
        code.prepare(program.forward.values(), given)
        with code.each(code.length) as t:
            values = given | code.day(t)
            for i, vector in enumerate(code.compute(program.taped, values)):
                tape[t, i] = vector
            code.assign(program.forward, values)

        for assignments in program.after_forward:
            code.assign(assignments, dict(given))
        values = dict(given)
        loglik = code.compute([program.loglik], values)
        code.assign(program.before_backward, values)

        code.prepare(program.backward.values(), given)
        last = code.builder.sub(code.length, INTEGER(1))
        with code.each(code.length) as days_back:
            t = code.builder.sub(last, days_back)
            remembered = {y: tape[t, i] for i, y in enumerate(program.taped)}
            code.assign(program.backward, given | code.day(t) | remembered)

        code.store_outputs(group, loglik + code.compute(program.gradient, given))
    return code.text()


class _KernelWriter(vectors.Writer):
    """What both kernels do to get numbers into the lanes, and out again."""

    def __init__(self, program: Filter, lanes: int, outputs: int) -> None:
        super().__init__(Arguments._fields, lanes, fuse=not program.exact)
        self.program = program
        self.data_type = DOUBLE if program.exact else SINGLE
        sizes = self.array("sizes", INTEGER)
        self.groups, self.length, self.path_days = sizes[0], sizes[1], sizes[2]
        self.rows = self.array("rows", INTEGER, lanes)
        self.outputs = self.vectors("outputs", outputs)
        self.days = self.vectors("days", self.length, kind=self.data_type)

    @contextmanager
    def each_group(self) -> Iterator[tuple[Any, Values]]:
        """Load each group's windows, and give its number with its parameters and constants."""
        program = self.program
        constants = self.array("constants", self.data_type, len(program.constants))
        theta = self.vectors("theta", len(program.parameters))
        with self.each(self.groups) as group:
            self._load_windows(group)
            given = {x: theta[group, i] for i, x in enumerate(program.parameters.values())}
            rows = [self.rows[group, lane] for lane in range(self.lanes)]
            for i, x in enumerate(program.constants.values()):
                given[x] = self.as_doubles(self.vector([constants[row, i] for row in rows]))
            yield group, given

    def _load_windows(self, group: Any) -> None:
        """Copy a window into its lane, unless it is still there from the last call."""
        cells = self.builder.mul(self.length, INTEGER(len(self.program.columns)))
        table = self.array("table", self.data_type, cells)
        loaded = self.array("loaded", INTEGER)
        days = self.array("days", self.data_type, self.lanes)
        with self.each(self.lanes) as lane:
            row = self.rows[group, lane]
            with self.builder.if_then(self.builder.icmp_signed("!=", row, loaded[lane])):
                loaded[lane] = row
                with self.each(cells) as cell:
                    days[cell, lane] = table[row, cell]

    def day(self, t: Any) -> Values:
        columns = enumerate(self.program.columns.values())
        return {x: self.as_doubles(self.days[i, t]) for i, x in columns}

    def store_outputs(self, group: Any, outputs: list[Any]) -> None:
        for i, vector in enumerate(outputs):
            self.outputs[group, i] = vector

    def copy_paths(self, group: Any, states: int) -> None:
        tape = self.array("tape", DOUBLE, states, self.lanes)
        paths = self.array("paths", DOUBLE, self.lanes, states, self.path_days)
        with self.each(states) as i, self.each(self.path_days) as t:
            for lane in range(self.lanes):
                paths[group, lane, i, t] = tape[t, i, lane]
