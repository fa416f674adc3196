"""Compile a recursion to machine code that runs several windows side by side.

A recursion cannot be vectorised along time, but it can across windows. Every number of its
formulas becomes a SIMD vector with one lane for each window, and time is the only loop. A task is
one window at one set of parameters, and a group is as many tasks as there are lanes. The tape
holds the numbers that the forward pass stores on each day, for the backward pass or for paths.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tailcast.estimation.adjoint import Filter, Gradient
from tailcast.estimation.native import Function, processor
from tailcast.estimation.symbols import Assignments, Symbol
from tailcast.estimation.vectors import DOUBLE, INTEGER, LANES, SINGLE, Values, Writer

_FEW_NUMBERS = 12  # with so few states and taped numbers, twice the lanes fit the registers
_LONG_TAPE = 12  # taped numbers a day; most come from exp, a root or a division, which are slow


class KernelArrays(NamedTuple):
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
    function = Function(lambda: _write_filter(program), key=program.digest())
    return Kernel(function, LANES, len(program.results), len(program.recorded))


def gradient_kernel(program: Gradient) -> Kernel:
    """Its outputs are the log-likelihood and then its gradient.

    Each day must wait for the day before, which leaves the processor partly idle. With the 32
    registers of AVX-512, twice the lanes fill that time: in a small recursion, and in the forward
    pass of one whose day is a long chain of slow operations.
    """
    is_small = len(program.forward) + len(program.taped) <= _FEW_NUMBERS
    is_slow = len(program.taped) >= _LONG_TAPE
    lanes = 2 * LANES if (is_small or is_slow) and "+avx512f" in processor().features else LANES
    function = Function(lambda: _write_gradient(program, lanes), key=f"{program.digest()} {lanes}")
    return Kernel(function, lanes, 1 + len(program.gradient), len(program.taped))


def _write_filter(program: Filter) -> str:
    recorded = list(program.recorded.values())
    code = _KernelWriter(program, LANES, len(program.results), len(recorded))
    with code.each_group() as (group, given):
        code.run_forwards(program.start, program.forward, recorded, given)
        for i, vector in enumerate(code.compute(recorded, given)):
            code.tape[code.length, i, 0] = vector
        for i, vector in enumerate(code.compute(program.results.values(), given)):
            code.outputs[group, i, 0] = vector
        code.copy_paths(group, len(recorded))
    return code.text()


def _write_gradient(program: Gradient, lanes: int) -> str:
    code = _KernelWriter(program.filter, lanes, 1 + len(program.gradient), len(program.taped))
    with code.each_group() as (group, given):
        code.run_forwards(program.start, program.forward, program.taped, given)
        if lanes > LANES and len(program.taped) >= _LONG_TAPE:
            with code.each_half(given) as (first_lane, half):
                _write_backward(code, program, group, first_lane, half)
        else:
            _write_backward(code, program, group, 0, given)
    return code.text()


def _write_backward(
    code: "_KernelWriter", program: Gradient, group: Any, first_lane: Any, given: Values
) -> None:
    for assignments in program.after_forward:
        code.assign(assignments, dict(given))
    values = dict(given)
    loglik = code.compute([program.loglik], values)
    code.assign(program.before_backward, values)

    code.prepare(program.backward.values(), given)
    last = code.builder.sub(code.length, INTEGER(1))
    with code.each(code.length) as days_back:
        t = code.builder.sub(last, days_back)
        taped = enumerate(program.taped)
        remembered = {y: code.tape.vector((t, i, first_lane), code.lanes) for i, y in taped}
        code.assign(program.backward, given | code.day(t, first_lane) | remembered)

    for i, vector in enumerate(loglik + code.compute(program.gradient, given)):
        code.outputs[group, i, first_lane] = vector


class _KernelWriter(Writer):
    """What both kernels do: load the windows, and run the recursion forwards through them."""

    def __init__(self, program: Filter, lanes: int, outputs: int, taped: int) -> None:
        super().__init__(KernelArrays._fields, lanes, fuse=not program.exact)
        self.program = program
        self.data_type = DOUBLE if program.exact else SINGLE
        sizes = self.array("sizes", INTEGER)
        self.groups, self.length, self.path_days = sizes[0], sizes[1], sizes[2]
        self.rows = self.array("rows", INTEGER, lanes)
        self.outputs = self.array("outputs", DOUBLE, outputs, lanes)
        self.days = self.array("days", self.data_type, self.length, lanes)
        self.tape = self.array("tape", DOUBLE, taped, lanes)

    @contextmanager
    def each_group(self) -> Iterator[tuple[Any, Values]]:
        """Load each group's windows, and give its number with its parameters and constants."""
        program = self.program
        constants = self.array("constants", self.data_type, len(program.constants))
        theta = self.vectors("theta", len(program.parameters))
        with self.each(self.groups) as group:
            rows = [self.rows[group, lane] for lane in range(self.lanes)]
            self._load_windows(group, rows)
            given = {x: theta[group, i] for i, x in enumerate(program.parameters.values())}
            for i, x in enumerate(program.constants.values()):
                given[x] = self.as_doubles(self.vector([constants[row, i] for row in rows]))
            yield group, given

    def _load_windows(self, group: Any, rows: list[Any]) -> None:
        """Copy each window into its lane, unless all are still there from the last call."""
        b = self.builder
        cells = b.mul(self.length, INTEGER(len(self.program.columns)))
        table = self.array("table", self.data_type, cells)
        days = self.array("days", self.data_type, self.lanes)
        loaded, needed = (
            self.vectors("loaded", kind=INTEGER),
            self.rows.vector((group, 0), self.lanes),
        )
        with b.if_then(self.is_any(b.icmp_signed("!=", needed, loaded[0]))):
            loaded[0], rest = needed, self.whole_vectors(cells)
            with self.each(rest, step=self.lanes) as cell:
                square = [table.vector((row, cell), self.lanes) for row in rows]
                for k, vector in enumerate(self.transposed(square)):
                    days[b.add(cell, INTEGER(k)), 0] = vector
            with self.each(cells, start=rest) as cell, self.each(self.lanes) as lane:
                days[cell, lane] = table[self.rows[group, lane], cell]

    def day(self, t: Any, first_lane: Any = 0) -> Values:
        return {
            x: self.as_doubles(self.days.vector((i, t, first_lane), self.lanes))
            for i, x in enumerate(self.program.columns.values())
        }

    def run_forwards(
        self, start: Assignments, forward: Assignments, taped: list[Symbol], given: Values
    ) -> None:
        self.assign(start, given)
        self.prepare(forward.values(), given)
        with self.each(self.length) as t:
            values = given | self.day(t)
            for i, vector in enumerate(self.compute(taped, values)):
                self.tape[t, i, 0] = vector
            self.assign(forward, values)

    def copy_paths(self, group: Any, states: int) -> None:
        paths = self.array("paths", DOUBLE, self.lanes, states, self.path_days)
        rest = self.whole_vectors(self.path_days)
        with self.each(states) as i:
            with self.each(rest, step=self.lanes) as t:
                days = (self.builder.add(t, INTEGER(k)) for k in range(self.lanes))
                square = [self.tape.vector((day, i, 0), self.lanes) for day in days]
                for lane, vector in enumerate(self.transposed(square)):
                    paths[group, lane, i, t] = vector
            with self.each(self.path_days, start=rest) as t, self.each(self.lanes) as lane:
                paths[group, lane, i, t] = self.tape[t, i, lane]
