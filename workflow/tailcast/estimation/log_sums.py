"""Turn a sum of logs into the log of a product, which takes one log a window, not one a day.

Logs are half the work of a GARCH likelihood. Where a state only adds up terms c ln u, with c the
same on every day, the u are multiplied together instead, and the log is taken at the end.
"""

import math
from dataclasses import dataclass

from tailcast.estimation.special import log, log_near_one
from tailcast.estimation.symbols import (
    Assignments,
    Symbol,
    ancestry,
    as_symbol,
    feeding,
    is_leaf,
    node,
    variable,
    where,
)
from tailcast.estimation.vectors import ROUNDER

Terms = list[tuple[Symbol, Symbol]]  # the c and u of each term c ln u


@dataclass(frozen=True)
class LogSums:
    """A recursion in which each sum of logs is a state of its own."""

    start: Assignments
    forward: Assignments
    wholes: Assignments  # each of the original totals, with its logs put back
    factors: dict[Symbol, Symbol]  # the u that each such state adds the log of

    def as_products(self) -> tuple[Assignments, Assignments, Assignments]:
        """The assignments before the first day, on each day, and after the last.

        A product is kept as a significand and a power of two, so that it cannot overflow.
        """
        start = {x: y for x, y in self.start.items() if x not in self.factors}
        forward = {x: y for x, y in self.forward.items() if x not in self.factors}
        sums = {}
        for x, u in self.factors.items():
            product, power = variable("product", x.payload), variable("power", x.payload)
            start[product], start[power] = as_symbol(1), as_symbol(ROUNDER)
            forward[product] = node("significand", product * u)
            forward[power] = where(u > 0, node("add_exponent", product * u, power), math.nan)
            exponent = power - ROUNDER + node("exponent", product)
            of_power = node("unfused_mul", exponent, math.log(2))
            sums[x] = log_near_one(node("mantissa", product)) + of_power
        return start, forward, sums


def take_out_logs(start: Assignments, forward: Assignments, loglik: Symbol) -> LogSums:
    """The same log-likelihood, from only the states that it needs."""
    forward = feeding(forward, [loglik])
    start = {x: start[x] for x in forward}
    wholes: Assignments = {}
    factors: dict[Symbol, Symbol] = {}
    for x in _running_totals(forward):
        rest, terms = _split(forward[x].operands[1])
        forward[x] = x + rest
        wholes[x] = x
        for c, u in terms:
            total = variable("logs", len(factors))
            start[total], forward[total], factors[total] = as_symbol(0), total + log(u), u
            wholes[x] = wholes[x] + c * total
    return LogSums(start, forward, wholes, factors)


def _running_totals(forward: Assignments) -> list[Symbol]:
    """The states of the form x + term, which no formula reads before the last day is done."""
    sums = [x for x, y in forward.items() if y.operation == "add" and y.operands[0] is x]
    formulas = [y.operands[1] if x in sums else y for x, y in forward.items()]
    read = set(ancestry(formulas, is_leaf))
    return [x for x in sums if x not in read]


def _split(y: Symbol) -> tuple[Symbol, Terms]:
    """`y` as a remainder, and the terms c ln u that are added to it."""
    if not y.varies:
        return y, []
    rest: Symbol = y
    terms: Terms = []
    match y.operation, y.operands:
        case "function", (_, u) if y.payload == "log":
            rest, terms = as_symbol(0), [(as_symbol(1), u)]
        case "add", (a, b):
            (rest_a, terms_a), (rest_b, terms_b) = _split(a), _split(b)
            rest, terms = rest_a + rest_b, terms_a + terms_b
        case "sub", (a, b):
            rest, terms = _split(a + -b)
        case "neg", (a,):
            rest, terms = _split(a * -1)
        case "mul", (a, b) if not (a.varies and b.varies):
            factor, inner = (b, a) if a.varies else (a, b)
            rest, terms = _split(inner)
            rest = rest if rest is as_symbol(0) else rest * factor
            terms = [(c * factor, u) for c, u in terms]
        case "where", (condition, a, b):
            (rest_a, terms_a), (rest_b, terms_b) = _split(a), _split(b)
            rest = where(condition, rest_a, rest_b)
            terms = [(c, where(condition, u, 1)) for c, u in terms_a]
            terms += [(c, where(condition, 1, u)) for c, u in terms_b]
    return (rest, terms) if terms else (y, [])
