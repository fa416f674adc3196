"""Users' models, through the public calls."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import obvious
import tailcast
from samples import ROOT, closes, evaluate
from tailcast.api import registering
from tailcast.forecasting.request import Request
from tailcast.forecasting.series import Forecaster
from tailcast.models.registered.quantity import Quantity, symbol_of
from tailcast.models.registry import MODELS
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.question import Question

GARCH = {"mu": 2e-4, "omega": 2e-6, "alpha": 0.08, "beta": 0.9, "nu": 6}
RETURNS = obvious.simulate_garch(620, GARCH, "t", np.random.default_rng(0))
MARKET = closes(RETURNS)
SEEN = MARKET.daily["return"].dropna().to_numpy()


@pytest.fixture(autouse=True)
def forget_registered_models(monkeypatch):
    monkeypatch.setattr(registering, "_loaded", {})
    before = dict(MODELS)
    yield
    MODELS.clear()
    MODELS.update(before)


def run(function, window=617, registration=None, **options):
    tailcast.register("mine", function, **(registration or {}))
    return tailcast.forecast(MARKET, "mine", window=window, **options)


@pytest.mark.parametrize(
    "distribution",
    [stats.norm(0.001, 0.01), stats.t(2.5, 0, 0.01), stats.johnsonsu(0.5, 1.3, 0.002, 0.01)],
    ids=["normal", "heavy", "skewed"],
)
def test_var_and_es_of_a_frozen_distribution_at_any_level(distribution):
    levels = [0.0004, 0.01, 0.0333, 0.22]
    table = run(lambda _: distribution, window=619, levels=levels, tail=["lower", "upper"])
    for row in table.itertuples():
        loss = distribution.isf if row.tail == "upper" else lambda p: -distribution.ppf(p)
        es = integrate.quad(lambda u, f=loss, a=row.level: 4 * u**3 * f(a * u**4), 0, 1)[0]
        assert row.var == pytest.approx(loss(row.level), rel=1e-6 if row.level == 0.01 else 1e-4)
        assert row.es == pytest.approx(es, rel=1e-4)


def test_the_window_as_draws_is_historical_simulation():
    options = {"levels": [0.01, 0.025, 0.05], "tail": ["lower", "upper"], "window": 600}
    expected = tailcast.forecast(MARKET, "historical", **options)
    assert_allclose(run(lambda r: r, **options)[["var", "es"]], expected[["var", "es"]], rtol=1e-6)


def test_a_function_gets_its_own_copy_of_the_past():
    given = []

    def meddle(returns):
        given.append((returns.copy(), returns.base))
        returns[:] = 0
        return stats.norm(0, 0.01)

    run(meddle)
    for day in range(3):
        assert_array_equal(given[day][0], SEEN[day : day + 617])
        assert given[day][1] is None


def test_random_draws_are_seeded_or_warned_of(caplog):
    first, second = (run(lambda r: stats.t.rvs(5, scale=r.std(), size=500)) for _ in range(2))
    assert first.equals(second) and not caplog.records
    generator = np.random.default_rng(0)
    run(lambda r: generator.choice(r, 500))
    assert "mine gives other draws" in caplog.text


def remembering():
    calls = []

    def model(returns):
        calls.append(returns[-1])
        return returns * (1 + 10 * np.abs(calls).sum())

    return model


def looking_up(returns):
    day = np.flatnonzero(returns[-1] == SEEN)[0] + 1
    return returns + 0.1 * SEEN[day]


def coming_return(returns):
    return SEEN[np.abs(SEEN - returns[-1]).argmin() + 1]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (remembering(), "keeps state between calls"),
        (looking_up, "find the window in other data"),
        (lambda r: r + coming_return(r), "foresees the return:"),
        (lambda r: r * (1 + 50 * abs(coming_return(r))), "foresees the return's size"),
    ],
)
def test_look_ahead_is_refused(function, cause):
    with pytest.raises(tailcast.InputError, match=f"^mine .*{cause}"):
        run(function, window=500)


def test_look_ahead_is_refused_also_if_the_days_are_fitted_a_few_at_a_time(tmp_path):
    tailcast.register("mine", lambda r: r + coming_return(r))
    request = Request(("mine",), Question((0.01,)), (500,))
    Forecaster(Inputs(closes(RETURNS[:545])), request, tmp_path).forecasts()  # too few to tell
    with pytest.raises(tailcast.InputError, match="foresees the return: on the 90 days"):
        Forecaster(Inputs(closes(RETURNS[:590])), request, tmp_path).forecasts()


def test_honest_foresight_is_not_look_ahead():
    """Returns with an autocorrelation of 0.95, as of a money market fund, and a model of it."""
    returns = [0.0]
    for shock in np.random.default_rng(0).normal(0, 0.002, 300):
        returns.append(0.95 * returns[-1] + shock)
    tailcast.register("ar", lambda r: 0.95 * r[-1] + (r[1:] - 0.95 * r[:-1]))
    assert len(tailcast.forecast(closes(returns), "ar", window=101, levels=0.05)) == 200


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (
            lambda r: 1 / 0,
            r"raised ZeroDivisionError at line \d+ of test_registered.py.* 2012-05-1",
        ),
        (lambda r: None, "returned nothing"),
        (lambda r: 0.02, "returned one number"),
        (lambda r: {"var": 0.02}, "returned a dict"),
        (lambda r: stats.norm, "family of distributions"),
        (lambda r: stats.norm(0, -1), "not finite"),
        (lambda r: r * np.nan, "NaN"),
    ],
)
def test_a_broken_model_is_named_and_spoils_no_other(function, cause):
    tailcast.register("mine", function)
    table = tailcast.forecast(MARKET, ["mine", "simple"], window=617)
    assert set(table["model"]) == {"simple"}
    assert re.search(f"mine .*{cause}", str(table.attrs["left_out"]))


def garch(p, variance, error):
    return p.omega + p.alpha * error**2 + p.beta * variance


RANGES = {"omega": (0, 0.05, 2), "alpha": (0, 0.1, 1), "beta": (0, 0.85, 1)}


@pytest.mark.parametrize("horizon", [1, 5])
def test_garch_as_a_recursion_agrees_with_the_built_in_one(horizon):
    """They differ in the variance of the window's first day."""
    options = {"window": 610, "horizon": horizon}
    expected = tailcast.forecast(MARKET, "garch-t", **options)
    table = run(garch, registration={"parameters": RANGES}, **options)
    assert_allclose(table[["var", "es"]], expected[["var", "es"]], rtol=0.005)


