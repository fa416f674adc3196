"""Calendar effects, the season and the simulated market."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.seasonal import seasonal_decompose

import tailcast
from samples import public_series, simulated_bars
from tailcast.data.calendar_effects import by_day, day_kinds, estimate_effects, remove_effects
from tailcast.data.season import yearly_cycle
from tailcast.data.simulation import simulate
from tailcast.distributions.mixture import NormalMixture
from tailcast.evaluation.diagnostics import describe


def test_kinds_of_day():
    days = pd.to_datetime(
        ["2015-04-01", "2015-04-03", "2015-04-07", "2015-04-08", "2015-04-10", "2015-04-13"]
    )
    assert day_kinds(days).tolist() == [
        "ordinary",
        "vacation",
        "vacation",
        "ordinary",
        "vacation",
        "weekend",
    ]


def test_cleaning_makes_every_kind_ordinary_and_keeps_slots_and_measures_in_step():
    market = tailcast.load(simulated_bars(1000))
    kinds = day_kinds(market.daily.index)
    cleaned = remove_effects(market, estimate_effects(market.daily["return"], kinds))
    ordinary = market.daily["return"][kinds == "ordinary"].agg(["mean", "std"])
    assert_allclose(cleaned.daily["return"].groupby(kinds).agg(["mean", "std"]), [ordinary] * 3)
    assert_allclose(cleaned.slots(30).sum(axis=1)[1:], cleaned.daily["return"][1:], atol=1e-12)
    assert_allclose((cleaned.intraday**2).sum(axis=1), cleaned.daily["rv"])


def test_cleaned_highs_nearly_give_the_table_of_song_and_li(real_data):
    highs = public_series(real_data, "shanghai").daily["high"]
    returns = np.log(highs).diff()["2009":"2015"]
    factors = by_day(estimate_effects(returns, day_kinds(highs.index)), highs.index)
    found = describe((returns - factors["shift"]) / factors["stretch"])
    assert_allclose(
        [found[k] for k in ("sd", "skewness", "kurtosis")], [0.01283, -0.774, 4.58], rtol=2e-3
    )


def test_the_season_matches_statsmodels_and_needs_two_years():
    days = pd.bdate_range("2010-01-01", "2013-12-31")
    returns = pd.Series(np.random.default_rng(0).normal(size=len(days)), days)
    leap_year = pd.date_range("2000-01-01", "2000-12-31").strftime("%m-%d")
    calendar = [f"{year}-{day}" for year in range(2010, 2014) for day in leap_year]
    losses = -returns.set_axis(days.strftime("%Y-%m-%d")).reindex(calendar, fill_value=0)
    expected = seasonal_decompose(losses.to_numpy(), period=366).seasonal[:366]
    assert_allclose(yearly_cycle(returns.to_frame("r"))["r"], expected, atol=1e-12)
    assert yearly_cycle(returns[:"2011-12-20"].to_frame("r")).empty


def test_the_simulated_market_knows_its_true_quantiles():
    truth, levels = simulate(5000, seed=5), np.array([0.01, 0.05, 0.5])
    returns = tailcast.load(truth.bars).daily["return"].to_numpy()[1:, None]
    quantiles = NormalMixture(truth.weights, truth.means, truth.sds).tail(levels)[0][1:]
    for rate, level in zip((returns < quantiles).mean(axis=0), levels, strict=True):
        assert rate == pytest.approx(level, abs=3 * np.sqrt(level * (1 - level) / 5000))
