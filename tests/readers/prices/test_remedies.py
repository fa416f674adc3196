"""Follow each remedy that a message offers, and get the right series. No setting is ignored."""

import re

import numpy as np
import pandas as pd
import pytest

from tailcast import InputError, load, load_panel
from tailcast.readers.own_forecasts import read_own_forecasts


def refusal(source, **settings):
    with pytest.raises(InputError) as caught:
        load(source, **settings)
    return str(caught.value)


@pytest.fixture
def returns(days):
    return np.log(days["close"]).diff().dropna().rename("return")


@pytest.fixture
def other(days):
    """A second series, with other holidays."""
    return (days["close"][::-1].set_axis(days.index) / 50).round(2).drop(days.index[[2, 3, 40]])


def assert_returns(market, expected):
    pd.testing.assert_series_equal(
        market.daily["return"].dropna(), expected, check_names=False, check_freq=False
    )


@pytest.mark.parametrize(
    "heading",
    [
        "AAA Index,,,BBB Index,\nDate,PX_LAST,,Date,PX_LAST",
        "Date,AAA Index,,Date,BBB Index",
        "AAA Index,,,BBB Index,",
        "Date,AAA Index Close,,Date.1,BBB Index Close",
    ],
)
def test_series_side_by_side_keep_their_own_dates(heading, days, other, save, assert_same):
    blocks = [days["close"].reset_index(), pd.Series(name=""), other.reset_index()]
    path = save(heading + "\n" + pd.concat(blocks, axis=1).to_csv(header=False, index=False))
    assert re.search(r"`symbol` to one of AAA Index and BBB Index.*load_panel", refusal(path))
    assert_same(load(path, symbol="BBB Index"), load(other))
    assert_same(load(path, columns={"close": 5}), load(other))
    assert_same(load(path, columns={"close": 2}), load(days["close"]))
    assert_same(load_panel(path)["BBB Index"], load(other))
    assert "both" in refusal(path, symbol="AAA Index", columns={"close": 5})
    with_both = load(path, symbol="AAA Index", columns={"regressor": 5}).daily
    assert with_both["regressor"].tolist() == other.reindex(days.index).ffill().tolist()


