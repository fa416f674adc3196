"""DCC-FHS against a reference, a simulation and the obvious way; and the contributions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

import tailcast
from simulated_books import ALPHA, BETA, GAMMA, book_of, dcc_returns
from tailcast.estimation.rolling import fit
from tailcast.models import dcc, dcc_paths, garch
from tailcast.models.dcc_correlations import SHRINKAGE, filtered, fit_correlations
from tailcast.reports.contributions import contributions_plot
from tailcast.rolling.history import Block, History
from tailcast.rolling.inputs import Inputs

WEIGHTS = {"S000": 0.7, "S001": 0.6, "S002": -0.3}
WINDOW = 300


@pytest.fixture(scope="module")
def returns():
    return dcc_returns(3, 345)


@pytest.fixture(scope="module")
def book(returns):
    return book_of(returns, WEIGHTS)


def whole_sample(book):
    history = Inputs(book).daily
    return Block(history, len(history), range(len(history), len(history) + 1))


def obvious_filter(z, a, b):
    """Each day's R, and the next day's. `z` is by day and asset."""
    moments = z.T @ z / len(z)
    q = s = (1 - SHRINKAGE) * moments + SHRINKAGE * np.diag(np.diag(moments))
    path = [q]
    for day in z:
        q = (1 - a - b) * s + a * np.outer(day, day) + b * q
        path.append(q)
    sd = np.sqrt(np.einsum("tii->ti", path))
    return path / (sd[:, :, None] * sd[:, None, :])


@pytest.mark.parametrize("days", [7, 32, 33, 300])
def test_the_filter_is_the_obvious_one(returns, days):
    z = (returns / returns.std()).to_numpy()[:days]
    roots = np.linalg.cholesky(obvious_filter(z, 0.05, 0.9))
    found = filtered(z.T, 0.05, 0.9)
    np.testing.assert_allclose(found.root(), roots[-1], atol=1e-12)
    np.testing.assert_allclose(np.einsum("tij,tj->ti", roots[:-1], found.shocks), z, atol=1e-12)


def test_the_composite_likelihood_has_scipys_maximum(returns):
    z = (returns / np.sqrt((returns**2).mean())).to_numpy()

    def loss(theta):
        path, total = obvious_filter(z, *theta)[:-1], 0
        for i in range(z.shape[1] - 1):
            rho = path[:, i, i + 1]
            total -= norm.logpdf(z[:, i + 1], rho * z[:, i], np.sqrt(1 - rho**2)).sum()
        return total

    best = minimize(loss, [0.04, 0.9], method="Nelder-Mead", options={"xatol": 1e-5})
    a, b, _ = fit_correlations(z.T[None])
    np.testing.assert_allclose([a[0], b[0]], best.x, atol=5e-4)


def test_the_reference_estimates_on_two_dow_stocks(real_data):
    returns = pd.read_csv(real_data / "reference" / "dow2.csv") / 100
    returns.index = pd.bdate_range("2001-01-01", periods=len(returns), name="date")
    block = whole_sample(book_of(returns))
    z = []
    for name in returns:  # the reference has plain GARCH margins
        own = replace(block, history=History(block.history.dates, {"return": returns[name].values}))
        data = garch.windows(own)
        fits = fit(garch.recursion_of("normal"), data)
        z.append((data.columns["r"] - fits["mu"]) / np.sqrt(fits.paths()["h"][:, :-1]))
    a, b, _ = fit_correlations(np.stack(z, axis=1))
    np.testing.assert_allclose([a[0], b[0]], [0.049, 0.894], atol=0.001)
    with_gjr, _ = dcc.estimate(block)
    np.testing.assert_allclose([*with_gjr["a"], *with_gjr["b"]], [0.049, 0.894], atol=0.003)


def test_simulated_parameters_are_recovered():
    block = whole_sample(book_of(dcc_returns(8, 5000, a=0.04, b=0.92, seed=1)))
    estimates, _ = dcc.estimate(block)
    assert estimates["a"][0] == pytest.approx(0.04, abs=0.006)
    assert estimates["b"][0] == pytest.approx(0.92, abs=0.015)
    m = next(dcc.day_states(block, estimates)).margins
    found = [m.alpha.mean(), m.gamma.mean(), m.beta.mean()]
    np.testing.assert_allclose(found, [ALPHA, GAMMA, BETA], atol=0.012)


def test_one_asset_is_gjr_fhs(returns):
    alone = book_of(returns, {"S001": 1})
    both = tailcast.forecast(alone, ["dcc-fhs", "gjr-fhs"], window=WINDOW, tail=["lower", "upper"])
    ours, plain = (rows[["var", "es"]] for _, rows in both.groupby("model"))
    np.testing.assert_allclose(ours, plain, rtol=1e-6)


def test_no_forecast_sees_its_own_day_or_depends_on_the_run(returns, book):
    def run(market, **keywords):
        return tailcast.forecast(market, "dcc-fhs", window=WINDOW, levels=0.05, **keywords)["var"]

    full = run(book)
    assert run(book_of(returns[:-5], WEIGHTS), next_day=True).equals(full[:-4])
    assert np.array_equal(run(book, start=returns.index[-7]), full[-7:])
    assert run(book_of(returns, dict(reversed(WEIGHTS.items())))).equals(full)


def test_a_forecast_uses_the_weights_of_the_evening_before(returns, book):
    dates = [returns.index[0] - pd.Timedelta(days=1), returns.index[-3]]
    doubled = pd.DataFrame([WEIGHTS, {name: 2 * x for name, x in WEIGHTS.items()}], dates)
    before, after = (
        tailcast.forecast(market, "dcc-fhs", window=WINDOW, levels=0.05)["var"].to_numpy()
        for market in (book_of(returns[1:], WEIGHTS), book_of(returns, doubled))
    )
    np.testing.assert_array_equal(after[:-2], before[:-2])
    np.testing.assert_allclose(np.expm1(-after[-2:]), 2 * np.expm1(-before[-2:]))


def test_the_distribution_is_rebuilt_from_any_day(book):
    block = Block(Inputs(book).daily, WINDOW, range(WINDOW, WINDOW + 40))
    predictive = dcc.dcc_fhs(block)
    distribution = dcc.rebuild(replace(block, days=block.days[5:]), predictive[5:])
    assert np.array_equal(distribution.ordered, predictive.distribution.ordered[5:])


def test_copies_of_an_asset_do_no_harm(returns):
    twins = book_of(returns.assign(S002=returns["S001"]), {"S000": 0.5, "S001": 0.2, "S002": 0.3})
    found = tailcast.contributions(twins, window=WINDOW)["es"].sum()
    pair = tailcast.contributions(book_of(returns, {"S000": 0.5, "S001": 0.5}), window=WINDOW)
    assert found == pytest.approx(pair["es"].sum(), rel=0.01)


def test_paths_agree_with_a_factorisation_on_every_path(book):
    """In a crisis of correlation, so that a wrong recursion for Q would show."""
    block = whole_sample(book)
    evening = next(dcc.day_states(block, dcc.estimate(block)[0]))
    c = replace(evening.correlations, a=0.15, b=0.7, q=0.05 * np.eye(3) + 0.95)
    evening, m = replace(evening, correlations=c), evening.margins
    rng, paths = np.random.default_rng(0), 20_000
    q, h, total = np.tile(c.q, (paths, 1, 1)), m.h, 0
    for _ in range(10):
        shocks = c.shocks[rng.integers(len(c.shocks), size=paths)]
        z = np.einsum("pij,pj->pi", np.linalg.cholesky(q), shocks) / np.einsum("pii->pi", q) ** 0.5
        error = np.sqrt(h) * z
        total += np.log1p(np.expm1(m.mu + error) @ evening.weights)
        h = m.omega + (m.alpha + m.gamma * (error < 0)) * error**2 + m.beta * h
        q = (1 - c.a - c.b) * c.s + c.a * z[:, :, None] * z[:, None, :] + c.b * q
    found = np.concatenate([dcc_paths.simulate(evening, 10, rng) for _ in range(2)])
    assert found.std() == pytest.approx(total.std(), rel=0.03)
    levels = [0.01, 0.05, 0.95]
    np.testing.assert_allclose(np.quantile(found, levels), np.quantile(total, levels), rtol=0.06)


def test_ten_days_are_simulated_and_seeded(returns, book):
    keywords = {"window": WINDOW, "levels": 0.05, "horizon": 10, "next_day": True}
    both, last = (
        tailcast.forecast(book, "dcc-fhs", start=returns.index[day], **keywords)
        for day in (-11, -2)
    )
    assert set(both["scaling"]) == {"model"}
    assert both["var"].iloc[-1] == last["var"].iloc[-1]


@pytest.mark.parametrize(("level", "tail"), [(0.025, "lower"), (0.001, "lower"), (0.3, "upper")])
def test_contributions_add_up_to_the_forecast(level, tail, book):
    table = tailcast.contributions(book, level, window=WINDOW, value=1e6, tail=tail)
    keywords = {"window": WINDOW, "levels": level, "tail": tail, "next_day": True}
    total = tailcast.forecast(book, "dcc-fhs", **keywords).iloc[-1]
    assert dict(zip(table["series"], table["weight"], strict=True)) == WEIGHTS
    np.testing.assert_allclose(table[["var", "es"]].sum(), [total["var"], total["es"]], rtol=1e-10)
    change = np.expm1(-total["es"] if tail == "lower" else total["es"])
    assert table["es_money"].sum() == pytest.approx(1e6 * abs(change))


def test_contributions_have_the_shares_of_an_elliptical_distribution():
    book = book_of(dcc_returns(3, 6000, seed=2), WEIGHTS)
    block = replace(whole_sample(book), length=5999)
    evening = next(dcc.day_states(block, dcc.estimate(block)[0]))
    root = np.sqrt(evening.margins.h)[:, None] * evening.correlations.root()
    shares = evening.weights * (root @ root.T @ evening.weights)
    table = tailcast.contributions(book, 0.05, window=5999)
    for risk in ("var", "es"):
        np.testing.assert_allclose(
            table[risk] / table[risk].sum(), shares / shares.sum(), atol=0.04
        )


def test_contributions_need_a_portfolio(book):
    with pytest.raises(tailcast.InputError, match=r"tailcast\.portfolio"):
        tailcast.contributions(replace(book, assets=None))
    with pytest.raises(tailcast.InputError, match="positive amount"):
        tailcast.contributions(book, value=-1)


def test_the_plot_of_many_assets_keeps_the_total():
    parts = np.linspace(-0.001, 0.002, 50)
    table = pd.DataFrame({"series": list(map(str, range(50))), "weight": 0.02, "var": parts})
    plot = contributions_plot(table.assign(es=1.3 * parts), 0.025)
    var_bars = plot.figure.axes[1].containers[0]
    assert len(var_bars) == 20
    assert sum(bar.get_width() for bar in var_bars) == pytest.approx(100 * parts.sum())
