"""Ordinary files that would read without an error, but wrongly."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from tailcast import InputError, load
from tailcast.readers.own_forecasts import read_own_forecasts


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_unnamed_prices_are_told_apart_in_any_order(step, days, save, assert_same):
    for order in permutations(["open", "high", "low", "close"]):
        assert_same(load(save(days[list(order)][::step].to_csv(header=False))), load(days))


def test_yahoos_help_texts_in_the_headers(days, save, assert_same):
    text = days.assign(adjusted=days["close"] / 2).rename(
        columns={
            "close": "Close Close price adjusted for splits.",
            "adjusted": "Adj Close Adjusted close price adjusted for splits and dividends.",
        }
    )
    assert_same(load(save(text)), load(days))


def test_a_euro_sign_in_a_windows_file(days, save):
    rows = [f"{day:%d.%m.%Y};{close:.2f} €".replace(".", ",").replace(",", ".", 2)
            for day, close in days["close"].items()]  # fmt: skip
    market = load(save("\n".join(["Datum;Schlusskurs", *rows]), encoding="cp1252"))
    assert market.daily["close"].tolist() == days["close"].tolist()


def test_a_zones_name_after_the_time(bars, save, assert_same):
    stamps = bars.index.strftime("%Y%m%d %H:%M:%S Asia/Shanghai")
    assert_same(load(save(bars.set_axis(stamps))), load(bars))


@pytest.mark.parametrize("zone", ["Europe/London", "Asia/Shanghai", "America/New_York"])
def test_local_midnights_written_in_utc(zone, days, save, assert_same):
    days.index += pd.Timedelta(weeks=8)  # across the start of summer time
    assert_same(load(save(days.tz_localize(zone).tz_convert("UTC"))), load(days))


def test_dates_that_a_spreadsheet_half_converted_are_refused(days, save):
    mangled = [f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%m/%d/%Y}" for day in days.index]
    with pytest.raises(InputError, match=r"line 8.*swapped day and month"):
        load(save(days.set_axis(pd.Index(mangled, name="date"))))


def test_returns_under_the_name_of_prices_are_refused(days):
    with pytest.raises(InputError, match="name the column `return`"):
        load(days["close"].pct_change().dropna())


def test_a_mistyped_low_is_ignored_or_reported(days, noted):
    days.loc["2015-01-20", "low"] /= 10
    days.loc["2015-02-03", "low"] -= 500
    market = load(days)
    assert np.isnan(market.daily.loc["2015-01-20", "low"])
    assert noted(market, "factor of over 5") == ["2015-01-20"]
    assert noted(market, "range is far wider") == ["2015-02-03"]


def test_a_price_that_seldom_moves_gets_a_warning(days):
    thin = days["close"].where(np.arange(len(days)) % 2 == 0).ffill()
    assert "unchanged on 51% of days" in str(load(thin).notes)
    assert "unchanged" not in str(load(days).notes)


@pytest.mark.parametrize(
    "headers",
    [
        "IdxPrevClose IdxOpen IdxHigh IdxLow IdxClose",
        "idxprevclose idxopen idxhigh idxlow idxclose",
        "前收盘价_PrevClPr 开盘价_Oppr 最高价_Hipr 最低价_Lopr 收盘价_Clpr",
        "Edellinen Avaus Ylin Alin Päätös",
        "Poprzednie Otwarcie Najwyzszy Najnizszy Zamkniecie",
        "Vortag Eröffnung Hoch Tief Ende",
    ],
)
def test_the_previous_close_is_not_the_open(headers, days, save, assert_same):
    frame = days.drop(columns="volume")
    frame.insert(0, "previous", days["close"].shift(fill_value=1010))
    path = save(
        frame.to_csv(header=headers.split()), encoding="gb18030" if "价" in headers else "utf-8"
    )
    assert_same(load(path), load(days))


def test_headers_that_only_mention_a_price(days, assert_same):
    extras = {"open_close": 0.01, "vix_high": 21.5, "Close Time": 5, "52 Week Low": 900.0}
    assert_same(load(days[["close"]].assign(**extras)), load(days["close"]))


def test_a_future_is_read_by_its_settlement(days, assert_same):
    future = days.rename(columns={"close": "Settle"}).assign(Last=days["close"][40:] + 0.1)
    assert_same(load(future), load(days))
    assert_same(load(future.rename(columns={"Last": "Close"})), load(days))


@pytest.mark.parametrize(("code", "units"), [(-99, "log"), (-66, "log"), (-99.99, "percent")])
def test_codes_for_missing_returns(code, units, days, noted):
    returns = np.log(days["close"]).diff().dropna().rename("return")
    written = returns * (100 if units == "percent" else 1)
    market = load(written.mask(returns.index == "2015-01-16", code), units=units)
    assert noted(market, "code for a missing value") == ["2015-01-16"]
    assert market.daily["return"].dropna().to_numpy() == pytest.approx(returns.drop("2015-01-16"))


def test_crsp(days, save, warned):
    close = days["close"]
    midpoints = close.mask(np.arange(len(close)) % 3 == 1, -close)
    midpoints[:30] *= 1.25  # before a split
    simple = close.pct_change().astype(object).fillna("C")
    tickers = np.where(np.arange(len(close)) < 20, "OLD", "NEW")
    path = save(pd.DataFrame({"PERMNO": 10001, "TICKER": tickers, "PRC": midpoints, "RET": simple}))
    assert load(path).daily["close"].tolist() == midpoints.abs().tolist()
    assert "`columns` to {return: RET}" in warned(load(path))
    found = load(path, columns={"return": "RET"}).daily["return"]
    assert found.to_numpy() == pytest.approx(np.log(close).diff(), nan_ok=True)


@pytest.mark.parametrize(("factor", "length"), [(100, 1), (0.01, 3), (10, 1)])
def test_a_slipped_decimal_mark(factor, length, days, noted):
    slipped = days.copy()
    slipped.iloc[20 : 20 + length, :4] *= factor
    market = load(slipped)
    assert noted(market, "misplaced") == days.index[20 : 20 + length].astype(str).tolist()
    assert market.daily["return"].abs().max() < 0.05


def test_a_crash_amid_turmoil_is_no_split(days, warned):
    returns = np.log(days["close"]).diff().fillna(0).rename("return")
    returns.iloc[30] = np.log(1 / 2)
    assert "split" in warned(load(np.exp(returns.cumsum()).rename("close")))
    returns.iloc[[29, 31, 32]] = -0.15, 0.17, -0.1
    assert not warned(load(np.exp(returns.cumsum()).rename("close")))


@pytest.mark.parametrize("session", ["09:30-16:00", "10:00-16:00"])
@pytest.mark.parametrize("minutes", [5, 30])
def test_a_closing_print_after_bars_stamped_at_their_start(session, minutes, make_bars):
    bars = make_bars([session], minutes, "start", days=5)
    last = bars.groupby(bars.index.date).tail(1).shift(minutes, freq="min")
    prints = last.assign(open=last["close"], high=last["close"], low=last["close"])
    market = load(pd.concat([bars, prints]))
    assert market.intraday.equals(load(bars, session=session, stamps="start").intraday)


@pytest.mark.parametrize("zone", ["Europe/Athens", "Etc/GMT-2", "UTC"])
def test_a_brokers_days_across_the_change_of_clocks(zone, days, assert_same):
    days = days.set_axis(pd.bdate_range("2015-03-02", periods=60, name="date"))
    filled = days.asfreq("D")
    filled = filled.fillna({name: filled["close"].ffill() for name in filled.columns})
    starts = (filled.index - pd.Timedelta(hours=7)).tz_localize("America/New_York")
    assert_same(load(filled.set_axis(starts.tz_convert(zone))), load(days))


def test_a_week_from_sunday_to_thursday_keeps_its_dates(days):
    stamps = (days.index - pd.Timedelta(hours=17)).tz_localize("UTC")
    assert load(days.set_axis(stamps)).daily.index[0] == pd.Timestamp("2015-01-04")


@pytest.mark.parametrize("first", ["1962-01-02", "1969-12-01", "2015-01-05"])
def test_unix_time_of_any_size_and_unit(first, days, save, assert_same):
    days = days.set_axis(pd.bdate_range(first, periods=len(days), name="time"))
    seconds = days.index.as_unit("s").astype(int) + 52_200
    mixed = seconds.where(np.arange(len(days)) < 30, seconds * 1000)
    for stamps in [seconds, mixed] if first > "2000" else [seconds]:
        assert_same(load(save(days.set_axis(stamps))), load(days))


@pytest.mark.parametrize("origin", ["1899-12-30", "1904-01-01", "1960-01-01", "1970-01-01"])
def test_the_origin_of_day_numbers_is_found_and_named(origin, days, save, assert_same):
    numbered = days.set_axis((days.index - pd.Timestamp(origin)).days).assign(ticker="A")
    market = load(save(numbered.reset_index().set_index("ticker")))
    assert_same(market, load(days))
    assert f"days since {origin}" in str(market.notes)


@pytest.mark.parametrize("stamps", [range(1, 61), range(150101, 150161)])
def test_counters_are_no_dates(stamps, days, save):
    with pytest.raises(InputError):
        load(save(days.set_axis(pd.Index(stamps, name="date"))))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("蒙特卡罗", "gbk"),
        ("GARCH模型", "gbk"),
        ("歷史模擬", "cp950"),
        ("分散共分散", "cp932"),
        ("역사적 시뮬레이션", "cp949"),
        ("Историческая", "cp1251"),
        ("Modèle interne", "cp1252"),
        ("średnia ważona", "cp1250"),
    ],
)
def test_a_name_in_a_code_page_under_english_headers(name, encoding, save):
    path = save(f"date,level,var,model\n2015-01-05,0.01,0.03,{name}\n", encoding=encoding)
    assert read_own_forecasts(path)["model"][0] == name


@pytest.mark.parametrize("codes", [(1, 2, 3, 4), (10107, 10104)])
def test_the_codes_of_symbols_are_no_times_of_day(codes, days, assert_same):
    parts = [days[["close"]].assign(Nr=code, close=code * days["close"]) for code in codes]
    long = pd.concat(parts)[["Nr", "close"]].sort_index(kind="stable")
    with pytest.raises(InputError, match="`symbol`"):
        load(long)
    assert_same(load(long, symbol=str(codes[1])), load(parts[1]["close"]))
