"""Ordinary files that would read without an error, but wrongly."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from tailcast import InputError, load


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
