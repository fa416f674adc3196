"""Published and independently computed values, on real data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import obvious
import tailcast
from maxima import CASES, shortfalls
from samples import closes, first, hit_counts, one_window, public_series
from tailcast.estimation.recursion import Parameter
from tailcast.estimation.rolling import fit
from tailcast.models import caviar, garch, har, realized_garch, realized_moments
from tailcast.models.extreme_value import fit_pareto
from tailcast.models.registry import MODELS
from tailcast.models.single_fits import of_garch, of_realized_garch
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.loop import Run, predict
from tailcast.rolling.question import Question


def reference(real_data, name):
    if not (path := real_data / "reference" / f"{name}.csv").exists():
        pytest.skip(f"needs reference/{name}.csv in TAILCAST_DATA")
    return pd.read_csv(path)


def test_the_garch_benchmark_of_fiorentini_calzolari_and_panattoni(real_data):
    block = one_window({"return": reference(real_data, "dmbp")["V1"]})
    found = first(garch.garch(block, "normal").parameters)
    assert found["loglik"] == pytest.approx(-1106.6079, abs=1e-4)
    estimates = [found[name] for name in ("mu", "omega", "alpha", "beta")]
    assert_allclose(estimates, [-0.00619041, 0.0107613, 0.153134, 0.805974], rtol=2e-5)
    errors = of_garch(block, "normal").errors
    assert_allclose(
        list(errors.values()), [0.00918935, 0.00649319, 0.0535317, 0.0724614], rtol=1e-3
    )


def test_fit_gives_that_benchmark_in_the_units_of_the_data(real_data):
    found = tailcast.fit(closes(reference(real_data, "dmbp")["V1"] / 100), "garch-normal")
    in_percent = found.parameters.mul([100, 100**2, 1, 1], axis=0)
    assert_allclose(in_percent["estimate"], [-0.00619041, 0.0107613, 0.153134, 0.805974], rtol=2e-5)
    assert_allclose(in_percent["error"], [0.00918935, 0.00649319, 0.0535317, 0.0724614], rtol=1e-3)
    assert found.loglik - 1974 * np.log(100) == pytest.approx(-1106.6079, abs=1e-4)


def test_the_egarch_benchmark_of_rugarch(real_data):
    block = one_window({"return": reference(real_data, "dmbp")["V1"]})
    found = first(garch.garch(block, "normal", equation="egarch").parameters)
    estimates = [found[name] for name in ("mu", "omega", "sign", "size", "beta")]
    assert_allclose(estimates, [-0.01168, -0.12634, -0.03846, 0.33306, 0.91265], atol=4e-4)


def test_the_aparch_benchmark_of_laurent(real_data):
    block = one_window({"return": reference(real_data, "nikkei")["value"]})
    found = first(garch.garch(block, "normal", equation="aparch").parameters)
    estimates = [found[name] for name in ("mu", "omega", "alpha", "gamma", "beta", "delta")]
    assert_allclose(estimates, [0.04016, 0.04028, 0.15189, 0.46892, 0.84713, 1.33403], rtol=3e-3)


@pytest.mark.parametrize(
    ("level", "asymmetric", "loss", "coefficients"),
    [
        (0.05, False, 551.29, None),
        (0.05, True, 548.30, [0.0760, 0.9326, 0.0398, 0.1218]),
        (0.01, True, 169.22, [0.3734, 0.7995, 0.2779, 0.4569]),
    ],
)
def test_caviar_on_general_motors(real_data, level, asymmetric, loss, coefficients):
    r = reference(real_data, "caviar")["GM"].to_numpy()[:2892]
    (fits,) = caviar.fit_levels(r[None] / r.std(), [level], asymmetric)
    b = [fits["b1"][0] * r.std(), fits["b2"][0], fits["b3"][0], fits["b4"][0]]
    var = obvious.caviar(r, level, *b)[:-1]
    assert loss - 0.03 < obvious.quantile_loss(r, var, level) < loss + 0.01
    if coefficients:
        assert_allclose(b, coefficients, atol=2e-3)


def test_the_hits_of_mcneil_and_frey_on_bmw(real_data):
    market = closes(reference(real_data, "bmw")["return"])
    rows = tailcast.forecast(market, "garch-evt", window=1000, levels=[0.05, 0.01, 0.005])
    assert len(rows) == 3 * 5146
    assert_allclose(hit_counts(rows), [260, 47, 28], atol=8)


def test_realized_garch_on_spy(real_data):
    class ZeroMean(realized_garch.RealizedGarch):
        parameters = (Parameter.fixed("mu"), *realized_garch.VARIANCE_PARAMETERS[1:])

    spy = reference(real_data, "spyreal")
    block = one_window({"return": 100 * spy["SPY_OC"], "rv": 100 * spy["SPY_RK"]})
    fits = fit(ZeroMean(garch.Normal), realized_garch.windows(block))
    found = first(realized_garch.in_data_units(block, fits))
    names = ["alpha0", "alpha1", "alpha2", "omega0", "omega1", "omega2", "omega3", "omega_sd"]
    expected = [0.0705, 0.5294, 0.4327, -0.1937, 1.0254, -0.0610, 0.0744, 0.3833]
    assert_allclose([found[name] for name in names], expected, atol=1e-4)
    assert found["loglik"] == pytest.approx(-2740.32, abs=0.005)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("har", [0.1123142, 0.2273436, 0.4903494, 0.1863766]),
     ("harq", [-0.0098057, 0.602136, 0.3586265, 0.0976154, -0.3601969])],
)  # fmt: skip
def test_har_on_the_sp500(real_data, kind, expected):
    data = reference(real_data, "sp500_realized")
    _, found = har.fitted_variance(
        one_window({"return": data["RV"], "rv": data["RV"], "rq": data["RQ"]}), kind
    )
    assert_allclose(
        [x[0] for name, x in found.items() if name.startswith("beta")], expected, atol=5e-7
    )


def test_pareto_on_danish_fire_losses(real_data):
    losses = reference(real_data, "danish")["loss"].to_numpy()
    shape, scale, _ = fit_pareto(losses[None, losses > 10] - 10)
    assert_allclose([shape[0], scale[0]], [0.49699, 6.9755], rtol=2e-5)


def test_the_hit_counts_of_wang_xiang_and_zhang(real_data):
    def hits(models, variant):
        days = {"start": "2016-01-04", "end": "2020-04-08"}
        market = public_series(real_data, "shanghai")
        return hit_counts(
            tailcast.forecast(
                market, models, window=1455, levels=[0.05, 0.01], variant=variant, **days
            )
        )

    models = ["simple", "riskmetrics", "garch-normal", "garch-t", "garch-ged"]
    assert hits(models, "relative") == [34, 17, 54, 27, 47, 22, 53, 19, 48, 19]
    assert hits(models[3:], "printed-relative") == [29, 12, 22, 3]


def test_the_benchmarks_of_lau(real_data):
    def forecasts(model, variant="default"):
        days = {"start": "2006-12-14", "end": "2011-12-30", "levels": [0.01, 0.005, 0.001]}
        return tailcast.forecast(
            public_series(real_data, "dax_daily"), model, variant=variant, **days
        )

    assert hit_counts(forecasts("t-garch", "raw-t")) == [7, 4, 2]
    assert hit_counts(forecasts(["t-garch", "t-fhs"])) == [18, 7, 2, 16, 5, 2]
    averages = forecasts("t-fhs").groupby("level", sort=False)["var"].mean()
    assert_allclose(averages, [0.0376, 0.0451, 0.0911], atol=5e-5)


def test_smoothed_moments_leave_out_the_night(real_data):
    market, rates = public_series(real_data, "dax_bars"), []
    for variant in ("default", "open-to-close"):
        rows = tailcast.forecast(
            market, "rm-ewma-nig-fixed", window=250, levels=0.01, variant=variant
        )
        rates.append(hit_counts(rows)[0] / len(rows))
    assert_allclose(rates, [0.020, 0.0105], atol=0.002)


def test_realized_garch_on_shanghai(real_data):
    history = Inputs(public_series(real_data, "shanghai_bars")).realized
    block = one_window({name: history.columns[name] for name in ("return", "rv", "rs", "rk")})
    fits = realized_garch.fit_block(block, "normal", "rv")
    names = ["alpha1", "alpha2", "omega1", "omega2", "omega3"]
    assert_allclose(
        [fits[name][0] for name in names], [0.545, 0.457, 0.936, -0.102, 0.080], atol=0.02
    )
    errors = of_realized_garch(block, "normal").errors
    assert all(0.005 < errors[name] < 0.1 for name in names)
    assert realized_moments.fit_block(block, realized=True)["delta2"][0] == pytest.approx(
        0.47, abs=0.02
    )


def test_the_parametric_sum_is_wider_than_the_daily_model(real_data):
    inputs = Inputs(public_series(real_data, "dax_bars"))
    first = inputs.realized.dates.searchsorted("2017-01-01")
    days = range(first - 1456, first)
    daily, summed = (
        predict(Run(MODELS[name], inputs.realized, 1456, days, True), inputs, Question(()), 0)
        for name in ("nig-dcs", "nig-dcs-30min")
    )
    assert np.mean(summed.distribution.zeta / daily.distribution.zeta) == pytest.approx(
        1.6, abs=0.15
    )


@pytest.mark.parametrize("model", CASES)
def test_rolling_fits_reach_the_best_of_twenty_random_starts(real_data, model):
    gaps = shortfalls(real_data, model, windows=10)
    assert np.mean(gaps < 0.5) >= CASES[model].target
