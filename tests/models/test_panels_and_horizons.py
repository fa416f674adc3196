"""`forecast` on many series, for tomorrow, and further ahead."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tailcast
from samples import closes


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


def test_measures_that_end_early_cost_a_panels_series_only_their_own_models():
    daily = market(500).daily
    daily = daily.assign(rv=(daily["return"] ** 2 + 1e-5).iloc[:250])
    rows = tailcast.forecast(
        {"a": replace(market(500), daily=daily)}, ["simple", "har"], window=100
    )
    assert set(rows["model"]) == {"simple"}
    assert "lacks rv on most days" in rows.attrs["left_out"][0]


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
