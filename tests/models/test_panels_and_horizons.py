"""`forecast` on many series, for tomorrow, and further ahead."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tailcast
from samples import closes
from tailcast.forecasting.request import Request
from tailcast.forecasting.series import Forecaster
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.question import Question


def market(days, seed=0):
    return closes(np.random.default_rng(seed).standard_normal(days) / 100)


def test_a_panel_gives_each_series_its_own_numbers_and_window():
    panel = {"long": market(700), "short": market(260, 1)}
    rows = tailcast.forecast(panel, ["simple", "historical"], window="auto")
    for name, window in {"long": 350, "short": 100}.items():
        alone = tailcast.forecast(panel[name], ["simple", "historical"], window=window)
        mine = rows[rows["series"] == name].drop(columns="series").reset_index(drop=True)
        pd.testing.assert_frame_equal(mine, alone)


def test_a_series_that_cannot_run_is_listed_and_a_young_one_starts_when_it_can(caplog):
    panel = {"old": market(400), "tiny": market(50), "flat": closes(np.zeros(400))}
    rows = tailcast.forecast(panel, "simple", window=100, start="2010-02-01")
    assert set(rows["series"]) == {"old"} and rows["date"].nunique() == 300
    assert [line.split()[0] for line in rows.attrs["left_out"]] == ["tiny", "flat"]
    assert "tiny is left out" in caplog.text
    with pytest.raises(tailcast.InputError, match="No series can be forecast"):
        tailcast.forecast(panel, "simple", window=500)
    with pytest.raises(tailcast.InputError, match="no series can feed harq"):
        tailcast.forecast(panel, ["simple", "harq"], window=100)


def with_rv(days, known):
    daily = market(days).daily
    return replace(market(days), daily=daily.assign(rv=(daily["return"] ** 2 + 1e-5).iloc[known]))


@pytest.mark.parametrize("as_panel", [False, True])
def test_measures_that_end_early_end_their_own_models_forecasts_with_a_note(as_panel):
    early = with_rv(500, slice(250))
    rows = tailcast.forecast({"a": early} if as_panel else early, ["simple", "har"], window=100)
    last_days = rows.groupby("model")["date"].max().to_dict()
    assert last_days == {"simple": early.daily.index[-1], "har": early.daily.index[249]}
    assert f"measures end on {early.daily.index[249]:%Y-%m-%d}" in rows.attrs["left_out"][0]


def test_a_model_that_cannot_run_is_left_out_unless_it_is_the_only_one():
    late = with_rv(500, slice(350, None))
    rows = tailcast.forecast(late, ["simple", "har"], window=200)
    assert set(rows["model"]) == {"simple"}
    assert rows.attrs["left_out"][0].startswith("har could not run: window: the part of the")
    with pytest.raises(tailcast.InputError, match="has 151 returns, and a window of 200"):
        tailcast.forecast(late, "har", window=200)


def test_a_model_whose_window_does_not_allow_start_begins_later_with_a_note():
    late = with_rv(500, slice(200, None))
    days = late.daily.index
    rows = tailcast.forecast(late, ["simple", "har"], window=100, start=days[150])
    assert rows.groupby("model")["date"].min().to_dict() == {"simple": days[150], "har": days[300]}
    assert f"from {days[300]:%Y-%m-%d}, later than `start`" in rows.attrs["left_out"][0]


def test_with_calendar_effects_models_start_together_but_wait_for_no_short_one():
    for first_rv, first_day in {100: 200, 480: 101}.items():
        series = with_rv(600, slice(first_rv, None))
        rows = tailcast.forecast(series, ["simple", "har"], window=100, calendar=True)
        assert rows["date"].min() == series.daily.index[first_day]


def test_tomorrows_rows_are_what_the_next_day_will_bring():
    returns = np.random.default_rng(0).standard_normal(301) / 100
    today = tailcast.forecast(closes(returns[:-1]), "garch-t", window=250, next_day=True)
    later = tailcast.forecast(closes(returns), "garch-t", window=250)
    assert today["return"].isna().sum() == 2
    pd.testing.assert_frame_equal(today.drop(columns="return"), later.drop(columns="return"))


def test_a_horizons_return_is_the_sum_from_its_date_on():
    prices = market(140)
    rows = tailcast.forecast(prices, "simple", window=100, levels=0.01, horizon=10, next_day=True)
    log_close = np.log(prices.daily["close"])
    expected = (log_close.shift(-9) - log_close.shift(1)).iloc[101:].dropna()
    assert_array_equal(rows["date"][:-1], expected.index)
    assert_allclose(rows["return"][:-1], expected, atol=1e-12)
    assert rows["date"].iloc[-1] > log_close.index[-1]


def test_the_square_root_rule_is_labelled_and_offered_for_every_model():
    options = {"window": 250, "levels": 0.01}
    models = ["simple", "garch-t"]
    one = tailcast.forecast(market(280), models, **options).set_index(["model", "date"])
    own, root = (
        tailcast.forecast(market(280), models, horizon=9, variant=variant, **options).set_index(
            ["model", "date"]
        )
        for variant in ("default", "square-root")
    )
    assert_allclose(root["var"], 3 * one["var"][root.index])
    assert set(root["scaling"]) == set(own["scaling"]["simple"]) == {"square-root"}
    assert set(own["scaling"]["garch-t"]) == {"model"}
    assert not np.allclose(own["var"]["garch-t"], root["var"]["garch-t"], rtol=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 0}, "1 to 60 days"),
        ({"horizon": 61}, "1 to 60 days"),
        ({"horizon": 2.5}, "whole number"),
        ({"horizon": 5, "calendar": True}, "Switch them off"),
        ({"horizon": 5, "variant": "relative"}, "defined for one day"),
    ],
)
def test_a_horizon_that_cannot_be_served_is_refused(options, message):
    with pytest.raises(tailcast.InputError, match=message):
        tailcast.forecast(market(140), "simple", window=100, **options)


def test_all_models_wait_for_one_with_a_long_window_of_its_own():
    request = Request(("simple", "historical"), Question((0.05,)), (100,), {"historical": 300})
    table = Forecaster(Inputs(market(420)), request).forecasts().table
    assert table.groupby("model").size().tolist() == [120, 120]


def test_a_panel_whose_days_have_no_outcome_yet_gives_an_empty_table():
    start = market(140).daily.index[-3]
    rows = tailcast.forecast({"a": market(140)}, "simple", window=100, start=start, horizon=10)
    assert rows.empty and {"series", "var"} <= set(rows)
