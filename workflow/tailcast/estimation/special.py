"""Special functions for formulas, as branch-free polynomials.

A call into the C library handles one number at a time. Written out as arithmetic, the same
function runs on every lane of a vector register at once.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from tailcast.estimation.symbols import (
    Symbol,
    Value,
    as_symbol,
    clip,
    held,
    node,
    sqrt,
    where,
    with_derivative,
)

SMALLEST_BESSEL_ARGUMENT = 1e-3
_BEND = 0.3  # where w = _BEND / (_BEND + sqrt x) turns from 1 towards 0
_W_MAX = _BEND / (_BEND + math.sqrt(SMALLEST_BESSEL_ARGUMENT))


def _polynomial(x: Symbol, coefficients: Sequence[float]) -> Symbol:
    """Estrin's scheme, whose chain of dependent operations is far shorter than Horner's."""
    terms: list[Value] = list(coefficients)
    while len(terms) > 1:
        pairs = [terms[i] + terms[i + 1] * x for i in range(0, len(terms) - 1, 2)]
        terms, x = [*pairs, *terms[2 * len(pairs) :]], x * x
    return as_symbol(terms[0])


def exp(x: Symbol) -> Symbol:
    """e^x = 2^k e^r with |r| <= ln(2) / 2."""
    bounded = clip(x, -700, 700)
    k = node("round", bounded * (1 / math.log(2)))
    series = _polynomial(bounded - k * math.log(2), [1 / math.factorial(i) for i in range(12)])
    return with_derivative(series * node("power_of_two", k), x, lambda y: y)


def log(x: Symbol) -> Symbol:
    """ln x = k ln 2 + 2 atanh((m - 1) / (m + 1)), where x = 2^k m and m is near 1."""
    k, m = node("exponent", x), node("mantissa", x)
    s = (m - 1) / (m + 1)
    series = s * _polynomial(s * s, [2 / (2 * i + 1) for i in range(9)])
    value = where(x > 0, k * math.log(2) + series, math.nan)
    return with_derivative(value, x, lambda _: 1 / x, name="log")


def log_gamma(x: Symbol) -> Symbol:
    """Stirling's series at x + 8, brought back by the recurrence of the gamma function."""
    y = x + 8
    series = _polynomial(1 / y**2, [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360])
    rising = math.prod((x + i for i in range(1, 8)), start=x)
    return (y - 0.5) * log(y) - y + math.log(2 * math.pi) / 2 + series / y - log(rising)


def bessel_terms(x: Symbol) -> tuple[Symbol, Symbol]:
    """ln(K1(x) / x) and K0(x) / K1(x), to 1e-9 from SMALLEST_BESSEL_ARGUMENT up."""
    w = _BEND / (_BEND + sqrt(x))
    t = w * (2 / _W_MAX) - 1
    for_log, for_ratio = _bessel_coefficients()
    ratio = with_derivative(_polynomial(t, for_ratio), x, lambda r: r * r + r / x - 1)
    # The first term carries the whole slope, which leaves the log free to join a running product.
    smooth = with_derivative(_polynomial(t, for_log) - x, x, lambda _: -ratio - 2 / x)
    return smooth - log(held(x * x * w)), ratio


@cache
def _bessel_coefficients() -> tuple[list[float], list[float]]:
    """Chebyshev interpolants of SciPy's functions in w, with both asymptotes divided out."""
    from scipy.special import k0e, k1e

    t = chebyshev.chebpts1(24)
    w = (t + 1) * _W_MAX / 2
    x = (_BEND / w - _BEND) ** 2
    # At these nodes the polynomials are orthogonal, so interpolation is a sum and needs no solver.
    basis = chebyshev.chebvander(t, len(t) - 1)
    for_log, for_ratio = (
        chebyshev.cheb2poly((basis * y[:, None]).sum(axis=0) / (basis**2).sum(axis=0)).tolist()
        for y in (np.log(k1e(x) * x * w), k0e(x) / k1e(x))
    )
    return for_log, for_ratio
