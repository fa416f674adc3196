"""Realized measures, slots, and series joined from several files."""

import logging
from itertools import pairwise
from math import log, pi, sqrt

import numpy as np
import pandas as pd
import pytest

from tailcast import InputError, load
from tailcast.data.ingest import Prices, ingest
from tailcast.data.market import Market
from tailcast.data.realized import realized_measures
from tailcast.data.sampling import Sampled, sample_returns
from tailcast.readers.settings import SeriesSettings


def slow_measures(day):
    """One day of minute bars stamped at their end, by the definitions."""
    groups = [group for _, group in day.groupby(day.index.ceil("5min"))]
    prices = [day["open"].iloc[0], *(group["close"].iloc[-1] for group in groups)]
    r = [log(after / before) for before, after in pairwise(prices)]
    n, rv = len(r), sum(x**2 for x in r)
    bpv = pi / 2 * sum(abs(a) * abs(b) for a, b in pairwise(r))
    m3, m4 = sum(x**3 for x in r), sum(x**4 for x in r)
    return {
        "open_to_close": sum(r),
        "high": day["high"].max(),
        "low": day["low"].min(),
        "rv": rv,
        "bpv": bpv,
        "jump": max(rv - bpv, 0),
        "rv_up": sum(x**2 for x in r if x > 0),
        "rv_down": sum(x**2 for x in r if x < 0),
        "rq": n / 3 * m4,
        "rs": sqrt(n) * m3 / rv**1.5,
        "rk": n * m4 / rv**2,
        "rrv": sum(log(g["high"].max() / g["low"].min()) ** 2 for g in groups) / (4 * log(2)),
        "m3": m3,
        "m4": m4,
        "intervals": n,
    }


def test_measures_match_their_definitions(make_bars):
    bars = make_bars(minutes=1, days=3).sample(frac=0.9, random_state=0).sort_index()
    bars = bars.drop(bars["2015-01-06 10:01":"2015-01-06 10:20"].index)
    daily = load(bars).daily
    for date, day in bars.groupby(bars.index.normalize()):
        expected = slow_measures(day)
        assert daily.loc[date, list(expected)].to_dict() == pytest.approx(expected, 1e-9, abs=0)


def test_a_day_of_constant_prices(bars, noted):
    bars.loc["2015-01-07", "open":"close"] = 1000.0
    market = load(bars)
    assert noted(market, "constant prices") == ["2015-01-07"]
    assert market.daily.loc["2015-01-07", "rv":].isna().all()
    assert market.daily.drop("2015-01-07")[1:].notna().all(axis=None)


@pytest.mark.parametrize(("minutes", "width"), [(5, 48), (30, 8), (100, 3)])
def test_slots_sum_to_the_return(minutes, width, bars):
    market = load(bars.drop(bars["2015-01-07 09:00":"2015-01-07 10:00"].index))
    slots, daily = market.slots(minutes), market.daily
    assert slots.shape == (12, width)
    assert slots[1:].sum(axis=1).to_numpy() == pytest.approx(daily["return"][1:])
    by_day = market.slots(minutes, overnight=False).sum(axis=1)
    assert by_day.to_numpy() == pytest.approx(daily["open_to_close"])
    assert slots.loc["2015-01-07"].isna().sum() == 30 // minutes


def test_slots_need_bars_that_divide_them(bars, days):
    assert not load(bars).has_slots(12)
    with pytest.raises(InputError, match="multiple of 5"):
        load(bars).slots(12)
    with pytest.raises(InputError, match="need intraday bars"):
        load(days).slots(30)


def test_bars_of_closes_alone(bars):
    market = load(bars["close"])
    assert "rrv" not in market.daily
    assert (market.daily["intervals"] == 47).all()
    assert market.slots(30)[1:].sum(axis=1).to_numpy() == pytest.approx(market.daily["return"][1:])


def test_a_file_of_measures_is_completed(bars, save):
    expected = load(bars).daily.drop(columns=["open", "high", "low", "open_to_close", "rrv"])
    given = expected[["close", "rv", "bpv", "rv_down", "rs", "rk"]]
    pd.testing.assert_frame_equal(load(save(given), intervals=48).daily, expected, atol=1e-20)
    roots = given.assign(rv=np.sqrt(given["rv"]))
    assert load(roots, squared=["rv"]).daily["rq"].to_numpy() == pytest.approx(expected["rq"])


