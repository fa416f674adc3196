"""The public `forecast`: its contract, its refusals, and inputs on which other tools fail."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import obvious
import tailcast
from samples import closes, one_window, simulated_bars
from tailcast.distributions.expansions import GramCharlier
from tailcast.models import garch, har
from tailcast.models.registry import MODELS
from tailcast.models.single_fits import of_garch
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.predictive import Predictive
from tailcast.rolling.variants import apply_variant

GARCH = {"mu": 3e-4, "omega": 4e-6, "alpha": 0.08, "beta": 0.88, "nu": 6.0}
RETURNS = obvious.simulate_garch(1200, GARCH, "t", np.random.default_rng(0))
ON_CLOSES = [
    name
    for name, model in MODELS.items()
    if not (model.needs or model.regressor or model.portfolio)
]


def test_260_returns_and_a_window_of_250_give_ten_labelled_forecasts():
    market = closes(RETURNS[:260])
    rows = tailcast.forecast(market, "simple", window=250, levels=0.01)
    assert list(rows) == [
        "date",
        "model",
        "variant",
        "tail",
        "level",
        "return",
        "var",
        "es",
        "status",
    ]
    assert_array_equal(rows["date"], market.daily.index[-10:])
    assert_allclose(rows["return"], RETURNS[250:260])
    windows = [RETURNS[t : t + 250] for t in range(10)]
    assert_allclose(rows["var"], [-stats.norm.ppf(0.01, w.mean(), w.std(ddof=1)) for w in windows])


def test_the_methods_without_a_likelihood():
    market, past = closes(RETURNS[:501]), RETURNS[:500]
    rows = tailcast.forecast(
        market, ["riskmetrics", "historical", "monte-carlo", "simple"], window=500, levels=0.05
    )
    riskmetrics, historical, monte_carlo, simple = rows["var"]
    assert riskmetrics == pytest.approx(
        1.6448536 * np.sqrt(pd.Series(past**2).ewm(alpha=0.06).mean().iloc[-1])
    )
    assert historical == pytest.approx(-np.quantile(past, 0.05))
    assert monte_carlo == pytest.approx(simple, rel=0.04)
    assert (
        tailcast.forecast(market, "monte-carlo", window=500, levels=0.05, seed=1)["var"][0]
        != monte_carlo
    )


@pytest.mark.parametrize("distribution", ["normal", "t", "ged"])
def test_garch_agrees_with_arch(distribution):
    past = 100 * RETURNS[:-1]
    theirs = arch_model(past, dist=distribution).fit(disp="off", backcast=past.var())
    quantile = theirs.model.distribution.ppf(0.01, theirs.params.iloc[4:].to_numpy())
    expected = -(theirs.params["mu"] + np.sqrt(theirs.forecast().variance.iloc[-1, 0]) * quantile)
    ours = tailcast.forecast(closes(RETURNS), f"garch-{distribution}", window=1199, levels=0.01)
    assert 100 * ours["var"][0] == pytest.approx(expected, rel=1e-3)


def test_variants():
    def var(variant):
        return tailcast.forecast(
            closes(RETURNS), "garch-t", window=1199, levels=0.01, variant=variant
        )["var"][0]

    fitted = garch.garch(one_window({"return": RETURNS[:-1]}), "t")
    mu, sd, nu = fitted.location[0], fitted.scale[0], fitted.distribution.nu[0]
    assert var("relative") == pytest.approx(var("default") + mu)
    assert var("printed") == pytest.approx(3.143 * sd - mu, rel=1e-5)
    assert var("raw-t") == pytest.approx(-stats.t.ppf(0.01, nu) * sd - mu, rel=1e-5)


def test_relative_var_is_measured_from_the_gram_charlier_mean():
    distribution = GramCharlier(np.array([-0.6]), np.array([4.5]))
    predictive = Predictive(np.array([0.3]), np.array([2.0]), distribution, np.array(["ok"]))
    z = np.linspace(-12, 12, 4001)
    density = stats.norm.pdf(z) * (1 - 0.1 * (z**3 - 3 * z) + (z**4 - 6 * z**2 + 3) / 16) ** 2
    absolute, relative = (
        apply_variant(predictive, MODELS["rg-sk"], name).risk(np.array([0.01]), "lower")[0]
        for name in ("default", "relative")
    )
    assert_allclose(relative - absolute, 0.3 + 2 * np.average(z, weights=density))


def test_calendar_effects_come_from_the_window_before_the_first_forecast():
    """Closes that begin long before the realized measures must not move that window."""
    days = closes(RETURNS).daily[["close"]]
    noise = np.random.default_rng(0).lognormal(0, 0.3, len(days))
    days["rv"] = pd.Series(1e-4 * noise, days.index)[900:]
    market, options = tailcast.load(days), {"window": 250, "calendar": True}
    unsaid = tailcast.forecast(market, "har", **options)
    said = tailcast.forecast(market, "har", start=unsaid["date"][0], **options)
    assert_array_equal(unsaid["var"], said["var"])


def test_integrated_garch_is_finite_flagged_and_has_no_invented_errors():
    truth = {"mu": 0, "omega": 1e-7, "alpha": 0.15, "beta": 0.85}
    draws = (
        obvious.simulate_garch(1000, truth, "normal", np.random.default_rng(seed))
        for seed in range(10)
    )
    blocks = [one_window({"return": r}) for r in draws]
    results = [garch.garch(block, "normal") for block in blocks]
    assert all(np.isfinite(result.risk(np.array([0.01]), "lower")[0]) for result in results)
    at_bound = [
        (b, r)
        for b, r in zip(blocks, results, strict=True)
        if r.parameters["alpha"] + r.parameters["beta"] > 1 - 1e-9
    ]
    assert at_bound
    for block, result in at_bound:
        errors = of_garch(block, "normal").errors
        assert result.status[0] == "bound"
        assert np.isnan([errors["alpha"], errors["beta"]]).all()


@pytest.mark.parametrize("model", ON_CLOSES)
@pytest.mark.parametrize("days", [slice(250, 251), slice(230, 260)], ids=["50 sigma", "30 zeros"])
def test_wild_and_flat_stretches_give_finite_forecasts(model, days):
    r = RETURNS[:300].copy()
    r[days] = -50 * r.std() if days.stop == 251 else 0
    rows = tailcast.forecast(closes(r), model, window=240, levels=0.01)
    assert len(rows) == 60
    assert np.isfinite(rows[["var", "es"]]).all(axis=None)
    assert days.stop == 251 or rows["es"].max() < 1


@pytest.mark.parametrize(
    "model", ["har", "harqf", "rg", "rg-rsrk", "heavy", "rm-ewma-nig", "combined"]
)
def test_a_hundredfold_rv_moves_only_later_days_and_a_missing_one_spreads_no_nan(model):
    market = tailcast.load(simulated_bars(241))
    daily, day = market.daily.copy(), market.daily.index[230]
    daily.loc[day, "rv"] *= 100
    daily.loc[daily.index[235], "rv":] = np.nan
    base, changed = (
        tailcast.forecast(m, model, window=200, levels=0.01).set_index("date")["var"]
        for m in (market, replace(market, daily=daily))
    )
    assert_array_equal(changed[:day], base[:day])
    assert changed[day:].iloc[1] != base[day:].iloc[1]
    assert len(changed) == len(base) and np.isfinite(changed).all()


def test_harq_forecasts_the_same_with_rq_centred():
    measures = {name: x.to_numpy() for name, x in tailcast.load(simulated_bars(241)).daily.items()}
    terms = har.regressors("harq", measures)
    centred = terms | {
        "beta1_q": terms["beta1_q"] - np.sqrt(measures["rq"]).mean() * terms["beta1"]
    }
    designs = [np.array(list(x.values()))[None, :, 21:] for x in (terms, centred)]
    fitted = [har.least_squares(x[..., :-1], measures["rv"][None, 22:]) @ x[0] for x in designs]
    assert_allclose(*fitted, rtol=1e-8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 13}, "13 returns are too few for garch-t. Give at least 100"),
        ({"window": 5000}, "1,200 returns, and a window of 5,000"),
        ({"window": 250.5}, "not a whole number"),
        ({"levels": [0.99]}, "For 99% confidence, give 0.01"),
        ({"levels": []}, "empty"),
        ({"model": "garch_t"}, "Did you mean 'garch-t'"),
        ({"model": "harq"}, "harq needs realized measures.* rv, rq"),
        ({"model": "nig-dcs-30min"}, "30-minute slots"),
        ({"start": "2010-06-01"}, "fewer than the window of 1,000. Start on 2013-11-05"),
        ({"start": "2030-01-01"}, "no day to forecast"),
        ({"end": "01/02/2014"}, "Write it as 2016-01-04"),
        ({"tail": "left"}, "lower"),
        ({"variant": "naive"}, "garch-t has no variant 'naive'"),
        ({"variant": "printed", "levels": [0.02]}, "only for 0.01 and 0.05"),
    ],
)
def test_refusals_give_the_remedy(options, message):
    with pytest.raises(tailcast.InputError, match=message):
        tailcast.forecast(closes(RETURNS), **{"model": "garch-t"} | options)


def test_a_window_of_constant_prices_is_refused_with_its_dates():
    with pytest.raises(tailcast.InputError, match="before 2010-05-25 has no price changes"):
        tailcast.forecast(closes(np.append(np.zeros(110), RETURNS[:50])), "garch-t", window=100)


@pytest.mark.parametrize(
    "model", ["combined", "nig-dcs", "nig-dcs-40min", "rg", "rg-sk", "rg-rsrk"]
)
def test_a_long_halt_leaves_later_var_near_what_it_would_have_been(model):
    bars = simulated_bars(341).copy()
    halt = (bars.index >= 240 * 200) & (bars.index < 240 * 260)
    prices = ["open", "high", "low", "close"]
    before, after = bars["close"][[240 * 200 - 1, 240 * 260 - 1]]
    halted = bars.copy()
    halted.loc[halt, prices] = before
    halted.loc[240 * 260 :, prices] *= before / after
    start = bars["datetime"][240 * 290]
    usual, ours = (
        tailcast.forecast(tailcast.load(each), model, window=250, levels=0.01, start=start)["var"]
        for each in (bars, halted)
    )
    assert (ours / usual).between(0.5, 2).all()


def test_an_end_of_a_whole_month_or_year():
    market = closes(RETURNS[:400])
    for end, last in {"2010-11": "2010-11-30", 2010: "2010-12-31"}.items():
        rows = tailcast.forecast(market, "simple", window=100, end=end)
        assert rows["date"].max() == pd.Timestamp(last)


def test_a_price_that_only_rises_has_a_negative_var_that_can_be_backtested():
    market = closes(1e-4 + 1e-4 * np.abs(RETURNS[:300]))
    rows = tailcast.forecast(market, "historical", window=100, levels=0.05)
    assert (rows["var"] < 0).all()
    tests = tailcast.backtest(rows.set_index("date"), simulations=0)
    assert tests["hits"].eq((rows["return"] < -rows["var"]).sum()).all()


def test_a_slot_that_stops_trading_leaves_the_sums():
    bars = simulated_bars(341)
    late = (bars["datetime"].dt.strftime("%H:%M") > "14:30") & (bars.index >= 240 * 100)
    sums = ["nig-dcs-30min", "nig-dcs-30min-bootstrap"]
    shortened = tailcast.load(bars[~late])
    never = tailcast.load(bars[bars["datetime"].dt.strftime("%H:%M") <= "14:30"])
    start = shortened.daily.index[-3]
    ours, expected = (
        tailcast.forecast(m, sums, window=150, start=start) for m in (shortened, never)
    )
    assert_allclose(ours["var"], expected["var"], rtol=0.1)


def test_har_with_a_measure_that_starts_late():
    market = tailcast.load(simulated_bars(241))
    daily = market.daily.copy()
    daily.loc[daily.index[:30], ["bpv", "rq"]] = np.nan
    rows = tailcast.forecast(replace(market, daily=daily), ["char", "harqf"], window=200)
    assert np.isfinite(rows["var"]).all()


def test_combined_does_not_look_ahead_to_measures_that_begin_later():
    market = closes(RETURNS[:400])
    daily = market.daily.assign(
        rv=np.where(np.arange(401) > 250, 1e-4 + market.daily["return"] ** 2, np.nan)
    )
    plain, measured = (
        tailcast.forecast(m, "combined", window=200, levels=0.01)["var"]
        for m in (market, replace(market, daily=daily))
    )
    assert_array_equal(measured[:150], plain[:150])
    assert not np.allclose(measured[150:], plain[150:])


@pytest.mark.parametrize(
    ("weekdays", "expected"),
    [("Mon Tue Wed Thu Fri", "Monday"), ("Sun Mon Tue Wed Thu", "Sunday"), ("1111111", "Saturday")],
)
def test_the_next_day_follows_the_trading_week(weekdays, expected):
    days = pd.bdate_range("2020-01-01", "2020-03-06", freq="C", weekmask=weekdays, name="date")
    market = tailcast.load(pd.Series(100 + np.arange(len(days)) % 3, days, name="close"))
    assert Inputs(market).next_day.day_name() == expected
