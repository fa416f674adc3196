"""Run a recursion forwards on random shocks, with a path in each lane.

The recursion's `draw` turns shocks into a day's data, and its own `step` then moves the states, so
no model is written twice. The kernel takes these arrays, in this order:

    sizes    the number of groups of LANES paths, and of days in a path
    given    the parameters, and then the states on the first day
    shocks   shock by place, in single precision
    offsets  day by shock: the place of the first path's value. The other paths' follow it
    states   group by state by lane
    sums     each path's sum of returns
"""

from dataclasses import dataclass
from functools import cache, partial

from tailcast.estimation import vectors
from tailcast.estimation.native import Function, source_digest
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
from tailcast.estimation.vectors import DOUBLE, DOUBLES, INTEGER, LANES, SINGLE, SINGLES, Writer

PATHS = 10_000  # a multiple of LANES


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
    sources = f"{source_digest(__file__)} {source_digest(vectors.__file__)} {LANES}"
    function = Function(f"{digest(*parts[:3], [day.r])} {sources}", lambda: _write(*parts))
    states = [name for name in following if state[name] in forward]
    return Simulator(function, list(parameters), states, list(shocks))


def _write(parameters: list[Symbol], shocks: list[Symbol], forward: Assignments, r: Symbol) -> str:
    code = Writer()
    b = code.builder
    sizes, numbers = code.argument(0, INTEGER), code.argument(1, DOUBLE)
    values, offsets = code.argument(2, SINGLE, 2 * PATHS), code.argument(3, INTEGER, len(shocks))
    states, sums = code.argument(4, DOUBLES, len(forward)), code.argument(5, DOUBLES)
    groups, last_day = sizes[0], b.sub(sizes[1], INTEGER(1))
    given = {x: code.vector([numbers[i]] * LANES) for i, x in enumerate(parameters)}
    first = [code.vector([numbers[len(parameters) + i]] * LANES) for i in range(len(forward))]
    code.prepare([r, *forward.values()], given)
    total = variable("sum", 0)

    def advance(t: object, assignments: Assignments) -> None:
        """All paths go one day on. They do not wait on each other, as a window's days do."""
        with code.each(groups) as group:
            code.homes |= {x: states.cell((group, i)) for i, x in enumerate(forward)}
            code.homes[total] = sums.cell(group)
            today = dict(given)
            for i, x in enumerate(shocks):
                place = b.add(offsets[t, i], b.mul(group, INTEGER(LANES)))
                address = b.bitcast(values.cell((i, place)), SINGLES.as_pointer())
                today[x] = b.fpext(b.load(address, align=4), DOUBLES)
            code.assign({**assignments, total: total + r}, today)

    with code.each(groups) as group:
        sums[group] = DOUBLES(0.0)
        for i, vector in enumerate(first):
            states[group, i] = vector
    with code.each(last_day) as t:
        advance(t, forward)
    advance(last_day, {})
    return code.text()
