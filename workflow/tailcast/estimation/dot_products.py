"""Dot products that are summed in a fixed order.

BLAS chooses the order by the shapes of its arguments, so a window's result would depend on the
size of its block. Here every product is summed as four interleaved running sums, one in each lane.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from tailcast.estimation.native import Function
from tailcast.estimation.symbols import as_symbol, variable
from tailcast.estimation.vectors import DOUBLE, INTEGER, Writer

_SUMS = 4


class _Arrays(NamedTuple):
    sizes: np.ndarray  # the windows, the rows of x and y, their lengths, and the days to sum
    x: np.ndarray
    y: np.ndarray
    sums: np.ndarray  # window by row of x by row of y by running sum


def dot_products(x: np.ndarray, y: np.ndarray, days: int) -> np.ndarray:
    """x @ y.T for each window, over the first `days` of arrays of window by row by day."""
    (windows, x_rows, x_days), (_, y_rows, y_days) = x.shape, y.shape
    if len(y) != windows or min(x_days, y_days) < days:
        raise ValueError(f"arrays of the shapes {x.shape} and {y.shape} have no dot products")
    sizes = np.array([windows, x_rows, y_rows, x_days, y_days, days], np.int64)
    x, y = np.ascontiguousarray(x, float), np.ascontiguousarray(y, float)
    sums = np.empty((windows, x_rows, y_rows, _SUMS))
    _kernel().on(*_Arrays(sizes, x, y, sums))()

    a, b, c, d = sums.transpose(3, 0, 1, 2)
    for t in range(days - days % _SUMS, days):
        a += x[:, :, None, t] * y[:, None, :, t]
    return (a + b) + (c + d)


@cache
def _kernel() -> Function:
    return Function(_write)


def _write() -> str:
    code = Writer(_Arrays._fields, _SUMS, fuse=False)
    sizes = code.array("sizes", INTEGER)
    windows, x_rows, y_rows, x_days, y_days, days = (sizes[i] for i in range(6))
    xs, ys = code.array("x", DOUBLE, x_rows, x_days), code.array("y", DOUBLE, y_rows, y_days)
    sums = code.vectors("sums", x_rows, y_rows)
    x, y, total = (variable(name, 0) for name in ("x", "y", "total"))

    with code.each(windows) as window, code.each(x_rows) as i, code.each(y_rows) as j:
        code.assign({total: as_symbol(0)}, {})
        with code.each(code.whole_vectors(days), step=_SUMS) as t:
            factors = {x: xs.vector((window, i, t), _SUMS), y: ys.vector((window, j, t), _SUMS)}
            code.assign({total: total + x * y}, factors)
        (sums[window, i, j],) = code.compute([total], {})
    return code.text()
