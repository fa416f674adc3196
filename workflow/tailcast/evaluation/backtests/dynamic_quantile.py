"""The dynamic quantile test: can anything known yesterday predict today's hit?"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import chdtrc

from tailcast.evaluation.backtests.outcome import BacktestInput, Outcome, constant_hits, ranked
from tailcast.evaluation.backtests.sequences import HitSequences, count_true
from tailcast.evaluation.groups import Group
from tailcast.evaluation.monte_carlo import sorted_null

LAGS = 4
FEWEST_DAYS = 12  # The first four days supply the lags, and the rest outnumber seven regressors.
_DAILY_LAGS = range(LAGS, -1, -1)
_COLLINEAR = 1e-10


def daily_outcome(given: BacktestInput) -> Outcome:
    group, settings = given.group, given.settings
    known = _regressors(group, settings.squared_return)
    draws = given.independent_draws() if settings.simulations else None
    statistics, ranks = _observed_and_simulated(group.hit, group.level, known, draws)
    statistic, df, regressors = float(statistics[0]), int(ranks[0]), 1 + len(known) + LAGS
    if np.isnan(statistic):
        return Outcome(df=regressors)
    notes = []
    if df < regressors:
        notes.append(f"{regressors - df} of {regressors} regressors are redundant and left out")
    null = sorted_null(statistics[1:])
    mc_p_value, few = ranked(statistic, null, given.tie_break, settings.simulations)
    if few:
        notes.append(few)
    return Outcome(statistic, chdtrc(df, statistic), mc_p_value, df, "; ".join(notes))


def overlapping_outcome(given: BacktestInput) -> Outcome:
    group = given.group
    known = _regressors(group, given.settings.squared_return)
    hits = HitSequences.observed(group.hit, group.level, group.overlap)
    draws, _ = given.overlapping_draws()
    null = sorted_null(_overlapping_dynamic_quantile(draws, known))
    return given.ranked_outcome(_overlapping_dynamic_quantile(hits, known)[0], null)


def why_undefined(group: Group) -> str:
    days = FEWEST_DAYS if group.overlap == 1 else FEWEST_DAYS + group.overlap
    return constant_hits(group) or f"needs {days} days"


def _regressors(group: Group, squared_return: bool) -> np.ndarray:
    """What is known when each forecast is made: its VaR, and perhaps the latest squared return."""
    if squared_return:
        return np.array([group.var, np.roll(group.loss, group.overlap) ** 2])
    return group.var[None, :]


def dynamic_quantile(hits: HitSequences, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """DQ = y'X (X'X)^-1 X'y / (level (1 - level)) and its degrees of freedom, for each sequence.

    Engle and Manganelli (2004). From the fifth day on, y is hit - level, and X holds a constant,
    the rows of `known` (one value a day each) and four lagged hits. A regressor that is collinear
    with the others is left out, which removes a degree of freedom. The statistic is NaN if
    there is no hit or no quiet day, where the formula alone would accept a VaR that is never hit.
    """
    draws = len(hits.count)
    if hits.days < FEWEST_DAYS:
        return np.full(draws, np.nan), np.zeros(draws, dtype=int)
    products = _cross_products(
        hits, _standardised(known[:, LAGS:]), _DAILY_LAGS, _lag_products(hits)
    )
    return _statistic(products, hits.count, hits.days, hits.level)


def _observed_and_simulated(
    hit: np.ndarray, level: float, known: np.ndarray, draws: HitSequences | None
) -> tuple[np.ndarray, np.ndarray]:
    """`dynamic_quantile` of the observed `hit`, followed by that of each of the `draws`."""
    days, counts = len(hit), np.array([np.count_nonzero(hit)])
    if days < FEWEST_DAYS:
        return np.array([np.nan]), np.array([0])
    known = _standardised(known[:, LAGS:])
    lagged = [hit[LAGS - lag : days - lag] for lag in _DAILY_LAGS]
    columns = np.array([np.ones(days - LAGS), *known, *lagged[:-1], lagged[-1] - level])
    products = (columns @ columns.T)[:, :, None]
    if draws is not None:
        simulated = _cross_products(draws, known, _DAILY_LAGS, _lag_products(draws))
        products, counts = np.dstack([products, simulated]), np.append(counts, draws.count)
    return _statistic(products, counts, days, level)


def _overlapping_dynamic_quantile(hits: HitSequences, known: np.ndarray) -> np.ndarray:
    """DQ with one lagged hit: the latest that is known when the forecast is made."""
    lag, pairs = hits.overlap, hits.pairs
    if hits.days < lag + FEWEST_DAYS:
        return np.full(len(pairs), np.nan)
    earlier, later = (
        count_true(hits.times <= hits.days - lag),
        hits.count - count_true(hits.times <= lag),
    )
    lag_products = np.array([[earlier, pairs], [pairs, later]])
    products = _cross_products(hits, _standardised(known[:, lag:]), [lag, 0], lag_products)
    return _statistic(products, hits.count, hits.days, hits.level)[0]


def _statistic(
    products: np.ndarray, counts: np.ndarray, days: int, level: float
) -> tuple[np.ndarray, np.ndarray]:
    explained, rank = _explained_squares(products)
    defined = (counts > 0) & (counts < days)
    return np.where(defined, explained / (level * (1 - level)), np.nan), rank


def _standardised(known: np.ndarray) -> np.ndarray:
    """Rows with mean 0 and variance 1. One that is constant up to rounding becomes all zero."""
    spread = known.std(axis=1, keepdims=True)
    varies = spread > _COLLINEAR * np.abs(known).max(axis=1, keepdims=True)
    return (known - known.mean(axis=1, keepdims=True)) / np.where(varies, spread, np.inf)


def _cross_products(
    hits: HitSequences, known: np.ndarray, lags: Sequence[int], lag_products: np.ndarray
) -> np.ndarray:
    """[X y]'[X y], with the sequences along the last axis, without ever forming X.

    `known` is standardised and covers the regression's days. `lags` fall to 0,
    which is the regressand, and `lag_products` are those of the lagged hits.
    """
    longest = lags[0]
    first = 1 + len(known)
    products = np.zeros((first + len(lags), first + len(lags), len(hits.count)))
    products[0, 0] = known.shape[1]
    products[1:first, 1:first] = (known @ known.T)[:, :, None]
    products[first:, first:] = lag_products
    products[0, first:] = products[first:, 0] = lag_products.diagonal().T  # since hit^2 = hit

    # Indexed by day number, and zero on days outside the regression and on the padding.
    by_day = np.zeros((len(known), hits.days + longest + 2))
    by_day[:, longest + 1 : hits.days + 1] = known
    day_numbers = np.arange(hits.days + 2)[:, None]
    for j, values in enumerate(by_day, start=1):
        # Looking up a row with all the lags is twice as fast as looking up each lag.
        later = values[day_numbers + lags[:-1]]
        products[j, first:-1] = later.take(hits.times, axis=0).sum(axis=0).T
        products[j, -1] = values.take(hits.times).sum(axis=0)
        products[first:, j] = products[j, first:]

    # Turn the hit into hit - level.
    products[-1] -= hits.level * products[0]
    products[:, -1] -= hits.level * products[:, 0]
    return products


def _lag_products(hits: HitSequences) -> np.ndarray:
    """The sums of hit(t - j) hit(t - k) over the regression's days t, for j and k from 4 to 0.

    Over all t, with no hits outside the sample, that is the number of pairs of hits |j - k| days
    apart. The days before and after the regression's are then taken off again. What they add
    depends only on the hits of the first four days and of the last four.
    """
    lags = np.arange(LAGS + 1)
    products = _close_pairs(hits).take(np.abs(lags[:, None] - lags), axis=0)
    # The hits of these eight days are the bits of a number, with the earliest day in the lowest.
    bit_of_day = np.zeros((2, hits.days + 2), dtype=np.intp)
    bit_of_day[0, 1 : LAGS + 1] = 1 << lags[:LAGS]
    bit_of_day[1, hits.days + 1 - LAGS : -1] = 1 << (LAGS + lags[:LAGS])
    pattern = bit_of_day[0].take(hits.times[:LAGS]).sum(axis=0)
    pattern += bit_of_day[1].take(hits.latest(LAGS)).sum(axis=0)
    products -= _edge_products().take(pattern, axis=-1)
    return products


def _close_pairs(hits: HitSequences) -> np.ndarray:
    """The number of pairs of hits 0, 1, ... 4 days apart. Narrow integers make it fast."""
    times = hits.times.astype(np.min_scalar_type(hits.days + 1))
    far = LAGS + 1
    gaps = np.minimum(times[1:] - times[:-1], far).astype(np.uint8)
    gaps += ~hits.is_hit[1:] * np.uint8(far)
    pairs = np.zeros((LAGS + 1, len(hits.count)))
    pairs[0] = hits.count
    distance = gaps
    for back in range(1, LAGS + 1):  # `distance` is from a hit to the one `back` places before it
        for days in range(back, LAGS + 1):
            pairs[days] += count_true(distance == days)
        distance = distance[:-1] + gaps[back:]
        if distance.min(initial=far) > LAGS:
            break
    return pairs


@cache
def _edge_products() -> np.ndarray:
    """What the days before and after the regression add, for each pattern of `_lag_products`."""
    patterns = (np.arange(2**LAGS)[:, None] >> np.arange(LAGS)) & 1
    padded = np.pad(patterns.astype(float), ((0, 0), (LAGS, LAGS)))
    rows = np.lib.stride_tricks.sliding_window_view(padded, LAGS + 1, axis=1)
    before = np.einsum("ptj,ptk->jkp", rows[:, :LAGS], rows[:, :LAGS])
    after = np.einsum("ptj,ptk->jkp", rows[:, LAGS:], rows[:, LAGS:])
    return (after[..., None] + before[..., None, :]).reshape(LAGS + 1, LAGS + 1, -1)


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
        products = products[1:, 1:]
        products -= slopes[:, None] * others
    return explained, rank
