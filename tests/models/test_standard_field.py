"""The textbook models against slow versions, arch, and simulated truths."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import obvious
import tailcast
from gradients import assert_exact_gradient
from samples import closes, first, one_window
from tailcast.models import caviar, garch
from tailcast.models.single_fits import of_garch

SKEWED = {"mu": 0.03, "nu": 6.0, "xi": 0.85}
TRUTHS = {
    "gjr": {"omega": 0.04, "alpha": 0.04, "gamma": 0.12, "beta": 0.85, **SKEWED},
    "egarch": {"omega": 0.01, "sign": -0.1, "size": 0.18, "beta": 0.95, **SKEWED},
    "aparch": {"omega": 0.04, "alpha": 0.1, "gamma": 0.4, "beta": 0.88, "delta": 1.3, **SKEWED},
}


@cache
def simulated(equation):
    z = obvious.innovation("sstd", SKEWED).rvs(20_000, np.random.default_rng(0))
    return obvious.simulate_equation(equation, TRUTHS[equation], "sstd", z)


def tomorrow(r, model, levels=0.01, **options):
    rows = tailcast.forecast(closes([*r, 0]), model, window=len(r), levels=levels, **options)
    return rows[["var", "es"]].to_numpy().squeeze()


def garch_fit(block, equation, distribution="sstd", **options):
    return of_garch(block, distribution, equation=equation, **options)


@pytest.mark.parametrize("equation", TRUTHS)
def test_an_equation_recovers_its_parameters_within_its_errors(equation):
    block = one_window({"return": simulated(equation)})
    found = garch_fit(block, equation)
    misses = {k: (found.estimates[k] - x) / found.errors[k] for k, x in TRUTHS[equation].items()}
    assert max(map(abs, misses.values())) < 3, misses
    assert found.errors["beta"] < 0.01


@pytest.mark.parametrize("distribution", ["sstd", "nig"])
@pytest.mark.parametrize("equation", TRUTHS)
def test_the_printed_equation_gives_the_same_variances_and_likelihood(equation, distribution):
    r = simulated(equation)[:1000] / 100
    block = one_window({"return": r})
    found = garch_fit(block, equation, distribution)
    p, rounded = found.estimates, 1e-3 if equation == "aparch" else 2e-5
    sd = np.sqrt(obvious.variances(equation, p, distribution, found.sd[0] ** 2, r))
    assert_allclose(found.sd, sd[:-1], rtol=rounded)
    assert garch.garch(block, distribution, equation=equation).scale[0] == pytest.approx(
        sd[-1], rel=rounded
    )
    densities = obvious.innovation(distribution, p).pdf((r - p["mu"]) / sd[:-1]) / sd[:-1]
    assert found.loglik == pytest.approx(np.log(densities).sum(), abs=0.01)
    assert_exact_gradient(garch.fit_block(block, garch.recursion_of(distribution, equation)))


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("gjr-t", {"dist": "t"}),
        (
            "gjr-sstd",
            {"dist": "skewt"},
        ),  # Hansen's distribution is Fernandez and Steel's, relabelled
        ("egarch-sstd", {"vol": "EGARCH", "dist": "skewt"}),
        ("aparch-ged", {"vol": "APARCH", "dist": "ged"}),
    ],
)
def test_var_agrees_with_arch(model, options):
    r = simulated(model.partition("-")[0])[:2000]
    theirs = arch_model(r, o=1, **options).fit(disp="off", backcast=r.var())
    distribution = theirs.model.distribution
    quantile = distribution.ppf(0.01, theirs.params.iloc[-distribution.num_params :].to_numpy())
    expected = -(theirs.params["mu"] + np.sqrt(theirs.forecast().variance.iloc[-1, 0]) * quantile)
    assert 100 * tomorrow(r / 100, model)[0] == pytest.approx(expected, rel=3e-3)


def test_gjr_s_bound_weighs_gamma_by_the_variance_below_zero():
    truth = {"mu": 0, "omega": 0.01, "alpha": 0.03, "gamma": 0.25, "beta": 0.85, "nu": 6, "xi": 0.7}
    z = obvious.innovation("sstd", truth).rvs(2000, np.random.default_rng(1))
    r = obvious.simulate_equation("gjr", truth, "sstd", z)
    p = first(garch.garch(one_window({"return": r}), "sstd", equation="gjr").parameters)
    kappa = obvious.expectation(lambda z: z * z * (z < 0), "sstd", p)
    assert kappa > 0.55
    assert p["alpha"] + kappa * p["gamma"] + p["beta"] == pytest.approx(p["raw_persistence"], 1e-5)


def test_fhs_and_evt_are_made_of_the_gaussian_fit_s_residuals():
    r = simulated("gjr")[:1000] / 100
    gaussian = garch.garch(one_window({"return": r}), "normal", equation="gjr")
    mu, sd = gaussian.location[0], gaussian.scale[0]
    losses = np.sort(-tailcast.fit(closes(r), "gjr-normal").residuals)[::-1]
    expected = np.array([losses[9], losses[:10].mean()]) * sd - mu
    assert_allclose(tomorrow(r, "gjr-fhs"), expected, rtol=1e-5)

    shape, _, scale = stats.genpareto.fit(losses[:100] - losses[100], floc=0)
    var = losses[100] + stats.genpareto.isf(0.1, shape, scale=scale)
    es = (var + scale - shape * losses[100]) / (1 - shape)
    assert_allclose(tomorrow(r, "gjr-evt"), np.array([var, es]) * sd - mu, rtol=1e-4)


def test_models_with_the_same_fit_share_it():
    garch.fit_block.cache_clear()
    models = ["gjr-fhs", "t-garch", "gjr-evt", "t-fhs", "gjr-normal"]
    tailcast.forecast(closes(simulated("gjr")[:260] / 100), models, window=250)
    assert garch.fit_block.cache_info().misses == 2


def driven_by(x, equation, slope):
    truth = TRUTHS[equation] | {"regressor": slope}
    truth["omega"] += max(0, -slope) * x.max()
    z = obvious.innovation("sstd", truth).rvs(len(x), np.random.default_rng(2))
    return obvious.simulate_equation(equation, truth, "sstd", z, x=x)


@pytest.mark.parametrize(("equation", "slope"), [("gjr", 0.2), ("gjr", -0.3), ("egarch", 0.1)])
def test_a_regressor_moves_the_next_day_s_variance(equation, slope):
    x = np.random.default_rng(3).gamma(0.5, 2, 10_000).clip(0, 5)
    r = driven_by(x, equation, slope)
    found = garch_fit(one_window({"return": r, "regressor": x}), equation, regressor=True)
    assert found.estimates["regressor"] == pytest.approx(slope, abs=3 * found.errors["regressor"])
    assert found.errors["regressor"] < abs(slope) / 3
    h = obvious.variances(equation, found.estimates, "sstd", found.sd[0] ** 2, r, x)
    assert_allclose(found.sd**2, h[:-1], rtol=1e-4)


def test_a_regressor_s_units_do_not_matter_and_its_gaps_are_flagged():
    x = np.random.default_rng(4).gamma(0.5, 2, 421)
    market = closes(driven_by(x[1:], "gjr", 0.5) / 100)

    def rows(values, model="gjr-sstd-x"):
        daily = market.daily.assign(regressor=values)
        return tailcast.forecast(replace(market, daily=daily), model, window=400, levels=0.01)

    base = rows(x)
    assert_allclose(rows(-7 + 100 * x)["var"], base["var"], rtol=1e-4)
    assert_allclose(rows(3.0)["var"], rows(x, "gjr-sstd")["var"], rtol=1e-3)
    first_event = rows(1.0 * (np.arange(421) == 410))
    assert_allclose(first_event["var"][:11], rows(3.0)["var"][:11])

    moved = rows(np.where(np.arange(421) == 410, 9, x))  # row 9 is the forecast for day 410
    assert_array_equal(moved["var"][:10], base["var"][:10])
    assert moved["var"][10] > 1.1 * base["var"][10]

    gaps = rows(np.where(np.isin(np.arange(421), [0, 1, 2, 410]), np.nan, x))
    assert np.isfinite(gaps["var"]).all()
    assert np.flatnonzero(gaps["status"] == "repaired").tolist() == [10]
    with pytest.raises(tailcast.InputError, match="needs a `regressor` column"):
        tailcast.forecast(market, "gjr-sstd-x", window=400)


def test_historical_simulation_by_age_and_by_volatility():
    r = simulated("gjr")[:500] / 100
    weights = pd.Series(0.99 ** np.arange(500), r[::-1]).sort_index()
    by_age = np.interp(0.05, weights.cumsum() / weights.sum(), weights.index)
    assert tomorrow(r, "hs-age", 0.05)[0] == pytest.approx(-by_age)

    sd = pd.Series([np.mean(r[:30] ** 2), *r**2]).ewm(alpha=0.06, adjust=False).mean() ** 0.5
    rescaled = r * sd.iloc[-1] / sd[:-1]
    assert tomorrow(r, "hs-volatility", 0.05)[0] == pytest.approx(-np.quantile(rescaled, 0.05))


@pytest.mark.parametrize(("level", "asymmetric"), [(0.05, False), (0.01, True)])
def test_caviar_reaches_the_least_loss_of_linear_programmes(level, asymmetric):
    r = simulated("gjr")[:1000] / 100
    block = replace(one_window({"return": r}), levels=(level,), tails=("lower",))
    b = list(first(caviar.caviar(block, asymmetric).parameters).values())
    var = obvious.caviar(r, level, *b[:3], b[-1])
    losses = [obvious.least_caviar_loss(r, level, b2, asymmetric) for b2 in np.arange(0.5, 1, 0.04)]
    assert obvious.quantile_loss(r, var[:-1], level) < 1.0001 * min(losses)

    def fz0(multiple):
        es = multiple * var[:-1]
        return np.mean((np.maximum(-r - var[:-1], 0) / level + var[:-1]) / es + np.log(es))

    multiple = optimize.minimize_scalar(fz0, bounds=(1, 3)).x
    model = "caviar-as" if asymmetric else "caviar-sav"
    assert_allclose(tomorrow(r, model, level), [var[-1], multiple * var[-1]], rtol=1e-4)
    assert_allclose(tomorrow(-r, model, level, tail="upper"), tomorrow(r, model, level), rtol=1e-4)


def test_caviar_orders_crossing_levels_and_says_so():
    market = closes(simulated("gjr")[:400] / 100)

    def by_level(levels):
        rows = tailcast.forecast(market, "caviar-as", window=300, levels=levels)
        return (rows.pivot(index="date", columns="level", values=x) for x in ("var", "status"))

    alone = pd.concat([next(by_level(level)) for level in (0.02, 0.03)], axis=1)
    var, status = by_level([0.03, 0.02])
    crossed = alone[0.02] < alone[0.03]
    assert 0 < crossed.sum() < len(crossed)
    assert_array_equal(var, np.sort(alone)[:, ::-1])
    assert status[crossed].eq("repaired").all(axis=None)
