"""Run a recursion forwards on random shocks, with a path in each lane.

The recursion's `draw` turns shocks into a day's data, and its own `step` then moves the states, so
no model is written twice.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from tailcast.estimation.native import Function
from tailcast.estimation.recursion import Names, Recursion
from tailcast.estimation.symbols import (
    Assignments,
    Symbol,
    ancestry,
    as_symbol,
    digest,
    feeding,
    is_leaf,
    node,
    variable,
)
from tailcast.estimation.vectors import DOUBLE, INTEGER, LANES, SINGLE, Writer

PATHS = 10_000  # a multiple of LANES


class SimulationArrays(NamedTuple):
    """The arrays that the kernel is called with."""

    sizes: np.ndarray  # the number of groups of LANES paths, and of days in a path
    given: np.ndarray  # the parameters, and then the states on the first day
    shocks: np.ndarray  # shock by place, in single precision
    offsets: np.ndarray  # day by shock: the place of the first path's value; the others follow it
    states: np.ndarray  # scratch space: group by state by lane
    sums: np.ndarray  # each path's sum of returns


@dataclass(frozen=True)
class Simulator:
    """A kernel, and the names of what it reads, in order."""

    function: Function
    parameters: list[str]
    states: list[str]
    shocks: list[str]


@cache
def simulator(recursion: Recursion) -> Simulator:
    inputs: dict[str, Symbol] = {}
    shocks: dict[str, Symbol] = {}
    p = Names(lambda name: inputs.setdefault(name, node("input", payload=name)))
    shock = Names(lambda name: shocks.setdefault(name, variable("shock", name)))
    state = Names(partial(variable, "state"))

    drawn = recursion.draw(p, state, shock)
    day = Names(lambda name: as_symbol(drawn[name]))
    following = recursion.step(p, state, day)
    forward = feeding({state[name]: as_symbol(y) for name, y in following.items()}, [day.r])
    read = set(ancestry([day.r, *forward.values()], is_leaf))
    parameters = {name: x for name, x in inputs.items() if x in read}

    parts = list(parameters.values()), list(shocks.values()), forward, day.r
    function = Function(lambda: _write(*parts), key=digest(*parts[:3], [day.r]))
    states = [name for name in following if state[name] in forward]
    return Simulator(function, list(parameters), states, list(shocks))


def _write(parameters: list[Symbol], shocks: list[Symbol], forward: Assignments, r: Symbol) -> str:
    code = Writer(SimulationArrays._fields)
    b = code.builder
    sizes, numbers = code.array("sizes", INTEGER), code.array("given", DOUBLE)
    values = code.array("shocks", SINGLE, 2 * PATHS)
    offsets = code.array("offsets", INTEGER, len(shocks))
    states, sums = code.vectors("states", len(forward)), code.vectors("sums")
    groups, last_day = sizes[0], b.sub(sizes[1], INTEGER(1))
    given = {x: code.vector([numbers[i]] * LANES) for i, x in enumerate(parameters)}
    first = [code.vector([numbers[len(parameters) + i]] * LANES) for i in range(len(forward))]
    code.prepare([r, *forward.values()], given)
    total = variable("sum", 0)

    def advance(t: object, assignments: Assignments) -> None:
        """All paths go one day on. They do not wait on each other, as a window's days do."""
        with code.each(groups) as group:
            code.addresses |= {x: states.cell((group, i)) for i, x in enumerate(forward)}
            code.addresses[total] = sums.cell(group)
            today = dict(given)
            for i, x in enumerate(shocks):
                place = b.add(offsets[t, i], b.mul(group, INTEGER(LANES)))
                today[x] = code.as_doubles(values.vector((i, place), LANES))
            code.assign({**assignments, total: total + r}, today)

    with code.each(groups) as group:
        sums[group] = code.doubles(0.0)
        for i, vector in enumerate(first):
            states[group, i] = vector
    with code.each(last_day) as t:
        advance(t, forward)
    advance(last_day, {})
    return code.text()
