"""No column may carry tomorrow into today, and honest columns stay where they are."""

import numpy as np
import pandas as pd
import pytest

from tailcast import InputError, load

BAR = ["open", "high", "low"]


def around_the_clock(days, seed=0):
    """A simulated currency with changing volatility: daily bars, and rv from 48 returns a day."""
    rng = np.random.default_rng(seed)
    volatility = pd.Series(rng.normal(0, 2, days)).ewm(alpha=0.05).mean().to_numpy()
    volatility = 0.001 * np.exp(volatility + rng.normal(0, 0.3, days))
    steps = volatility[:, None] * rng.normal(size=(days, 48))
    path = np.exp(steps.cumsum()).reshape(days, 48)
    opens = np.append(1, path[:-1, -1])
    columns = {
        "open": opens,
        "high": np.maximum(path.max(axis=1), opens),
        "low": np.minimum(path.min(axis=1), opens),
        "close": path[:, -1],
        "rv": (steps**2).sum(axis=1),
    }
    return pd.DataFrame(columns, pd.bdate_range("2010-01-04", periods=days, name="date"))


def assert_equal(found, expected):
    np.testing.assert_array_equal(found.to_numpy(), expected.to_numpy())


@pytest.mark.parametrize("length", [60, 1000])
def test_a_close_that_is_the_days_first_quote(length, warned):
    truth = around_the_clock(length).drop(columns="rv")
    yahoo = truth.assign(close=truth["open"])
    market = load(yahoo)
    assert "see the future" in warned(market)
    assert_equal(market.daily[[*BAR, "close"]][1:], truth[:-1])
    assert market.daily[BAR].iloc[0].isna().all()
    assert not warned(load(yahoo, use=["close"]))


def test_a_vendor_that_changes_its_ways(warned):
    truth = around_the_clock(2000).drop(columns="rv")
    mixed = truth.copy()
    mixed.iloc[900:1100, :3] = truth[BAR].shift(-1)[900:1100]
    daily = load(mixed).daily
    assert_equal(daily[BAR][901:1100], truth[BAR][901:1100])
    for honest in (slice(0, 800), slice(1200, None)):
        assert_equal(daily[BAR][honest], truth[BAR][honest])


@pytest.mark.parametrize("lead", [1, 2])
def test_measures_dated_early(lead, warned):
    truth = around_the_clock(1000)[["close", "rv"]].assign(bpv=lambda d: 0.9 * d["rv"])
    market = load(truth.assign(**truth[["rv", "bpv"]].shift(-lead)))
    assert "see the future" in warned(market)
    assert_equal(market.daily[["rv", "bpv"]][lead:], truth[["rv", "bpv"]][lead:])


def test_a_partial_return_dated_early():
    truth = around_the_clock(200)
    partial = np.log(truth["close"] / truth["open"])
    market = load(truth[["close"]].assign(open_to_close=partial.shift(-1)))
    assert_equal(market.daily["open_to_close"][1:], partial[1:])


def test_honest_and_unrelated_columns_stay(warned):
    for seed in range(10):
        truth = around_the_clock(500, seed)
        unrelated = truth.assign(rv=around_the_clock(500, seed + 10)["rv"])
        for frame in (truth, unrelated):
            assert_equal(load(frame).daily[frame.columns], frame)


@pytest.mark.parametrize("name", ["ibm_realized.csv", "dax_realized.csv"])
def test_real_measures_dated_early(name, real_data, warned):
    honest = load(real_data / name)
    assert not warned(honest)
    truth = honest.daily[["close", "rv"]]
    assert_equal(load(truth.assign(rv=truth["rv"].shift(-1))).daily["rv"][1:], truth["rv"][1:])


@pytest.fixture
def vix(days):
    values = 20 + np.random.default_rng(3).normal(size=len(days)).round(2)
    return pd.Series(values, days.index, name="VIX")


@pytest.mark.parametrize("header", ["VIX", "vix_close"])
def test_a_regressor_in_the_same_file(header, days, vix):
    for prices in (days, days["close"].rename("SPX").to_frame()):
        daily = load(prices.assign(**{header: vix}), columns={"regressor": header}).daily
        assert daily.drop(columns="regressor").equals(load(prices).daily)
        assert_equal(daily["regressor"], vix)


def test_a_regressor_with_a_calendar_of_its_own(days, vix, save, noted):
    own = vix.drop("2015-01-19")["2015-01-07":"2015-02-27"]
    own[pd.Timestamp("2015-01-17")] = 33.0  # a Saturday
    bars = pd.DataFrame({"Open": own, "High": own + 1, "Close": own, "Adj Close": own})
    prices = save(days)
    for settings in (
        {"source": [prices, {"path": save(bars, "a.csv"), "columns": {"regressor": "Close"}}]},
        {"source": [save(own, "b.csv"), prices], "columns": {"regressor": "VIX"}},
    ):
        market = load(**settings)
        assert market.daily.drop(columns="regressor").equals(load(days).daily)
        found = market.daily["regressor"]
        assert (found["2015-01-19"], found["2015-01-20"]) == (33, vix["2015-01-20"])
        assert found.dropna().index[[0, -1]].astype(str).tolist() == ["2015-01-07", "2015-03-10"]
    with pytest.raises(InputError, match="'VXN', which `columns` gives for regressor"):
        load([prices, save(own, "b.csv")], columns={"regressor": "VXN"})


def test_a_regressor_that_is_a_symbol(days, vix):
    long = pd.concat([days[["close"]].assign(ticker="A"), vix.to_frame("close").assign(ticker="V")])
    assert_equal(load(long, symbol="A", columns={"regressor": "V"}).daily["regressor"], vix)


def test_a_regressor_among_bars_is_taken_at_the_close(make_bars):
    bars = make_bars(["09:30-17:00"]).assign(VIX=lambda bars: 1.0 * bars.index.hour)
    market = load(bars, session="09:30-16:00", columns={"regressor": "VIX"})
    assert (market.daily["regressor"] == 16).all()


def test_a_regressor_that_closes_later_in_the_day(warned):
    close = around_the_clock(500)["close"]
    later = 1 / np.sqrt(close * close.shift(-1))
    market = load(close.to_frame().assign(VIX=later), columns={"regressor": "VIX"})
    assert "moved a day later" in warned(market)
    assert_equal(market.daily["regressor"], later.shift())
    assert not warned(load(close.to_frame().assign(VIX=1 / close), columns={"regressor": "VIX"}))