def test_a_column_of_expiry_dates_starts_no_second_series(days, assert_same):
    futures = days.assign(expiry="2015-06-19", interest=days["volume"] // 7)
    assert_same(load(futures), load(days))


@pytest.mark.parametrize("form", ["xlsx", "Close_AAA", "AAA.Close", "('Close', 'AAA')"])
def test_one_of_two_tickers(form, days, tmp_path, assert_same):
    both = pd.concat({"AAA": days * 2, "BBB": days}, axis=1, names=["Ticker", "Price"])
    both = both.swaplevel(axis=1).sort_index(axis=1).rename(columns=str.title, level=0)
    if form == "xlsx":  # with merged cells
        both.to_excel(source := tmp_path / "two.xlsx")
    else:
        headers = [form.replace("Close", field).replace("AAA", name) for field, name in both]
        source = both.set_axis(headers, axis=1)
    assert re.search(r"`symbol` to one of AAA and BBB.*load_panel", refusal(source))
    assert_same(load(source, symbol="BBB"), load(days))
    assert_same(load(source, columns={"close": 3}), load(days))
    assert "no symbol 'CCC'" in refusal(source, symbol="CCC")
    assert load_panel(source)["BBB"].daily["close"].equals(load(days).daily["close"])


def test_a_header_that_two_tickers_share_is_the_chosen_ones(days):
    both = pd.concat({"AAA": days * 2, "BBB": days}, axis=1).swaplevel(axis=1)
    market = load(both, symbol="BBB", columns={"close": "open"}, use="close")
    assert market.daily["close"].tolist() == days["open"].tolist()


@pytest.mark.parametrize("codes", [("000001", "000300"), (1, 300)])
def test_numeric_symbols_under_an_unknown_header(codes, days, other, save, assert_same):
    parts = [days[["close"]].assign(Nr=codes[0]), other.to_frame().assign(Nr=codes[1])]
    path = save(pd.concat(parts))
    assert re.search("`symbol`.*load_panel", refusal(path))
    assert_same(load(path, symbol="000300"), load(other))
    assert_same(load_panel(path)[str(codes[1])], load(other))
    assert "no symbol '000002'" in refusal(path, symbol="000002")


def test_a_symbol_must_show_somewhere(days, save, assert_same):
    assert "no symbol 'LOW'" in refusal(save(days), symbol="LOW")
    assert "symbol 'X'" in refusal([save(days[:9], "a.csv"), save(days[9:], "b.csv")], symbol="X")
    assert_same(load(save(days, "aapl.csv"), symbol="AAPL"), load(days))


def test_a_ticker_is_no_abbreviated_header(days, other, assert_same):
    wide = pd.DataFrame({"C": days["close"], "JPM": other, "L": days["low"]})
    assert "`symbol`" in refusal(wide)
    assert_same(load(wide, symbol="C"), load(days["close"]))
    assert_same(load(days.set_axis([*"OHLCV"], axis=1)), load(days))


def test_two_columns_for_one_name(days, other, save, assert_same):
    path = save(pd.concat([other, days["close"]], axis=1, sort=True))
    assert "{close: 2}" in refusal(path)
    assert_same(load(path, columns={"close": 2}), load(other))
    assert "{close: 2}" in refusal(path, columns={"close": "close"})


@pytest.mark.parametrize("header", ["close", "vix_close", "Price"])
def test_returns_that_the_settings_name_win_over_any_close(header, days, returns, warned):
    frame = returns.to_frame().assign(**{header: days["volume"] / 1e5})
    for settings in ({"columns": {"return": 2}}, {"use": ["return"]}):
        market = load(frame, **settings)
        assert_returns(market, returns)
        assert not warned(market)


def test_another_series_close_is_not_preferred_to_returns(days, returns, warned):
    market = load(returns.to_frame().assign(vix_close=days["volume"] / 1e5))
    assert_returns(market, returns)
    assert "`columns`" in warned(market)
    market = load(returns.round(3).to_frame().assign(spx_close=days["close"]))
    assert_returns(market, returns[1:])


@pytest.mark.parametrize(
    ("units", "written"),
    [
        ("percent", lambda r: 100 * r),
        ("simple", np.expm1),
        ("simple percent", lambda r: 100 * np.expm1(r)),
        (["percent", "simple"], lambda r: np.expm1(r).map("{:.12%}".format)),
    ],
)
def test_units(units, written, returns, warned):
    market = load(written(returns), units=units)
    assert_returns(market, returns)
    assert not warned(market)


def test_percent_is_refused_or_warned_of_until_units_say(returns, warned):
    assert "`units`" in refusal(100 * returns)
    assert "`units`" in warned(load(10 * returns))
    assert not warned(load(10 * returns.clip(-0.01, 0.01), units="decimal"))
    assert "`units`" in warned(load(returns, units="percent"))
    assert "exclude each other" in refusal(returns, units="percent decimal")
    assert_returns(load(returns.rename("Return (%)"), units="decimal log"), returns)


def test_headers_that_speak_of_simple_returns(returns, warned):
    simple = np.expm1(returns)
    assert_returns(load(simple.rename("simple_return")), returns)
    warning = warned(load(100 * simple.rename("pct_chg"), units="percent"))
    advice = re.search(r"`units` to '(.*?)'", warning)[1]
    assert_returns(load(100 * simple.rename("pct_chg"), units=advice), returns)


@pytest.mark.parametrize(
    ("written", "settings"),
    [(lambda rv: 1e4 * rv, {"units": "percent"}), (np.sqrt, {"squared": ["rv"]})],
)
def test_measures_with_file_columns(written, settings, days, warned):
    rv = np.log(days["high"] / days["low"]) ** 2
    frame = days[["close"]].assign(rv=written(rv))
    assert f"`{next(iter(settings))}`" in warned(load(frame))
    market = load(frame, **settings)
    assert market.daily["rv"].to_numpy() == pytest.approx(rv)
    assert not warned(market)


def test_returns_headed_as_prices_and_the_reverse(days, returns, assert_same):
    assert "{return: 2}" in refusal(returns.rename("close"))
    assert_returns(load(returns.rename("close"), columns={"return": 2}), returns)
    assert "`columns`" in refusal(days["close"].rename("return"))
    assert_same(load(days["close"].rename("return"), columns={"close": 2}), load(days["close"]))


def test_prices_that_were_adjusted_below_zero(days, assert_same):
    close = days["close"].where(days.index >= "2015-02-02", -days["close"] / 100)
    assert re.search("up to 2015-01-30.*`start`", refusal(close))
    assert_same(load(close, start="2015-02-02"), load(days["close"]["2015-02-02":]))


def test_a_split_that_the_adjusted_close_shows(days, returns, warned):
    raw = days.assign(adj_close=days["close"])
    raw.loc[:"2015-02-02", "open":"close"] *= 1.25
    assert "`price: adj_close`" in warned(load(raw))
    market = load(raw, price="adj_close")
    assert_returns(market, returns)
    assert not warned(market)
    assert "outside the day's range" in warned(load(raw, columns={"close": "adj_close"}))


def test_a_wrong_close_can_be_dropped(days, returns, warned, assert_same):
    close = days["close"].mask(days.index == "2015-02-03", days["close"] * 2)
    assert "`drop_days`" in warned(load(close))
    mended = load(days["close"].drop("2015-02-03"))
    assert_same(load(close, drop_days="2015-02-03"), mended)
    assert_returns(load(returns, drop_days="2015-02-03"), mended.daily["return"].dropna())


def test_days_of_bars_can_be_dropped(bars, assert_same):
    assert_same(load(bars, drop_days="2015-01-07"), load(bars.drop(bars.loc["2015-01-07"].index)))


def test_a_suspension_can_be_dropped(days, warned):
    close = days["close"].mask(days.index.isin(days["2015-02-02":"2015-02-06"].index)).ffill()
    assert "`drop_days`" in warned(load(close))
    assert not warned(load(close, drop_days="2015-02-02..2015-02-06"))


def test_a_gap_among_returns_can_be_listed(returns, warned):
    holed = returns.drop(returns["2015-01-12":"2015-01-23"].index)
    assert "`missing_days`" in warned(load(holed))
    market = load(holed, missing_days="2015-01-12..2015-01-23")
    assert_returns(market, holed.drop("2015-01-26"))
    assert not warned(market)


def test_a_column_that_is_half_empty(days, warned, assert_same):
    frame = pd.DataFrame({"close": days["close"][::3], "mid": days["close"]}).assign(volume=5)
    assert "`columns`" in warned(load(frame.assign(open=days["close"])))
    assert_same(load(frame, columns={"close": "mid"}), load(days["close"]))


def test_day_numbers_of_ambiguous_origin(days, warned, assert_same):
    every_day = days.set_axis(pd.date_range("2015-01-05", periods=len(days), name="date"))
    numbered = every_day.set_axis(
        (every_day.index - pd.Timestamp("1960")).days.rename("date") - 3000
    )
    assert "`date_origin`" in warned(load(numbered))
    assert_same(load(numbered, date_origin="1968-03-19"), load(every_day))


def test_date_order_holds_for_month_names(days, save, assert_same):
    assert_same(load(save(days.to_csv(date_format="%y-%b-%d")), date_order="ymd"), load(days))


def test_hours_that_changed(make_bars, warned):
    both = pd.concat(
        [make_bars(["09:00-15:00"], days=25), make_bars(["09:00-16:30"], first="2015-03-02")]
    )
    assert "`session` or `start`" in warned(load(both))
    for settings in ({"session": "09:00-16:30"}, {"start": "2015-03-02"}):
        market = load(both, **settings)
        assert market.daily["intervals"].iloc[-1] == 90
        assert "hours" not in warned(market)


def test_an_encoding_that_was_guessed_wrongly(save):
    path = save("date,level,var,model\n2015-01-05,0.01,0.03,역사적\n", encoding="cp949")
    assert read_own_forecasts(path, encoding="cp949")["model"][0] == "역사적"


@pytest.mark.parametrize(
    "settings",
    [{"units": "percent"}, {"squared": "rv"}, {"intervals": 78}, {"sheet": 2}, {"stamps": "end"}],
    ids=str,
)
def test_a_setting_with_nothing_to_act_on_is_reported(settings, days, save, caplog):
    load(save(days), **settings)
    assert f"`{next(iter(settings))}` has nothing to act on" in caplog.text
