"""Each bar lands in its own trading day and interval."""

import numpy as np
import pandas as pd
import pytest

from tailcast import InputError, load

SESSIONS = [
    ["09:30-11:30", "13:00-15:00"],
    ["09:30-16:00"],
    ["09:00-17:30"],
    ["09:30-12:00", "13:00-16:00"],
]


@pytest.mark.parametrize("session", SESSIONS, ids=" ".join)
@pytest.mark.parametrize("minutes", [1, 5, 30])
def test_hours_and_stamps_are_inferred(session, minutes, make_bars, assert_same):
    stated = load(make_bars(session, minutes, days=4), session=session, stamps="end")
    for stamps in ("start", "end"):
        market = load(make_bars(session, minutes, stamps, days=4))
        assert_same(market, stated)
        assert any(" and ".join(session) in n.text and stamps in n.text for n in market.notes)
    assert stated.minutes == max(minutes, 5)
    assert stated.intraday.notna().all(axis=None)


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_hours_of_no_known_exchange(stamps, make_bars):
    market = load(make_bars(["09:00-10:15", "10:30-11:30", "13:30-15:00"], 1, stamps, days=3))
    assert market.intraday.columns[[0, 14, 15, -1]].tolist() == ["09:05", "10:15", "10:35", "15:00"]


def test_hourly_bars_with_a_short_last_one(make_bars):
    market = load(make_bars(["09:30-16:00"], 60, "start"))
    assert (market.minutes, *market.intraday.columns[-2:]) == (60, "15:30", "16:00")


@pytest.mark.parametrize("minutes", [60, 120])
def test_long_bars_around_lunch(minutes, make_bars):
    market = load(make_bars(minutes=minutes))
    assert (market.minutes, market.intraday.shape[1]) == (minutes, 240 // minutes)


def test_lunch_adds_no_interval(bars):
    day = load(bars).intraday.loc["2015-01-06"]
    close = bars["close"]
    assert len(day) == 48
    assert day["13:05"] == np.log(close["2015-01-06 13:05"] / close["2015-01-06 11:30"])


@pytest.mark.parametrize("session", [["18:00-24:00"], ["00:00-24:00"]], ids=" ".join)
def test_a_bar_stamped_24_00_ends_its_own_day(session, make_bars, save, assert_same):
    bars = make_bars(session, 15)
    eve = bars.index - pd.Timedelta("1min")
    written = bars.index.strftime("%Y-%m-%d %H:%M").where(
        bars.index.normalize() != bars.index, eve.strftime("%Y-%m-%d 24:00")
    )
    market = load(save(bars.set_axis(written)))
    assert market.daily.index.equals(pd.bdate_range("2015-01-05", periods=12, unit="us"))
    assert market.daily["close"].iloc[0] == bars.loc["2015-01-06 00:00", "close"]
    assert market.intraday.columns[-1] == "24:00"
    assert_same(load(bars), market)


def test_half_day_and_short_day(make_bars, noted):
    bars = make_bars(minutes=1)
    for day, last in (("2015-01-07", "11:30"), ("2015-01-08", "11:10"), ("2015-01-09", "11:09")):
        bars = bars.drop(bars.loc[f"{day} {last}:30" : f"{day} 23:00"].index)
    market = load(bars)
    assert market.daily["intervals"].iloc[1:4].tolist() == [48, 24, 20]
    assert market.intraday.loc["2015-01-07"].notna().tolist() == [True] * 24 + [False] * 24
    assert noted(market, "no realized measures") == ["2015-01-09"]
    assert market.daily.loc["2015-01-09", "rv":].isna().all()
    assert market.daily["return"].iloc[1:].notna().all()
    assert market.slots(30).loc["2015-01-09"].isna().all()


def test_daylight_saving_that_starts_on_different_dates(make_bars, assert_same):
    bars = make_bars(["08:00-22:00"], 10, "start", first="2015-03-02", days=30)
    away = bars.tz_localize("Europe/Berlin").tz_convert("America/New_York").tz_localize(None)
    settings = {"timezone": "Europe/Berlin", "session": "09:00-17:30"}
    market = load(away, file_timezone="America/New_York", **settings)
    assert_same(market, load(bars.between_time("09:00", "17:20")))


def test_the_hour_that_repeats_is_no_duplicate(make_bars):
    stamps = pd.date_range("2015-10-21", "2015-10-28", freq="30min", tz="Europe/Berlin")[:-1]
    bars = make_bars()[: len(stamps)].set_axis(stamps)
    market = load(bars)
    assert len(market.daily) == 7
    assert market.intraday.sum(axis=1).to_numpy() == pytest.approx(market.daily["open_to_close"])


def test_a_night_session_belongs_to_the_next_trading_day(make_bars):
    bars = make_bars(["09:00-11:30", "21:00-23:00"], 30)
    market = load(bars, session=["21:00-23:00", "09:00-11:30"])
    monday = market.daily.loc["2015-01-12"]
    assert monday["open"] == bars.loc["2015-01-09 21:30", "open"]
    assert monday["close"] == bars.loc["2015-01-12 11:30", "close"]


def test_an_opening_auction_joins_the_first_interval(make_bars):
    bars = make_bars(["09:29-11:30", "13:00-15:00"], 1)
    market = load(bars)
    assert market.intraday.shape == (12, 48)
    assert load(make_bars(["09:24-09:25", "09:30-11:30"], 1)).intraday.shape == (12, 24)
    assert market.daily["open"].tolist() == bars.at_time("09:30")["open"].tolist()


def test_a_later_change_of_hours_is_reported(make_bars, noted):
    later = make_bars(["09:00-16:30"], first="2015-03-02", days=2)
    market = load(pd.concat([make_bars(["09:00-15:00"], days=25), later]))
    assert noted(market, "outside the session") == ["2015-03-02", "2015-03-03"]
    assert noted(market, "hours seem to differ") == ["2015-03-02", "2015-03-03"]


def test_thin_trading_and_seconds(make_bars):
    thin = make_bars(["09:30-16:00"], 1, "start", days=20).sample(frac=0.6, random_state=0)
    assert load(thin).intraday.shape == (20, 78)
    for stamps, first in (("start", 0), ("end", 15)):
        seconds = pd.to_timedelta(np.arange(first, 3600 + first, 15) + 36_000, "s").to_numpy()
        index = (pd.bdate_range("2015-01-05", periods=2).to_numpy()[:, None] + seconds).ravel()
        market = load(make_bars()[:480].set_axis(index))
        assert market.intraday.shape == (2, 12), stamps


def test_a_session_without_bars_is_refused(bars):
    with pytest.raises(InputError, match="No bar lies within the session 18:00-20:00"):
        load(bars, session="18:00-20:00")


@pytest.mark.parametrize("kept", [20, 29])
def test_later_days_never_change_earlier_ones(kept, make_bars):
    bars = make_bars(minutes=1, days=30).sample(frac=0.97, random_state=1).sort_index()
    cut = bars.index.normalize().unique()[kept]
    past, future = bars[bars.index < cut], bars[bars.index >= cut]
    whole = load(bars)
    for other in (past, pd.concat([past, future.shift(1, freq="h") * 1.2])):
        market = load(other)
        assert market.daily[:kept].equals(whole.daily[:kept])
        assert market.intraday[:kept].equals(whole.intraday[:kept])
        assert market.slots(40)[:kept].equals(whole.slots(40)[:kept])
