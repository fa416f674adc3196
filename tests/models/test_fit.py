"""The public `fit`."""

import re
import sys
from dataclasses import replace
from functools import cache
from types import ModuleType
from unittest.mock import patch

import numpy as np
import pytest
from arch import arch_model
from numpy.testing import assert_allclose, assert_array_equal

import obvious
import tailcast
from samples import ROOT, closes, one_window, simulated_bars
from tailcast.models.registry import MODELS
from tailcast.models.single_fits import fit_once, of_higher_moments
from tailcast.rolling.history import Block
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.model import Model

GJR = {"mu": 0.03, "omega": 0.04, "alpha": 0.04, "gamma": 0.12, "beta": 0.85, "nu": 6.0}


@cache
def returns(**changes):
    z = obvious.innovation("t", GJR).rvs(2000, np.random.default_rng(0))
    return obvious.simulate_equation("gjr", GJR | changes, "t", z) / 100


def test_estimates_errors_and_paths_agree_with_arch():
    r, market = returns(), closes(returns())
    ours = tailcast.fit(market, "gjr-t")
    theirs = arch_model(100 * r, o=1, dist="t").fit(disp="off", backcast=1e4 * r.var())
    in_percent = ours.parameters.mul([100, 100**2, 1, 1, 1, 1], axis=0)
    assert list(in_percent.index) == list(GJR)
    assert_allclose(in_percent["estimate"], theirs.params, rtol=2e-3)
    assert_allclose(in_percent["error"], theirs.std_err, rtol=5e-3)
    assert ours.loglik - len(r) * np.log(100) == pytest.approx(theirs.loglikelihood, abs=0.01)
    assert ours.bic - ours.aic == pytest.approx(theirs.bic - theirs.aic)
    assert_allclose(100 * ours.volatility, theirs.conditional_volatility, rtol=1e-3)
    assert_allclose(ours.residuals, theirs.std_resid, atol=2e-3)
    assert_array_equal(ours.volatility.index, market.daily.index[1:])


def test_an_estimate_on_its_bound_has_no_error_and_the_others_keep_theirs():
    found = tailcast.fit(closes(returns(alpha=-0.01, gamma=0.2)), "gjr-t")
    assert found.status == "bound"
    assert found.parameters.index[found.parameters["error"].isna()].tolist() == ["alpha"]
    assert "lies on a bound" in found.summary()

    integrated = tailcast.fit(closes(returns(omega=1e-4, alpha=0.11)), "gjr-t")
    assert integrated.parameters["error"][["alpha", "gamma", "beta"]].isna().all()
    assert "persistence is 1" in integrated.summary()


@pytest.mark.parametrize(
    "model",
    ["t-fhs", "egarch-ged", "heavy", "rgarch-sstd-rrv", "rg-sk", "rg-rsrk", "nig-dcs",
     "nig-dcs-40min", "nig-dcs-30min-bootstrap"],
)  # fmt: skip
def test_each_kind_of_likelihood_model(model):
    found = tailcast.fit(tailcast.load(simulated_bars(241)), model)
    assert np.isfinite([found.loglik, *found.parameters["estimate"]]).all()
    assert found.parameters["error"].gt(0).sum() >= 2
    assert found.residuals.std() == pytest.approx(1, abs=0.25)
    assert repr(found).startswith(f"{MODELS[model].label} on 240 returns")


@pytest.mark.parametrize("distribution", ["sk", "rsrk"])
def test_the_higher_moments_are_reported_as_the_paper_prints_them(distribution):
    truth = {
        "mu": 0.05, "alpha1": 0.55, "alpha2": 0.4, "omega1": 1.0, "omega2": -0.1, "omega3": 0.08,
        "mean_s": -0.1, "beta1": 0.5, "beta2": 0.08, "delta2": 0.08,
        "mean_log_k": 1.22, "gamma1": 0.6, "gamma2": 0.1, "theta2": 0.06,
    }  # fmt: skip
    data = obvious.simulate_realized_garch(1000, truth, distribution, np.random.default_rng(1))
    data["rs"] += 2
    found = of_higher_moments(one_window(data), distribution == "rsrk")
    p = found.estimates
    s_news, k_news = 0, p["theta2"] * np.sqrt(2 / np.pi)
    if distribution == "rsrk":
        s_news, k_news = p["beta2"] * data["rs"].mean(), p["gamma2"] * np.log(data["rk"]).mean()
    means = {
        "mean_s": (p["beta0"] + s_news) / (1 - p["beta1"]),
        "mean_log_k": (p["gamma0"] + k_news) / (1 - p["gamma1"]),
    }
    assert found.loglik == pytest.approx(
        obvious.realized_garch(data, p | means, distribution), abs=0.01
    )


