"""The dynamic quantile test: can anything known yesterday predict today's hit?"""

from itertools import combinations_with_replacement

import numpy as np

from tailcast.evaluation.sequences import HitSequences

LAGS = 4
FEWEST_DAYS = 12  # The first four days supply the lags, and the rest outnumber seven regressors.
_COLLINEAR = 1e-10


def dynamic_quantile(hits: HitSequences, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """DQ = y'X (X'X)^-1 X'y / (level (1 - level)) and its degrees of freedom, for each sequence.

    Engle and Manganelli (2004). From the fifth day on, y is hit - level, and X holds a constant,
    the rows of `known` (one value a day each) and four lagged hits. A regressor that the others
    already span is left out, and takes its degree of freedom with it. The statistic is NaN if
    there is no hit or no quiet day, where the bare formula would pass a VaR that is never hit.
    """
    draws = len(hits.count)
    if hits.days < FEWEST_DAYS:
        return np.full(draws, np.nan), np.zeros(draws, dtype=int)
    explained, rank = _explained_squares(_cross_products(hits, _standardised(known[:, LAGS:])))
    defined = (hits.count > 0) & (hits.count < hits.days)
    return np.where(defined, explained / (hits.level * (1 - hits.level)), np.nan), rank


def _standardised(known: np.ndarray) -> np.ndarray:
    """Rows with mean 0 and variance 1. One that is constant up to rounding becomes all zero."""
    spread = known.std(axis=1, keepdims=True)
    varies = spread > _COLLINEAR * np.abs(known).max(axis=1, keepdims=True)
    return (known - known.mean(axis=1, keepdims=True)) / np.where(varies, spread, np.inf)


def _cross_products(hits: HitSequences, known: np.ndarray) -> np.ndarray:
    """[X y]'[X y], with the sequences along the last axis, without ever forming X."""
    fixed = np.vstack([np.ones(known.shape[1]), known])
    size = len(fixed) + LAGS + 1
    slot = {lag: size - 1 - lag for lag in range(LAGS + 1)}  # Lag 0 is the regressand, so last.
    products = np.empty((size, size, len(hits.count)))
    products[: len(fixed), : len(fixed)] = np.einsum("it,jt->ij", fixed, fixed)[:, :, None]

    bits = _lagged_bits(hits)
    for j, k in combinations_with_replacement(slot, 2):
        both = np.bitwise_count(bits[j] & bits[k]).sum(axis=0, dtype=np.uint32)
        products[slot[j], slot[k]] = products[slot[k], slot[j]] = both

    # Indexed by day number, and zero on days outside the regression and on the padding.
    by_day = np.zeros((len(known), hits.days + LAGS + 2))
    by_day[:, LAGS + 1 : hits.days + 1] = known
    for lag, i in slot.items():
        products[0, i] = products[i, 0] = products[i, i]
        for j, values in enumerate(by_day, start=1):
            products[j, i] = products[i, j] = values[lag:].take(hits.times).sum(axis=0)

    # Turn the hit into hit - level.
    products[-1] -= hits.level * products[0]
    products[:, -1] -= hits.level * products[:, 0]
    return products


def _lagged_bits(hits: HitSequences) -> list[np.ndarray]:
    """The hit at lags 0 to 4, packed 64 days to a word so that a product of two is a bit count."""
    draws, rows = len(hits.count), hits.days - LAGS
    words = rows // 64 + 1
    dense = np.zeros((draws, 64 * (words + 1)), dtype=bool)
    dense.ravel()[hits.times + (np.arange(draws) * dense.shape[1] - 1)] = True
    packed = np.packbits(dense, axis=1, bitorder="little").view("<u8").T.copy()
    inside = np.packbits(np.arange(64 * words) < rows, bitorder="little").view("<u8")[:, None]
    return [
        (packed[:-1] >> skip | packed[1:] << (64 - skip)) & inside for skip in range(LAGS, -1, -1)
    ]


def _explained_squares(products: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """y'X (X'X)^- X'y and the rank of X, by partialling out one regressor after another."""
    explained = np.zeros(products.shape[-1])
    rank = np.zeros(products.shape[-1], dtype=int)
    negligible = _COLLINEAR * products[0, 0]
    while len(products) > 1:
        pivot, others = products[0, 0], products[0, 1:]
        informative = pivot > negligible
        slopes = others / np.where(informative, pivot, np.inf)
        explained += slopes[-1] * others[-1]
        rank += informative
        products = products[1:, 1:] - slopes[:, None] * others
    return explained, rank
