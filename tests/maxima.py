"""How far rolling fits fall below the best of 20 random starts optimised by SciPy."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
from greenlet import getcurrent, greenlet
from scipy.optimize import minimize

from samples import public_series
from tailcast.estimation.rolling import fit
from tailcast.models import garch, nig_dcs, realized_garch, realized_moments
from tailcast.rolling.history import Block
from tailcast.rolling.inputs import Inputs

DAYS = 224


@dataclass(frozen=True)
class Case:
    fit: Callable  # from a block and a random generator to its fits
    samples: list  # series, window, first day
    target: float = 0.9


def _garch(distribution, equation="garch"):
    return lambda block, _: fit(garch.recursion_of(distribution, equation), garch.windows(block))


def _realized(distribution, measure):
    return lambda block, _: realized_garch.fit_block(block, distribution, measure)


def _slot(minutes, four_states=False):
    def one_at_random(block, rng):
        place = rng.integers(len(block.history.slots(minutes)))
        if four_states:
            return fit(
                nig_dcs.Daily(),
                next(islice(nig_dcs.bootstrap_windows(block, minutes), place, None))[1],
            )
        return fit(nig_dcs.Slot(), next(islice(nig_dcs.slot_windows(block, minutes), place, None)))

    return one_at_random


_BARS = [("dax_bars", 1456, "2017-01-01"), ("shanghai_bars", 750, "2018-02-01")]
_DAILY = [("shanghai", 1455, "2016-01-04"), ("shenzhen", 1456, "2015-01-05")]
_SHORT = [
    ("ibm", 250, "2008-01-01"),
    ("dax_bars", 250, "2014-01-01"),
    ("shanghai_bars", 250, "2016-06-01"),
    ("csi300_bars", 250, "2021-01-01"),
]
CASES = {
    **{
        f"garch-{distribution}": Case(_garch(distribution), _DAILY)
        for distribution in ("normal", "t", "ged")
    },
    **{
        f"{equation}-sstd": Case(_garch("sstd", equation), _DAILY + _SHORT)
        for equation in ("gjr", "egarch", "aparch")
    },
    "heavy": Case(lambda block, _: fit(garch.Heavy(), garch.windows(block, True)), _SHORT),
    "nig-dcs": Case(lambda block, _: nig_dcs.fit_daily(block), _BARS + _DAILY),
    **{f"nig-dcs-{m}min": Case(_slot(m), _BARS) for m in (10, 20, 30, 40)},
    "nig-dcs-30min-bootstrap": Case(_slot(30, four_states=True), _BARS),
    **{
        f"rgarch-{distribution}-{x}": Case(_realized(distribution, x), _BARS)
        for x in ("rv", "rrv")
        for distribution in ("sstd", "ged", "nig")
    },
    "rg": Case(_realized("normal", "rv"), _SHORT),
    "rg-sk": Case(lambda block, _: realized_moments.fit_block(block, False), _SHORT, 0.8),
    "rg-rsrk": Case(lambda block, _: realized_moments.fit_block(block, True), _SHORT, 0.8),
}


def best_of_random_starts(likelihood, row, rng):
    parameters = likelihood.recursion.parameters
    low, high = np.array([p.starts for p in parameters]).T
    width = high - low  # SciPy works in units of the starting ranges

    bounds = (np.array([p.bounds for p in parameters]) - low[:, None]) / width[:, None]
    ask, heights = getcurrent().switch, []

    def optimise(u):
        heights.append(-minimize(ask, u, jac=True, bounds=bounds, method="L-BFGS-B").fun)

    # The searches take turns, so that one kernel call answers all of them.
    searches = [greenlet(optimise) for _ in range(20)]
    asked = {each: each.switch(rng.random(len(low))) for each in searches}
    while asked := {each: u for each, u in asked.items() if not each.dead}:
        points = low + width * np.array(list(asked.values()))
        values, gradients = likelihood(points, np.full(len(asked), row))
        for each, value, gradient in zip(list(asked), values, gradients, strict=True):
            finite = np.isfinite(gradient.sum() + value)
            asked[each] = each.switch((-value, -gradient * width) if finite else (1e10, 0 * low))
    return max(heights)


def shortfalls(folder, model, windows, seed=0):
    """For about `windows` random windows of real data. A sum of slots has a random slot tested."""
    case, rng, gaps = CASES[model], np.random.default_rng(seed), []
    for name, window, start in case.samples:
        history = Inputs(public_series(folder, name)).realized
        first = history.dates.searchsorted(pd.Timestamp(start))
        block = Block(history, window, range(first, first + DAYS))
        for _ in range(-(-windows // (5 * len(case.samples)))):
            fits = case.fit(block, rng)
            for row in rng.choice(DAYS, 5, replace=False):
                gaps.append(best_of_random_starts(fits.likelihood, row, rng) - fits["loglik"][row])
    return np.array(gaps)
