"""The kernel that runs the DCC filter through a window, and decorrelates each day's residuals.

    Q' = (1 - a - b) S + a z z' + b Q        e = inv(L) z, where L L' = R

Every day needs the Cholesky factor of its own Q. The kernel first finds Q on a group of consecutive
days, and then factorises all of those at once, with one day in each SIMD lane.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tailcast.estimation.native import Function
from tailcast.estimation.symbols import sqrt, variable
from tailcast.estimation.vectors import DOUBLE, INTEGER, Writer, whole_groups

_DAYS_AT_ONCE = 32  # their matrices should fit in the processor's cache


class _Arrays(NamedTuple):
    sizes: np.ndarray  # the number of assets, of days, and of days with the last group filled up
    slopes: np.ndarray  # a and b
    intercept: np.ndarray  # (1 - a - b) S
    z: np.ndarray  # asset by day
    q: np.ndarray  # its lower half moves on from day to day
    path: np.ndarray  # scratch space, asset by asset by lane: each day's Q, and then its factor
    e: np.ndarray  # asset by day


def decorrelate(z: np.ndarray, s: np.ndarray, a: float, b: float) -> tuple[np.ndarray, np.ndarray]:
    """The Q after the last day, and e. Both `z` and e are by asset and day."""
    assets, days = z.shape
    filled = np.zeros((assets, whole_groups(days, _DAYS_AT_ONCE)))
    filled[:, :days] = z
    arrays = _Arrays(
        sizes=np.array([assets, days, filled.shape[1]], np.int64),
        slopes=np.array([a, b], float),
        intercept=(1 - a - b) * s,
        z=filled,
        q=s.copy(),
        path=np.zeros((assets, assets, _DAYS_AT_ONCE)),
        e=np.empty_like(filled),
    )
    _kernel().on(*arrays)()
    return np.tril(arrays.q) + np.tril(arrays.q, -1).T, arrays.e[:, :days].copy()


@cache
def _kernel() -> Function:
    return Function(_write)


def _write() -> str:
    code = Writer(_Arrays._fields, _DAYS_AT_ONCE, fuse=False)
    with code.each(code.array("sizes", INTEGER)[1], step=_DAYS_AT_ONCE) as first_day:
        _write_recursion(code, first_day)
        _write_factorisation(code, first_day)
    return code.text()


def _write_recursion(code: Writer, first_day: Any) -> None:
    """Fill `path` with the lower half of Q, one number and one day at a time."""
    b, sizes, slopes = code.builder, code.array("sizes", INTEGER), code.array("slopes", DOUBLE)
    assets, remaining, lanes = sizes[0], b.sub(sizes[1], first_day), INTEGER(code.lanes)
    days = b.select(b.icmp_signed("<", remaining, lanes), remaining, lanes)
    q, intercept = code.array("q", DOUBLE, assets), code.array("intercept", DOUBLE, assets)
    z, path = code.array("z", DOUBLE, sizes[2]), code.array("path", DOUBLE, assets, lanes)
    alpha, beta = slopes[0], slopes[1]
    with b.goto_entry_block():
        today = b.alloca(DOUBLE)  # stays in a register, unlike q[i, j]

    with code.each(assets) as i, code.each(b.add(i, INTEGER(1))) as j:
        pull = intercept[i, j]
        b.store(q[i, j], today)
        with code.each(days) as lane:
            t = b.add(first_day, lane)
            path[i, j, lane] = b.load(today)
            news = b.fmul(b.fmul(alpha, z[i, t]), z[j, t])
            b.store(b.fadd(b.fadd(pull, news), b.fmul(beta, b.load(today))), today)
        q[i, j] = b.load(today)


def _write_factorisation(code: Writer, first_day: Any) -> None:
    """Cholesky's method, row by row, and forward substitution for e.

    The factor replaces Q in `path`, with its diagonal as reciprocals. It is the factor of Q and
    not of R, so z is multiplied by the root of Q's diagonal.
    """
    sizes, lanes = code.array("sizes", INTEGER), code.lanes
    path = code.vectors("path", sizes[0])
    z, e = code.array("z", DOUBLE, sizes[2]), code.array("e", DOUBLE, sizes[2])
    x, y, rest, shock = (variable(name, 0) for name in ("x", "y", "rest", "shock"))

    def reduce(i: Any, j: Any) -> None:
        """Set `rest` to Q[i, j] less the products of the factor's earlier columns."""
        code.assign({rest: x}, {x: path[i, j]})
        with code.each(j) as k:
            code.assign({rest: rest - x * y}, {x: path[i, k], y: path[j, k]})

    with code.each(sizes[0]) as i:
        code.assign({shock: x * sqrt(y)}, {x: z.vector((i, first_day), lanes), y: path[i, i]})
        with code.each(i) as j:
            reduce(i, j)
            (path[i, j],) = code.compute([rest * x], {x: path[j, j]})
            earlier = e.vector((j, first_day), lanes)
            code.assign({shock: shock - x * y}, {x: path[i, j], y: earlier})
        reduce(i, i)
        path[i, i], e[i, first_day] = code.compute([1 / sqrt(rest), shock * (1 / sqrt(rest))], {})