def test_measures_that_are_missing_zero_or_negative(days, save, noted):
    rv = pd.Series(np.linspace(1e-4, 2e-4, 60), days.index, name="rv")
    rv["2015-01-08"], rv["2015-01-09"] = 0, -1e-4
    market = load([save(days), save(rv.drop("2015-01-07"), "rv.csv")])
    for fault, date in (("missing", "01-07"), ("zero", "01-08"), ("negative", "01-09")):
        assert noted(market, f"variance is {fault}") == [f"2015-{date}"]
    assert market.daily["rv"].isna().tolist() == [False] * 2 + [True] * 3 + [False] * 55
    assert market.daily["rv"][5:].tolist() == rv[5:].tolist()
    assert market.daily["return"][1:].notna().all()


def test_volatilities_and_kernels_are_not_taken_on_trust(days):
    market = load(days.assign(rv=0.01, rk=1e-4))
    assert "rk" not in market.daily
    assert any("`squared`" in note.text for note in market.notes)


def test_returns_alone_keep_their_first_day(days):
    returns = np.log(days["close"]).diff()
    for given in (returns.rename("return"), returns[1:].rename("SPX")):
        daily = load(given).daily
        assert daily["return"].dropna().tolist() == returns[1:].tolist()
        assert np.diff(np.log(daily["close"])) == pytest.approx(daily["return"][1:])


def test_daily_closes_extend_the_bars(make_bars, days, save, noted):
    bars = make_bars(first="2015-02-02")
    bars = bars[bars.index.normalize() != "2015-02-04"]
    files = [save(bars, "bars.csv"), {"path": save(days), "use": ["close"]}]
    market = load(files, end="2015-02-17")
    daily = market.daily
    assert daily.index.equals(days[:"2015-02-17"].index)
    assert daily.loc["2015-02-03", "close"] == bars.loc["2015-02-03 15:00", "close"]
    assert daily.loc["2015-02-04", "close"] == days.loc["2015-02-04", "close"]
    assert daily["rv"].count() == len(market.intraday) == 11
    assert noted(market, "missing from the bars") == ["2015-02-04"]


def test_returns_across_missing_days_are_left_out(days, noted):
    days = days.drop(days["2015-01-12":"2015-01-23"].index)
    assert noted(load(days), "follow a gap") == ["2015-01-26"]
    market = load(days, missing_days=["2015-01-12..2015-01-23", "2015-02-02"])
    assert noted(market, "were left out") == ["2015-01-26"]
    assert market.daily["return"].isna().sum() == 2


def test_bad_prices_and_splits_are_reported(days, noted, caplog):
    days.loc["2015-01-07", "close"], days.loc["2015-01-14", "close"] = 0, -3
    days.loc["2015-02-02":, "open":"close"] /= 2
    with caplog.at_level(logging.WARNING, "tailcast"):
        market = load(days)
    assert noted(market, "not positive") == ["2015-01-07", "2015-01-14"]
    assert noted(market, "span trading days") == ["2015-01-08", "2015-01-15"]
    assert noted(market, "split") == ["2015-02-02"]
    assert len(caplog.records) == 3


def test_price_start_and_end(days):
    market = load(days, price="high", start="2015-01-07", end="2015-01-09")
    assert market.daily["close"].tolist() == days["high"][2:5].tolist()
    assert repr(market).startswith("<Market: 3 days from 2015-01-07 to 2015-01-09")
    with pytest.raises(InputError, match="rows run from 2015-01-05 to 2015-03-27"):
        load(days, start="2020-01-01")


def test_every_step_survives_its_file(bars, days, save, tmp_path, assert_same):
    def stored(result, kind):
        result.write(tmp_path / "step.parquet")
        return kind.read(tmp_path / "step.parquet")

    bar_file, day_file = save(bars, "bars.csv"), save(days)
    for files in ([bar_file], [day_file], [bar_file, day_file]):
        prices = stored(ingest(SeriesSettings.parse({"files": files})), Prices)
        market = stored(realized_measures(stored(sample_returns(prices, 10), Sampled)), Market)
        assert_same(market, load(files, minutes=10))
        assert market.notes == load(files, minutes=10).notes
    with pytest.raises(InputError, match="not written by Prices"):
        Prices.read(tmp_path / "step.parquet")
