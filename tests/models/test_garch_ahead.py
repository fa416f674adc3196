"""The GARCH family over several days, against plain simulation and analytic variances."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from arch import arch_model
from numpy.testing import assert_allclose, assert_array_equal

import obvious
import tailcast
from samples import closes, first, one_window
from tailcast.models import garch

GJR = {"mu": 0.05, "omega": 0.04, "alpha": 0.03, "gamma": 0.15, "beta": 0.84, "nu": 7.0, "xi": 0.85}
LEVELS = np.array([0.01, 0.05])
SEEDS = 12  # whose mean has an error of about 0.5% at the 1% level


@cache
def returns():
    """They end on a fall, so that the variance has somewhere to go."""
    z = obvious.innovation("sstd", GJR).rvs(1500, np.random.default_rng(0))
    z[-1] = -3
    return obvious.simulate_equation("gjr", GJR, "sstd", z)


def fit_and_sums(horizon, columns=None, **options):
    block = one_window({"return": returns(), **(columns or {})})
    fitted = garch.garch(block, **options)
    runs = [garch.ahead(replace(block, seed=i), fitted, horizon, **options) for i in range(SEEDS)]
    return fitted, np.concatenate([run.scale[0] * run.distribution.ordered[0] for run in runs])


def assert_same_tails(ours, theirs):
    levels = [*LEVELS, *(1 - LEVELS)]
    assert_allclose(np.quantile(ours, levels), np.quantile(theirs, levels), rtol=0.025)


@pytest.mark.parametrize(
    ("equation", "distribution"),
    [("gjr", "sstd"), ("egarch", "sstd"), ("aparch", "t"), ("gjr", "fhs"), ("garch", "evt")],
)
def test_ten_days_match_a_plain_simulation(equation, distribution):
    fitted, ours = fit_and_sums(10, equation=equation, distribution=distribution)
    p, rng = first(fitted.parameters), np.random.default_rng(1)
    if distribution in garch.DISTRIBUTIONS:
        z = obvious.innovation(distribution, p).rvs(size=(10, 150_000), random_state=rng)
    else:
        z, distribution = (
            rng.choice(fitted.distribution.ordered[0].astype(float), (10, 150_000)),
            "normal",
        )
    paths = obvious.simulate_equation(equation, p, distribution, z, fitted.scale[0] ** 2)
    assert_same_tails(ours, paths.sum(axis=0))


def test_a_regressor_stays_at_its_last_value():
    x = np.append(np.abs(returns()[1:]) + np.random.default_rng(2).gamma(4, 1, 1499), 12)
    fitted, ours = fit_and_sums(
        10, {"regressor": x}, equation="gjr", distribution="sstd", regressor=True
    )
    p = first(fitted.parameters)
    assert p["regressor"] * 12 > 0.3
    z = obvious.innovation("sstd", p).rvs((10, 150_000), np.random.default_rng(3))
    paths = obvious.simulate_equation("gjr", p, "sstd", z, fitted.scale[0] ** 2, np.full(10, 12))
    assert_same_tails(ours, paths.sum(axis=0))


@pytest.mark.parametrize("horizon", [2, 60])
def test_the_variance_of_the_sum_is_that_of_arch_s_formula(horizon):
    r = returns()
    theirs = arch_model(r, o=1).fit(disp="off", backcast=r.var())
    _, ours = fit_and_sums(horizon, equation="gjr", distribution="normal")
    variances = theirs.forecast(horizon=horizon).variance.iloc[-1]
    assert ours.var() == pytest.approx(variances.sum(), rel=0.025)
    assert ours.mean() == pytest.approx(horizon * theirs.params["mu"], abs=0.01 * ours.std())


@pytest.mark.parametrize("model", ["t-fhs", "egarch-nig", "aparch-evt"])
def test_a_day_s_numbers_depend_on_the_seed_and_not_on_its_block(model):
    market = closes(returns()[:300] / 100)

    def var(**options):
        rows = tailcast.forecast(market, model, window=250, levels=0.01, horizon=10, **options)
        assert set(rows["scaling"]) == {"model"}
        return rows.set_index("date")["var"]

    whole = var()
    assert_array_equal(var(start=whole.index[37]), whole[37:])
    assert (var(seed=1) != whole).all()
