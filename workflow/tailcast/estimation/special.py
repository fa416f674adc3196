"""Special functions for formulas, as branch-free polynomials.

A call into the C library handles one number at a time. Written out as arithmetic, the same
function runs on every lane of a vector register at once.
"""

import math
from collections.abc import Sequence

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
# x e^x K0(x) and x e^x K1(x) as ratios of polynomials in sqrt(x), with one denominator. The
# coefficients are a least-squares fit to SciPy's functions, reweighted to even out the error.
_K0 = (
    -2.85327454370579e-05, 0.0126109465382222, 10.6061660825748, 548.534997921341,
    7918.44756375159, 44340.6852033202, 117734.442136829, 174368.321290054,
    160540.303232838, 94666.954108125, 34224.4190567519, 6383.80154008723,
)  # fmt: skip
_K1 = (
    0.999999862624473, 75.462363229974, 1540.33736403241, 12516.8094919037,
    50522.0638363484, 120632.915588381, 193697.792861186, 220907.513659842,
    177652.232555712, 97858.865766664, 34224.4188946253, 6383.80154047274,
)  # fmt: skip
_DENOMINATOR = (
    1, 75.4623498808363, 1539.33787439504, 12441.3424586191,
    48987.9163819193, 108445.879636227, 148290.213348684, 131505.932428898,
    76169.9959855935, 27307.1355388556, 5093.53668810109,
)  # fmt: skip


def _polynomial(x: Symbol, coefficients: Sequence[float]) -> Symbol:
    """Estrin's scheme, whose chain of dependent operations is far shorter than Horner's."""
    terms: list[Value] = list(coefficients)
    while len(terms) > 1:
        pairs = [terms[i] + terms[i + 1] * x for i in range(0, len(terms) - 1, 2)]
        terms, x = [*pairs, *terms[2 * len(pairs) :]], x * x
    return as_symbol(terms[0])


def exp(x: Symbol) -> Symbol:
    return _exp(clip(x, -700, 700), x)


def exp_of_bounded(x: Symbol) -> Symbol:
    """A faster `exp`, for an x that cannot leave the range from -700 to 700."""
    return _exp(x, x)


def _exp(bounded: Symbol, x: Symbol) -> Symbol:
    """e^x = 2^k e^r with |r| <= ln(2) / 2."""
    k = node("round", bounded * (1 / math.log(2)))
    series = _polynomial(bounded - k * math.log(2), [1 / math.factorial(i) for i in range(12)])
    return with_derivative(series * node("power_of_two", k), x, lambda y: y)


def log(x: Symbol) -> Symbol:
    """ln x = k ln 2 + ln m, where x = 2^k m and m is near 1."""
    value = node("exponent", x) * math.log(2) + log_near_one(node("mantissa", x))
    return with_derivative(where(x > 0, value, math.nan), x, lambda _: 1 / x, name="log")


def log_near_one(m: Symbol) -> Symbol:
    """ln m = 2 atanh((m - 1) / (m + 1)), for m between sqrt(1/2) and sqrt(2)."""
    s = (m - 1) / (m + 1)
    return s * _polynomial(s * s, [2 / (2 * i + 1) for i in range(9)])


def log_gamma(x: Symbol) -> Symbol:
    """Stirling's series at x + 8, brought back by the recurrence of the gamma function."""
    y = x + 8
    series = _polynomial(1 / y**2, [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360])
    rising = math.prod((x + i for i in range(1, 8)), start=x)
    return (y - 0.5) * log(y) - y + math.log(2 * math.pi) / 2 + series / y - log(rising)


def bessel_terms(x: Symbol) -> tuple[Symbol, Symbol]:
    """ln(K1(x) / x) and K0(x) / K1(x), to 1e-10 from SMALLEST_BESSEL_ARGUMENT up."""
    k0, k1, denominator = (_polynomial(sqrt(x), c) for c in (_K0, _K1, _DENOMINATOR))
    ratio = with_derivative(k0 / k1, x, lambda r: r * r + r / x - 1)
    # The first term carries the whole derivative, so that `log_sums` can take out the log.
    linear = with_derivative(-x, x, lambda _: -ratio - 2 / x)
    return linear - log(held(x * x * denominator / k1)), ratio
