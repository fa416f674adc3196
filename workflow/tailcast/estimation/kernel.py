"""Compile a recursion to machine code that runs LANES windows side by side.

The one trick: a recursion cannot be vectorised along time, but it can across windows. Every
number of its formulas becomes a vector with one lane for each window, and time is the only loop.

A kernel takes these arrays, in this order:

    sizes      the number of groups of LANES tasks, of days in a window, and of days of paths
    table      window by column by day, in single precision
    constants  window by constant, in single precision
    rows       group by lane: each task's window
    theta      group by parameter by lane
    outputs    group by output by lane
    paths      task by recorded state by day
    loaded     the window that each lane of `days` holds
    days       column by day by lane
    tape       day by stored number by lane
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tailcast.estimation import vectors
from tailcast.estimation.adjoint import Filter, Gradient
from tailcast.estimation.native import Function, source_digest
from tailcast.estimation.vectors import DOUBLE, DOUBLES, INTEGER, LANES, SINGLE, SINGLES, Values


def filter_kernel(program: Filter) -> Function:
    """Its outputs are the recursion's results, and it can give the paths of states."""
    return Function(_key(program.digest()), lambda: _write_filter(program))


def gradient_kernel(program: Gradient) -> Function:
    """Its outputs are the log-likelihood and then its gradient."""
    return Function(_key(program.digest()), lambda: _write_gradient(program))


def _key(formulas: str) -> str:
    return f"{formulas} {source_digest(__file__)} {source_digest(vectors.__file__)} {LANES}"


def _write_filter(program: Filter) -> str:
    recorded = list(program.recorded.values())
    code = _Kernel(program, len(program.results))
    tape = code.argument(9, DOUBLES, len(recorded))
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
        code.put_out(group, code.compute(program.results.values(), given))
        code.copy_paths(group, len(recorded))
    return code.text()


def _write_gradient(program: Gradient) -> str:
    code = _Kernel(program.filter, 1 + len(program.gradient))
    tape = code.argument(9, DOUBLES, len(program.taped))
    with code.each_group() as (group, given):
        code.assign(program.start, given)
        code.prepare(program.forward.values(), given)
        with code.each(code.length) as t:
            values = given | code.day(t)
            for i, vector in enumerate(code.compute(program.taped, values)):
                tape[t, i] = vector
            code.assign(program.forward, values)

        for assignments in program.settle:
            code.assign(assignments, dict(given))
        values = dict(given)
        loglik = code.compute([program.loglik], values)
        code.assign(program.turn, values)

        code.prepare(program.backward.values(), given)
        last = code.builder.sub(code.length, INTEGER(1))
        with code.each(code.length) as days_back:
            t = code.builder.sub(last, days_back)
            remembered = {y: tape[t, i] for i, y in enumerate(program.taped)}
            code.assign(program.backward, given | code.day(t) | remembered)

        code.put_out(group, loglik + code.compute(program.gradient, given))
    return code.text()


class _Kernel(vectors.Writer):
    """What both kernels do to get numbers into the lanes, and out again."""

    def __init__(self, program: Filter, outputs: int) -> None:
        super().__init__()
        self.program = program
        sizes = self.argument(0, INTEGER)
        self.groups, self.length, self.path_days = sizes[0], sizes[1], sizes[2]
        self.rows = self.argument(3, INTEGER, LANES)
        self.outputs = self.argument(5, DOUBLES, outputs)
        self.days = self.argument(8, SINGLES, self.length)

    @contextmanager
    def each_group(self) -> Iterator[tuple[Any, Values]]:
        """Load each group's windows, and give its number with its parameters and constants."""
        program = self.program
        constants = self.argument(2, SINGLE, len(program.constants))
        theta = self.argument(4, DOUBLES, len(program.parameters))
        with self.each(self.groups) as group:
            self._load_windows(group)
            given = {x: theta[group, i] for i, x in enumerate(program.parameters.values())}
            rows = [self.rows[group, lane] for lane in range(LANES)]
            for i, x in enumerate(program.constants.values()):
                given[x] = self.vector(
                    self.builder.fpext(constants[row, i], DOUBLE) for row in rows
                )
            yield group, given

    def _load_windows(self, group: Any) -> None:
        """A lane keeps its window for as long as its task climbs, so this is seldom needed."""
        columns = len(self.program.columns)
        cells = self.builder.mul(self.length, INTEGER(columns))
        table = self.argument(1, SINGLE, cells)
        loaded = self.argument(7, INTEGER)
        days = self.argument(8, SINGLE, LANES)
        with self.each(LANES) as lane:
            row = self.rows[group, lane]
            with self.builder.if_then(self.builder.icmp_signed("!=", row, loaded[lane])):
                loaded[lane] = row
                with self.each(cells) as cell:
                    days[cell, lane] = table[row, cell]

    def day(self, t: Any) -> Values:
        columns = enumerate(self.program.columns.values())
        return {x: self.builder.fpext(self.days[i, t], DOUBLES) for i, x in columns}

    def put_out(self, group: Any, outputs: list[Any]) -> None:
        for i, vector in enumerate(outputs):
            self.outputs[group, i] = vector

    def copy_paths(self, group: Any, states: int) -> None:
        tape = self.argument(9, DOUBLE, states, LANES)
        paths = self.argument(6, DOUBLE, LANES, states, self.path_days)
        with self.each(states) as i, self.each(LANES) as lane, self.each(self.path_days) as t:
            paths[group, lane, i, t] = tape[t, i, lane]
