"""A recursion as five lists of assignments, which yield its log-likelihood and exact gradient.

The filter runs forwards through the window. The derivative of the log-likelihood with respect to
each state then runs backwards through it, so the gradient costs about two more passes however
many parameters there are.
"""

from dataclasses import dataclass
from functools import partial
from hashlib import sha256

from tailcast.estimation.recursion import Names, Recursion
from tailcast.estimation.symbols import Symbol, ancestry, as_symbol, node, pull_back

Assignments = dict[Symbol, Symbol]
_COSTLY = ("function", "sqrt", "reciprocal")


@dataclass(frozen=True)
class Program:
    inputs: dict[str, Symbol]  # the parameters in order, then the constants
    columns: dict[str, Symbol]
    start: Assignments
    forward: Assignments  # once a day
    results: dict[str, Symbol]
    turn: Assignments  # between the passes
    backward: Assignments  # once a day, last day first
    gradient: list[Symbol]
    recorded: dict[str, Symbol]
    taped: list[Symbol]  # stored each day for the backward pass; the recorded states come first

    def digest(self) -> str:
        """A name that changes with any formula, so that a cached kernel is never stale."""
        roots = [*self.inputs.values(), *self.columns.values(), *self.results.values()]
        for assignments in (self.start, self.forward, self.turn, self.backward):
            roots += [*assignments, *assignments.values()]
        roots += [*self.gradient, *self.taped]
        place = {y: i for i, y in enumerate(ancestry(roots, _is_leaf))}
        lines = [(y.operation, y.payload, [place[x] for x in y.operands]) for y in place]
        return sha256(repr((lines, [place[y] for y in roots])).encode()).hexdigest()


def _is_leaf(y: Symbol) -> bool:
    return not y.operands


def _is_given_to_a_day(y: Symbol) -> bool:
    """Whatever is the same on all days is differentiated once, outside the loop."""
    return _is_leaf(y) or not y.varies


def _variable(kind: str, name: object) -> Symbol:
    return node("variable", payload=(kind, name))


def differentiate(recursion: Recursion) -> Program:
    inputs = {p.name: node("input", payload=p.name) for p in recursion.parameters}
    parameters = list(inputs.values())
    columns: dict[str, Symbol] = {}
    p = Names(lambda name: inputs.setdefault(name, node("input", payload=name)))
    day = Names(lambda name: columns.setdefault(name, _variable("day", name)))
    state = Names(partial(_variable, "state"))

    start = {state[name]: as_symbol(y) for name, y in recursion.start(p).items()}
    forward = {state[name]: as_symbol(y) for name, y in recursion.step(p, state, day).items()}
    results = {name: as_symbol(y) for name, y in recursion.finish(p, state).items()}

    zero = as_symbol(0)
    adjoint = {x: _variable("adjoint", x.payload) for x in start}
    at_end = pull_back([(results["loglik"], as_symbol(1))], _is_given_to_a_day)
    daily = pull_back([(forward[x], adjoint[x]) for x in start], _is_given_to_a_day)
    fixed = [y for y in {**at_end, **daily} if not y.varies]
    total = {y: _variable("total", i) for i, y in enumerate(fixed)}

    turn = {variable: at_end.get(y, zero) for y, variable in (adjoint | total).items()}
    backward = {adjoint[x]: daily.get(x, zero) for x in start}
    backward |= {total[y]: total[y] + daily[y] for y in fixed if y in daily}
    at_start = pull_back([*((start[x], adjoint[x]) for x in start), *total.items()], _is_leaf)

    costly = {y for y in ancestry(forward.values(), _is_given_to_a_day) if y.operation in _COSTLY}
    needed = ancestry(backward.values(), lambda y: _is_given_to_a_day(y) or y in costly)
    recorded = {name: state[name] for name in recursion.recorded}
    taped = [y for y in needed if y.varies and (y in start or y in costly)]
    return Program(
        inputs=inputs,
        columns=columns,
        start=start,
        forward=forward,
        results=results,
        turn=turn,
        backward=backward,
        gradient=[at_start.get(x, zero) for x in parameters],
        recorded=recorded,
        taped=list(dict.fromkeys([*recorded.values(), *taped])),
    )
