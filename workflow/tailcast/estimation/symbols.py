"""Formulas as graphs, so that a model is written once and its gradient follows by the chain rule.

A model's equations run once on `Symbol`s in place of numbers. Each operation then adds a node to
a graph, which `pull_back` differentiates exactly and `kernel` turns into machine code.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from hashlib import sha256
from itertools import count
from typing import TypeAlias

Value: TypeAlias = "Symbol | float"
Assignments: TypeAlias = "dict[Symbol, Symbol]"  # the next value of each variable

_NODES: dict[tuple[object, ...], Symbol] = {}
_ORDER = count()


class Symbol:
    """One node of a formula. Equal formulas share a node, so nothing is computed twice."""

    __slots__ = ("operands", "operation", "order", "payload", "varies")
    __array_ufunc__ = None  # makes NumPy scalars defer to the reflected operators below

    def __init__(self, operation: str, operands: tuple[Symbol, ...], payload: object) -> None:
        self.operation = operation
        self.operands = operands
        self.payload = payload
        self.order = next(_ORDER)
        self.varies: bool = operation == "variable" or any(x.varies for x in operands)

    def __add__(self, other: Value) -> Symbol:
        return node("add", self, other)

    def __sub__(self, other: Value) -> Symbol:
        return node("sub", self, other)

    def __rsub__(self, other: Value) -> Symbol:
        return node("sub", other, self)

    def __mul__(self, other: Value) -> Symbol:
        if other is self and self.operation == "mul":
            x, y = self.operands
            if y.operation == "reciprocal" and y.operands[0].operation == "sqrt":
                return x * x / y.operands[0].operands[0]  # (x / sqrt h)^2 needs no root
        return node("mul", self, other)

    def __truediv__(self, other: Value) -> Symbol:
        return self * (1 / other)  # one reciprocal then serves every division by `other`

    def __rtruediv__(self, other: Value) -> Symbol:
        return node("reciprocal", self) if other == 1 else other * node("reciprocal", self)

    def __neg__(self) -> Symbol:
        return node("neg", self)

    def __pow__(self, power: int) -> Symbol:
        return self if power == 1 else self * self ** (power - 1)

    def __abs__(self) -> Symbol:
        return where(self < 0, -self, self)

    def __lt__(self, other: Value) -> Symbol:
        return node("less", self, other)

    def __gt__(self, other: Value) -> Symbol:
        return node("less", other, self)

    def __and__(self, other: Symbol) -> Symbol:
        return node("and", self, other)

    def __bool__(self) -> bool:
        raise TypeError("a formula cannot branch on data: use where(condition, a, b)")

    __radd__ = __add__
    __rmul__ = __mul__


def node(operation: str, *operands: Value, payload: object = None) -> Symbol:
    """The node for an operation, made on first use."""
    symbols = tuple(map(as_symbol, operands))
    key = (operation, payload, *(x.order for x in symbols))
    if key not in _NODES:
        _NODES[key] = Symbol(operation, symbols, payload)
    return _NODES[key]


def as_symbol(value: Value) -> Symbol:
    return value if isinstance(value, Symbol) else node("number", payload=float(value))


def variable(kind: str, name: object) -> Symbol:
    """A number that changes from day to day."""
    return node("variable", payload=(kind, name))


def where(condition: Symbol, then: Value, otherwise: Value) -> Symbol:
    return node("where", condition, then, otherwise)


def known(x: Symbol) -> Symbol:
    """The condition that `x` is not missing (NaN)."""
    return node("known", x)


def sqrt(x: Value) -> Symbol:
    return node("sqrt", x)


def clip(x: Symbol, low: Value, high: Value) -> Symbol:
    below_high = where(x > high, high, x)
    return where(below_high < low, low, below_high)


def held(x: Symbol) -> Symbol:
    """`x`, treated as a constant when the gradient is derived."""
    return node("held", x)


def with_derivative(
    value: Symbol, x: Symbol, derivative: Callable[[Symbol], Symbol], name: str = ""
) -> Symbol:
    """`value`, a function of `x` alone, whose derivative is `derivative(value)`.

    This spares differentiating the polynomial that approximates a special function.
    """
    result = node("function", value, x, payload=name)
    _DERIVATIVES[result] = derivative
    return result


_DERIVATIVES: dict[Symbol, Callable[[Symbol], Symbol]] = {}


def _partials(y: Symbol, weight: Symbol) -> Iterator[tuple[Symbol, Symbol]]:
    """Each operand of `y`, with `weight` times the derivative of `y` with respect to it."""
    match y.operation, y.operands:
        case "add", (a, b):
            yield from ((a, weight), (b, weight))
        case "sub", (a, b):
            yield from ((a, weight), (b, -weight))
        case "mul", (a, b):
            yield from ((a, weight * b), (b, weight * a))
        case "neg", (a,):
            yield a, -weight
        case "reciprocal", (a,):
            yield a, -weight * (y * y)
        case "sqrt", (a,):
            yield a, weight * (0.5 / y)
        case "where", (condition, a, b):
            yield from ((a, where(condition, weight, 0)), (b, where(condition, 0, weight)))
        case "function", (_, x):
            yield x, weight * _DERIVATIVES[y](y)


def ancestry(roots: Iterable[Symbol], stop: Callable[[Symbol], bool]) -> list[Symbol]:
    """Every node that `roots` depend on, operands first, up to the nodes at which `stop` holds."""
    seen: dict[Symbol, None] = {}
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        y, ready = stack.pop()
        if y in seen:
            continue
        if ready or stop(y):
            seen[y] = None
        else:
            stack.append((y, True))
            stack.extend((x, False) for x in reversed(y.operands))
    return list(seen)


def is_leaf(y: Symbol) -> bool:
    return not y.operands


def feeding(assignments: Assignments, outputs: Iterable[Symbol]) -> Assignments:
    """Those of a loop's assignments that `outputs` depend on, after any number of iterations."""
    needed: set[Symbol] = set()
    formulas = list(outputs)
    while formulas:
        found = [x for x in ancestry(formulas, is_leaf) if x in assignments and x not in needed]
        needed.update(found)
        formulas = [assignments[x] for x in found]
    return {x: y for x, y in assignments.items() if x in needed}


def digest(*parts: list[Symbol] | Assignments) -> str:
    """A hash of the formulas, under which their compiled kernel is cached."""
    lists = [[*part, *part.values()] if isinstance(part, dict) else part for part in parts]
    place = {y: i for i, y in enumerate(ancestry([y for part in lists for y in part], is_leaf))}
    lines = [(y.operation, y.payload, [place[x] for x in y.operands]) for y in place]
    roots = [[place[y] for y in part] for part in lists]
    return sha256(repr((lines, roots)).encode()).hexdigest()


def pull_back(
    seeds: Iterable[tuple[Symbol, Symbol]], stop: Callable[[Symbol], bool]
) -> dict[Symbol, Symbol]:
    """The gradient of sum(weight * y) over `seeds`, with respect to the nodes that `stop`."""
    weights: dict[Symbol, Symbol] = {}

    def add(y: Symbol, weight: Symbol) -> None:
        if y.operation != "number":
            weights[y] = weights[y] + weight if y in weights else weight

    for y, weight in seeds:
        add(y, weight)
    for y in reversed(ancestry(weights, stop)):
        if y in weights and not stop(y):
            for x, weight in _partials(y, weights.pop(y)):
                add(x, weight)
    return weights
