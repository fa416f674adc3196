"""What a user's recursion computes with: a formula that behaves like a NumPy number."""

import math
import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from tailcast.estimation.special import exp, log
from tailcast.estimation.symbols import Symbol, as_symbol, clip, sqrt, where


def _power(x: Symbol, y: Symbol) -> Symbol:
    if isinstance(y.payload, float) and y.payload.is_integer() and 0 < abs(y.payload) <= 16:
        whole = x ** abs(int(y.payload))
        return whole if y.payload > 0 else 1 / whole
    positive = where(x > 0, x, 1)
    return where(x > 0, exp(y * log(positive)), where(x < 0, math.nan, 0))


def _is_true(x: Symbol) -> Symbol:
    return abs(x) > 0


# A comparison gives 1 or 0, so that it can be multiplied as in NumPy.
_FUNCTIONS: dict[object, Callable[..., Symbol]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.negative: operator.neg,
    np.positive: lambda x: x,
    np.power: _power,
    np.square: lambda x: x * x,
    np.sqrt: sqrt,
    np.absolute: abs,
    np.fabs: abs,
    np.sign: lambda x: where(x > 0, 1, where(x < 0, -1, 0)),
    np.exp: exp,
    np.log: log,
    np.log1p: lambda x: log(1 + x),
    np.tanh: lambda x: 1 - 2 / (1 + exp(2 * x)),
    np.minimum: lambda x, y: where(y < x, y, x),
    np.maximum: lambda x, y: where(y > x, y, x),
    np.clip: clip,
    np.where: lambda condition, x, y: where(_is_true(condition), x, y),
    np.less: lambda x, y: where(x < y, 1, 0),
    np.greater: lambda x, y: where(x > y, 1, 0),
    np.less_equal: lambda x, y: where(x > y, 0, 1),
    np.greater_equal: lambda x, y: where(x < y, 0, 1),
    np.bitwise_and: lambda x, y: where(_is_true(x), y, 0),
    np.bitwise_or: lambda x, y: where(_is_true(x), 1, y),
    np.invert: lambda x: 1 - x,
}
_OFFERED = (
    "arithmetic, <, >, and NumPy's abs, sign, sqrt, exp, log, tanh, minimum, maximum, clip "
    "and where"
)


class Quantity(NDArrayOperatorsMixin):
    """The mixin turns every operator into a call of the matching NumPy function."""

    def __init__(self, symbol: Symbol) -> None:
        self.symbol = symbol

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **_: Any) -> "Quantity":
        return _apply(ufunc, inputs)

    def __array_function__(self, function: Any, _: Any, inputs: Any, named: Any) -> "Quantity":
        return _apply(function, [*inputs, *named.values()])

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a recursion cannot use `if`, `min` or `max` on its numbers. Use np.where, "
            "np.minimum or np.maximum"
        )

    def __float__(self) -> NoReturn:
        raise TypeError(f"a recursion can use only {_OFFERED}, and not the module `math`")


def symbol_of(value: Any) -> Symbol:
    return value.symbol if isinstance(value, Quantity) else as_symbol(value)


def _apply(function: Any, inputs: Any) -> Quantity:
    if function not in _FUNCTIONS:
        raise TypeError(f"a recursion cannot use {function.__name__}, but only {_OFFERED}")
    return Quantity(_FUNCTIONS[function](*map(symbol_of, inputs)))