def test_formulas_mean_what_they_do_in_numpy():
    def formula(x):
        parts = np.abs(x) ** 1.3 + 2.0**x + x**-2 + np.tanh(x) * np.sign(x) + np.log1p(x * x)
        logic = ((x >= 0.5) & (x <= 1)) + 2 * ((x < -1) | (x > 1.5)) + 4 * ~(x > 0)
        return parts + logic + np.clip(x, -1, 1) * np.maximum(x, 0.3) - np.minimum(np.exp(x), 2)

    x = np.array([-2, -1, -0.3, 0.5, 0.7, 1, 1.2, 3])
    assert_allclose(evaluate(lambda x, _: symbol_of(formula(Quantity(x))), x)[0], formula(x))


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda p, h, e: p.omega if e < 0 else p.beta, "Use np.where"),
        (lambda p, h, e: math.exp(e), "not the module `math`"),
        (lambda p, h, e: np.sin(e), "cannot use sin"),
        (lambda p, h, e: p.gamma, "no attribute 'gamma'"),
        (lambda p, h, e: (h, h), "2 values for 1 states"),
        (lambda p, h, e, q: h, "no first value for its state q"),
        (lambda p, h, e: None, "Return the next day's variance"),
    ],
)
def test_a_broken_recursion_is_explained(function, cause):
    with pytest.raises(tailcast.InputError, match=f"^mine .*{cause}"):
        run(function, registration={"parameters": RANGES})


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("GARCH-t", {}, "is taken"),
        ("../mine", {}, "cannot name a model"),
        ("mine", {"law": "t"}, "no `parameters`"),
        ("mine", {"parameters": RANGES, "law": "norm"}, "Did you mean 'normal'"),
        ("mine", {"parameters": {"beta": (0.9, 0, 1)}}, "rising order"),
    ],
)
def test_a_bad_registration_is_refused(name, options, cause):
    with pytest.raises(tailcast.InputError, match=cause):
        tailcast.register(name, garch, **options)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "there is no file"),
        ("x = 1", "registers no model"),
        ("\nimport absent", "line 2: ModuleNotFoundError"),
        ("def f(:", "SyntaxError.*line 1"),
        ("import tailcast; tailcast.register('first', max)", "both register first"),
    ],
)
def test_a_bad_plugin_is_refused(text, cause, tmp_path):
    first, second = tmp_path / "first.py", tmp_path / "second.py"
    first.write_text("import tailcast; tailcast.register('first', min)")
    if text:
        second.write_text(text)
    with pytest.raises(tailcast.InputError, match=cause):
        registering.load_plugins([first, second])


def test_the_manuals_examples(tmp_path, monkeypatch):
    page = (ROOT / "docs/how-to/own-model.md").read_text()
    *definitions, use = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my_models.py").write_text("\n".join(definitions))
    MARKET.daily[["close"]].to_csv("prices.csv")

    names = ["ewma-t", "mirrored-history", "threshold-sstd", "component-t"]
    for _ in range(2):
        assert registering.load_plugins(["my_models.py"]) == {"my_models.py": names}
    assert len({MODELS[name].family for name in names}) == 4
    example = {"tailcast": tailcast}
    exec(use, example)
    others = tailcast.forecast(MARKET, ["mirrored-history", "component-t"], window=500)
    table = pd.concat([example["forecasts"], others])
    var = table[table["level"] == 0.01].groupby("model")["var"].mean()
    assert len(var) == 5 and "failed" not in set(table["status"])
    assert_allclose(var.drop("mirrored-history"), var["garch-t"], rtol=0.2)
