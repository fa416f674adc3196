"""A recursion as lists of assignments, which yield its results, or its exact gradient.

The filter runs forwards through the window. The derivative of the log-likelihood with respect to
each state then runs backwards through it, so the gradient costs about two more passes however
many parameters there are.
"""

from dataclasses import dataclass
from functools import partial

from tailcast.estimation.log_sums import take_out_logs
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
    pull_back,
    variable,
)

_COSTLY = ("function", "sqrt", "reciprocal")


@dataclass(frozen=True)
class Filter:
    parameters: dict[str, Symbol]
    constants: dict[str, Symbol]
    columns: dict[str, Symbol]
    start: Assignments
    forward: Assignments  # once a day
    results: dict[str, Symbol]
    recorded: dict[str, Symbol]
    exact: bool  # as in `Recursion`

    def inputs(self) -> list[list[Symbol]]:
        return [list(named.values()) for named in (self.parameters, self.constants, self.columns)]

    def digest(self) -> str:
        outputs = list(self.results.values()), list(self.recorded.values())
        return f"{digest(*self.inputs(), self.start, self.forward, *outputs)} {self.exact}"


@dataclass(frozen=True)
class Gradient:
    filter: Filter
    start: Assignments
    forward: Assignments  # once a day
    after_forward: list[Assignments]  # one after another
    loglik: Symbol
    before_backward: Assignments
    backward: Assignments  # once a day, last day first
    gradient: list[Symbol]
    taped: list[Symbol]  # stored each day for the backward pass

    def digest(self) -> str:
        passes = self.start, self.forward, *self.after_forward, self.before_backward, self.backward
        outputs = [self.loglik], self.gradient, self.taped
        return f"{digest(*self.filter.inputs(), *passes, *outputs)} {self.filter.exact}"


def trace(recursion: Recursion) -> Filter:
    """Run the recursion's methods once, on symbols."""
    parameters = {p.name: node("input", payload=p.name) for p in recursion.parameters}
    inputs = dict(parameters)
    columns: dict[str, Symbol] = {}
    p = Names(lambda name: inputs.setdefault(name, node("input", payload=name)))
    day = Names(lambda name: columns.setdefault(name, variable("day", name)))
    state = Names(partial(variable, "state"))

    start = {state[name]: as_symbol(y) for name, y in recursion.start(p).items()}
    forward = {state[name]: as_symbol(y) for name, y in recursion.step(p, state, day).items()}
    results = {name: as_symbol(y) for name, y in recursion.finish(p, state).items()}
    constants = {name: x for name, x in inputs.items() if name not in parameters}
    recorded = {name: state[name] for name in recursion.recorded}
    return Filter(
        parameters, constants, columns, start, forward, results, recorded, recursion.exact
    )


def differentiate(program: Filter) -> Gradient:
    loglik = program.results["loglik"]
    sums = take_out_logs(program.start, program.forward, loglik)
    start, forward = sums.start, sums.forward

    zero = as_symbol(0)
    adjoint = {x: variable("adjoint", x.payload) for x in start}
    at_end = pull_back([(loglik, as_symbol(1))], _is_given_to_a_day)
    at_end = pull_back([(sums.wholes.get(y, y), w) for y, w in at_end.items()], _is_given_to_a_day)
    daily = pull_back([(forward[x], adjoint[x]) for x in start], _is_given_to_a_day)
    fixed = [y for y in {**at_end, **daily} if not y.varies]
    total = {y: variable("total", i) for i, y in enumerate(fixed)}

    before_backward = {x: at_end.get(y, zero) for y, x in (adjoint | total).items()}
    backward = {adjoint[x]: daily.get(x, zero) for x in start}
    backward |= {total[y]: total[y] + daily[y] for y in fixed if y in daily}
    at_start = pull_back([*((start[x], adjoint[x]) for x in start), *total.items()], is_leaf)
    gradient = [at_start.get(x, zero) for x in program.parameters.values()]
    backward = feeding(backward, gradient)

    first, each_day, logs = sums.as_products()
    costly = {y for y in ancestry(each_day.values(), _is_given_to_a_day) if y.operation in _COSTLY}
    needed = ancestry(backward.values(), lambda y: _is_given_to_a_day(y) or y in costly)
    taped = [y for y in needed if y.varies and (y in start or y in costly)]
    return Gradient(
        filter=program,
        start=first,
        forward=each_day,
        after_forward=[logs, sums.wholes],
        loglik=loglik,
        before_backward=before_backward,
        backward=backward,
        gradient=gradient,
        taped=taped,
    )


def _is_given_to_a_day(y: Symbol) -> bool:
    """Whether `y` is an input to a day's formulas: data, a state, or the same on all days.

    The last kind is differentiated once, outside the loop.
    """
    return is_leaf(y) or not y.varies