def test_a_slot_without_any_return_has_no_errors_and_the_others_keep_theirs():
    history = Inputs(tailcast.load(simulated_bars(241))).realized
    empty = {history.slots(40)[2]: np.full(len(history), np.nan)}
    block = Block(replace(history, columns=history.columns | empty), 230, range(230, 231))
    errors = fit_once(MODELS["nig-dcs-40min"], block).errors
    assert np.isnan([errors[f"slot3_{name}"] for name in ("mean_mu", "b_v", "c_v")]).all()
    assert any(error > 0 for name, error in errors.items() if name.startswith("slot"))


def test_a_registered_recursion_is_fitted_like_the_built_in_one():
    def mine(p, variance, error):
        return p.omega + p.alpha * error**2 + p.beta * variance

    ranges = {"omega": (0, 0.05, 1), "alpha": (0, 0.1, 1), "beta": (0, 0.8, 1)}
    with patch.dict(MODELS):
        tailcast.register("mine", mine, parameters=ranges)
        ours, built_in = (tailcast.fit(closes(returns()), name) for name in ("mine", "garch-t"))
    free_of_units = ["mu", "alpha", "beta", "nu"]
    assert_allclose(
        ours.parameters.loc[free_of_units], built_in.parameters.loc[free_of_units], rtol=5e-3
    )
    assert_allclose(ours.volatility, built_in.volatility, rtol=2e-3)


@pytest.fixture
def threshold(monkeypatch):
    """The module and the registry line under "Adding a model" in the manual."""
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.S)
    module = ModuleType("tailcast.models.threshold")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(next(code for code in blocks if "class Threshold" in code), vars(module))
    line = next(code for code in blocks if code.startswith('Model("threshold-t"'))
    (model,) = eval(line, {"Model": Model})
    monkeypatch.setitem(MODELS, model.name, model)
    return module


def test_the_manual_s_model_has_a_fit_that_agrees_with_arch(threshold):
    r = returns()
    ours = tailcast.fit(closes(r), "threshold-t")
    tarch = arch_model(r / r.std(), mean="Zero", o=1, power=1, dist="t")
    omega, up, down, beta, nu = ours.parameters["estimate"]
    # arch makes its first volatility from a backcast. This one gives 1, as in the manual's model.
    theirs = tarch.fit(disp="off", backcast=((1 - omega) / ((up + down) / 2 + beta)) ** 2)
    assert list(ours.parameters.index) == ["omega", "up", "down", "beta", "nu"]
    assert_allclose([omega, up, down - up, beta, nu], theirs.params, rtol=5e-3)
    assert_allclose(
        ours.parameters["error"].iloc[[0, 1, 3, 4]], theirs.std_err.iloc[[0, 1, 3, 4]], rtol=0.03
    )
    assert ours.loglik + len(r) * np.log(r.std()) == pytest.approx(theirs.loglikelihood, abs=0.01)
    assert_allclose(ours.volatility / r.std(), theirs.conditional_volatility, rtol=2e-3)
    assert (ours.mean == 0).all()
    assert f"in units of {r.std():.4g}" in ours.summary()


def test_a_scale_that_is_no_result_of_the_recursion_is_refused(threshold):
    forecast = threshold.threshold
    threshold.threshold = lambda block: replace(forecast(block), scale=block.unit())
    with pytest.raises(tailcast.InputError, match="no volatility for the days of its window"):
        tailcast.fit(closes(returns()), "threshold-t")


def test_choosing_the_days():
    market = closes(returns())
    year = tailcast.fit(market, "garch-t", start="2012-01-01", end=2012)
    assert set(year.residuals.index.year) == {2012}
    same = tailcast.fit(market, "garch-t", end=2012, window=len(year.residuals))
    assert same.loglik == year.loglik


def test_the_plot_shows_the_fit(tmp_path):
    found = tailcast.fit(closes(returns()), "gjr-t")
    series, quantiles, _ = found.plot(tmp_path / "fit.png").axes
    assert_allclose(series.lines[0].get_ydata(), 100 * returns(), atol=1e-9)
    assert_allclose(*quantiles.lines[1].get_xydata()[20:-20].T, atol=0.25)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "historical"}, "historical is not fitted by maximising one likelihood"),
        ({"model": "learned"}, "learned is not fitted by maximising one likelihood"),
        ({"model": "combined"}, "combined is not fitted by maximising one likelihood"),
        ({"model": "caviar-as"}, "Use tailcast.forecast"),
        ({"model": ["gjr-t"]}, "there is no model"),
        ({"model": "rg"}, "needs realized measures"),
        ({"market": np.zeros(300)}, "give one series"),
        ({"start": "2030-01-01"}, "start, end: 0 returns are too few"),
        ({"window": 5000}, "only 2,000 returns, not 5,000"),
        ({"window": 13}, "window: 13 returns are too few"),
        ({"market": closes([*np.zeros(200), 0.01]), "end": "2010-08"}, "no price changes"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(tailcast.InputError, match=message):
        tailcast.fit(**{"market": closes(returns()), "model": "gjr-t"} | options)
