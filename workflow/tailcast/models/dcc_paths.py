"""DCC-FHS several days ahead: paths through the margins and the correlations.

Each path has a Q of its own, too dear to factorise on every day. But k days ahead

    Q = C + sum over the path's earlier days j of a b^(k - 1 - j) z[j] z[j]'

where C = (1 - a - b) (1 + b + ... + b^(k - 1)) S + b^k Q[0] is the same on all paths. So C's factor
times a day's shocks e, plus each earlier sqrt(a b^(k - 1 - j)) z[j] with a random sign, has exactly
the covariance Q. The signs take the size of that e, so that a wild day is wild in all directions.
"""

import numpy as np
from numba import njit

from tailcast.distributions.empirical import DRAWS
from tailcast.models.dcc import RUIN, Evening, evenings, from_scenarios
from tailcast.rolling.history import Block
from tailcast.rolling.predictive import Predictive


def ahead(block: Block, predictive: Predictive, horizon: int) -> Predictive:
    """The weights stay those of the evening before the first day, and are restored daily."""
    days = zip(evenings(block, predictive.parameters), block.seeds(), strict=True)
    ordered = [np.sort(simulate(day, horizon, np.random.default_rng(seed))) for day, seed in days]
    return from_scenarios(np.array(ordered), predictive.status, predictive.parameters)


def simulate(evening: Evening, horizon: int, generator: np.random.Generator) -> np.ndarray:
    """The portfolio's log return over `horizon` days, on each of DRAWS paths."""
    m, dcc = evening.margins, evening.correlations
    size = np.sqrt((dcc.shocks**2).mean(axis=1))
    size /= np.sqrt((size**2).mean())
    common = dcc.q
    h = np.tile(m.h, (DRAWS, 1))
    own_diagonal = np.zeros_like(h)  # of the sum over j
    earlier = np.empty((horizon, *h.shape), np.float32)
    total = np.zeros(DRAWS)
    for k in range(horizon):
        days = generator.integers(len(dcc.shocks), size=DRAWS)
        signs = 2 * generator.integers(2, size=(DRAWS, k), dtype=np.int8) - 1
        z = (dcc.shocks @ np.linalg.cholesky(common).T)[days]
        _add_earlier(z, earlier, signs, size[days], np.sqrt(dcc.a * dcc.b ** np.arange(k)[::-1]))
        z /= np.sqrt(np.diag(common) + own_diagonal)
        earlier[k] = z

        error = np.sqrt(h) * z
        total += np.log1p(np.maximum(np.expm1(m.mu + error) @ evening.weights, RUIN))
        h = np.maximum(
            m.omega + (m.alpha + m.gamma * (error < 0)) * error**2 + m.beta * h, m.least_h
        )
        common = (1 - dcc.a - dcc.b) * dcc.s + dcc.b * common
        own_diagonal = dcc.a * z**2 + dcc.b * own_diagonal
    return total


@njit(cache=True, error_model="numpy")
def _add_earlier(
    z: np.ndarray, earlier: np.ndarray, signs: np.ndarray, size: np.ndarray, roots: np.ndarray
) -> None:
    for j in range(len(roots)):
        for path in range(len(z)):
            loading = roots[j] * signs[path, j] * size[path]
            for asset in range(z.shape[1]):
                z[path, asset] += loading * earlier[j, path, asset]
