"""DCC-FHS several days ahead: paths through the margins and the correlations.

Each path has a Q of its own, too costly to factorise on every day. But k days ahead

    Q = C + sum over the path's earlier days j of a b^(k - 1 - j) z[j] z[j]'

where C = (1 - a - b) (1 + b + ... + b^(k - 1)) S + b^k Q[0] is the same on all paths. So C's factor
times a day's shocks e, plus each earlier sqrt(a b^(k - 1 - j)) z[j] with a random sign, has exactly
the covariance Q. The signs take the size of that e, so that a wild day is wild in all directions.
"""

import numpy as np

from tailcast.estimation.rolling import wanted_rows
from tailcast.estimation.simulation import PATHS
from tailcast.models.dcc import RUIN, DayState, Margins, day_states, from_scenarios
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive


def ahead(block: Block, predictive: Predictive, horizon: int) -> Predictive:
    """The weights stay those of the evening before the first day, and are restored daily."""
    rows, copied = wanted_rows(block.wanted, len(block))
    days = zip(day_states(block, predictive.parameters), block.seeds()[rows], strict=True)
    ordered = [np.sort(simulate(day, horizon, np.random.default_rng(seed))) for day, seed in days]
    return from_scenarios(np.array(ordered)[copied], predictive.status, predictive.parameters)


def simulate(evening: DayState, horizon: int, generator: np.random.Generator) -> np.ndarray:
    """The portfolio's log return over `horizon` days, on each path.

    Arrays are by asset and path. Single precision is far finer than the simulation's noise.
    """
    dcc, weights = evening.correlations, _single(evening.weights)
    a, b = float(dcc.a), float(dcc.b)
    m = Margins(**{name: _single(x)[:, None] for name, x in vars(evening.margins).items()})
    sizes = _single(np.sqrt((dcc.shocks**2).mean(axis=1) / (dcc.shocks**2).mean()))
    evenly = np.arange(PATHS) * len(sizes) // PATHS  # each of the window's days equally often

    h, common = m.h, dcc.q
    earlier = np.empty((horizon, len(weights), PATHS), np.float32)
    own_diagonal = np.zeros_like(earlier[0])  # of the sum over j
    total = np.zeros(PATHS)
    for k in range(horizon):
        days = generator.permutation(evenly)
        signs = 2 * generator.integers(2, size=(k, PATHS), dtype=np.int8) - 1
        roots = _single(np.sqrt(a * b ** np.arange(k)[::-1]))
        z = _single(np.linalg.cholesky(common) @ dcc.shocks.T).take(days, axis=1)
        z += np.einsum("jp,jap->ap", roots[:, None] * signs * sizes[days], earlier[:k])
        z /= np.sqrt(_single(np.diag(common))[:, None] + own_diagonal)
        earlier[k] = z

        error = np.sqrt(h) * z
        total += np.log1p(np.maximum(weights @ np.expm1(m.mu + error), RUIN))
        news = (m.alpha + m.gamma * (error < 0)) * error**2
        h = np.maximum(m.omega + news + m.beta * h, m.least_h)
        common = (1 - a - b) * dcc.s + b * common
        own_diagonal = a * z**2 + b * own_diagonal
    return total


def _single(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)
