"""The loops that run along a window. Arrays are day by window position.

A path has one more position than its window: position t is known before the window's day t, and
the last belongs to the day being forecast. Rows never mix, so a day is the same in any block.
"""

import numpy as np

from tailcast.estimation.jit import jit

FAST, MEDIUM, SLOW = 0.6, 0.9, 0.98  # decays of the averages of size
# The weights of those three averages and of the window's mean in the base volatility.
CLOSES_ALONE = (0.05, 0.45, 0.38, 0.12)
WITH_MEASURE = (0.30, 0.42, 0.20, 0.08)
JUMP = 5.0  # a size of more than this many base volatilities counts for less
SIGNALS = ("level", "fast", "slow", "mean", "squares", "fast_sign", "slow_sign", "weekday", "echo")
EVEN_SIGNALS, ODD_SIGNALS = [1, 2, 3, 4, 7, 8], [5, 6]  # the odd ones follow the returns' sign
WEEKDAY, ECHO = 7, 8  # the two that follow the calendar


@jit
def dot(x: np.ndarray, y: np.ndarray) -> float:
    """Four running sums are four times as fast as one. BLAS might round by a block's shape."""
    a = b = c = d = 0.0
    for group in range(len(x) // 4):
        t = 4 * group
        a += x[t] * y[t]
        b += x[t + 1] * y[t + 1]
        c += x[t + 2] * y[t + 2]
        d += x[t + 3] * y[t + 3]
    for t in range(len(x) // 4 * 4, len(x)):
        a += x[t] * y[t]
    return (a + b) + (c + d)


@jit
def base_volatility(
    r: np.ndarray, size: np.ndarray, measured: np.ndarray, traded: np.ndarray, signals: np.ndarray
) -> np.ndarray:
    """The path of the base volatility. Also fills in the first seven `SIGNALS`.

    `r` and `size` are in units of the window's mean absolute return. All rest during a halt.
    """
    days, length = r.shape
    base = np.empty((days, length + 1))
    for i in range(days):
        fast = medium = slow = 1.0
        squares, fast_sign, slow_sign = 1.7, 0.0, 0.0
        share = measured[i, 0]  # of the latest days, those that have a range or realized variance
        for t in range(length + 1):
            averages = (fast, medium, slow, 1.0)
            sd = 0.0
            for k in range(4):
                sd += averages[k] * (share * WITH_MEASURE[k] + (1 - share) * CLOSES_ALONE[k])
            base[i, t], inverse = sd, 1 / sd
            signals[i, 0, t] = 1
            signals[i, 1, t] = fast * inverse - 1
            signals[i, 2, t] = slow * inverse - 1
            signals[i, 3, t] = min(inverse, 3.0) - 1
            signals[i, 4, t] = np.sqrt(squares) * inverse - 1.3
            signals[i, 5, t] = fast_sign * inverse
            signals[i, 6, t] = slow_sign * inverse
            if t == length or not traded[i, t]:
                continue
            x, move = size[i, t], r[i, t]
            if x > JUMP * sd:
                x = np.sqrt(JUMP * sd * x)
            if abs(move) > JUMP * sd:
                move = np.copysign(np.sqrt(JUMP * sd * abs(move)), move)
            fast = FAST * fast + (1 - FAST) * x
            medium = MEDIUM * medium + (1 - MEDIUM) * x
            slow = SLOW * slow + (1 - SLOW) * x
            squares = 0.93 * squares + 0.07 * move * move
            fast_sign = 0.7 * fast_sign + 0.3 * move
            slow_sign = 0.93 * slow_sign + 0.07 * move
            share = 0.7 * share + 0.3 * measured[i, t]
    return base


@jit
def averages(x: np.ndarray, decay: float) -> np.ndarray:
    """The exponential average of x before each day of the window."""
    before = np.zeros_like(x)
    for i in range(len(x)):
        average = 0.0
        for t in range(x.shape[1]):
            before[i, t] = average
            average = decay * average + (1 - decay) * x[i, t]
    return before


@jit
def weekday_means(x: np.ndarray, dates: np.ndarray, prior_days: float) -> np.ndarray:
    """The path of the mean of x on earlier days of the same weekday, shrunk towards zero."""
    days, length = x.shape
    path = np.empty((days, length + 1))
    for i in range(days):
        total, count = np.zeros(7), np.zeros(7)
        for t in range(length + 1):
            day = dates[i, t] % 7
            path[i, t] = total[day] / (count[day] + prior_days)
            if t < length:
                total[day] += x[i, t]
                count[day] += 1
    return path


@jit
def echoes(x: np.ndarray, dates: np.ndarray, lags: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The path of the weighted sum of x at `lags`, which like `dates` count calendar days."""
    days, length = x.shape
    path = np.empty((days, length + 1))
    for i in range(days):
        first = dates[i, 0]
        span = dates[i, length] - first + 1
        by_date, total = np.zeros(span), np.zeros(span)
        for t in range(length):
            by_date[dates[i, t] - first] = x[i, t]
        for k in range(len(lags)):
            later, weight = total[lags[k] :], weights[k]
            for date in range(len(later)):
                later[date] += weight * by_date[date]
        for t in range(length + 1):
            path[i, t] = total[dates[i, t] - first]
    return path


@jit
def cross_products(
    signals: np.ndarray, y: np.ndarray, traded: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """X'X and X'y of each window's regression of y on the signals, over the traded days."""
    days, count, length = len(y), signals.shape[1], y.shape[1]
    xx, xy = np.empty((days, count, count)), np.empty((days, count))
    x = np.empty(length)
    for i in range(days):
        for j in range(count):
            for t in range(length):
                x[t] = signals[i, j, t] * traded[i, t]
            xy[i, j] = dot(x, y[i])
            for k in range(j + 1):
                xx[i, j, k] = xx[i, k, j] = dot(x, signals[i, k])
    return xx, xy


@jit
def adjusted(base: np.ndarray, signals: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The base times v + sqrt(1 + v^2), which is about 1 + v and positive, for v = X b."""
    path = np.zeros_like(base)
    for i in range(len(base)):
        v = path[i]
        for k in range(slopes.shape[1]):
            slope = slopes[i, k]
            for t in range(len(v)):
                v[t] += slope * signals[i, k, t]
        for t in range(len(v)):
            v[t] = base[i, t] * (v[t] + np.sqrt(1 + v[t] * v[t]))
    return path


@jit
def weighted_sums(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """x @ weights.T."""
    sums = np.empty((len(x), len(weights)))
    for i in range(len(x)):
        for k in range(len(weights)):
            sums[i, k] = dot(x[i], weights[k])
    return sums
