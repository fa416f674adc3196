"""Properties that every registered model has, on a simulated market of minute bars."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tailcast
from samples import simulated_bars
from tailcast.models.registry import MODELS
from tailcast.rolling.design import Inputs, Span
from tailcast.rolling.loop import Part, roll

PRICES = ["open", "high", "low", "close"]
LEVELS = [0.25, 0.1, 0.05, 0.01, 0.001]
WINDOW, DAYS, SHOCKED = 200, 241, 236


@cache
def market(change=None):
    bars = simulated_bars(DAYS).copy()
    day = bars["datetime"].dt.normalize().factorize()[0]
    if change == "crash":  # one day loses 20% in ten minutes, and the next days are others
        bars.loc[day > SHOCKED, PRICES] *= np.linspace(0.8, 0.9, (day > SHOCKED).sum())[:, None]
        bars.loc[day == SHOCKED, PRICES] *= np.interp(np.arange(240), [100, 110], [1, 0.8])[:, None]
    elif change == "cut":
        bars = bars[day <= SHOCKED]
    elif change:
        bars[PRICES] = (bars[PRICES] / 1000) ** change
    return tailcast.load(bars)


def var(model, change=None, **options):
    forecasts = tailcast.forecast(market(change), model, window=WINDOW, levels=LEVELS, **options)
    return forecasts.pivot(index="date", columns="level", values="var")[LEVELS]


@pytest.mark.parametrize("model", tailcast.model_names())
def test_no_look_ahead_any_units_and_growing_var(model):
    base, day = var(model), market().daily.index[SHOCKED]
    assert len(base) == DAYS - 1 - WINDOW
    assert (np.diff(base) > 0).all()
    assert (base[0.05] > 0).all()

    crashed = var(model, "crash")
    assert_array_equal(crashed.loc[:day], base.loc[:day])
    after = base.index.get_loc(day) + 1
    assert not np.array_equal(crashed.iloc[after], base.iloc[after])
    assert np.isfinite(crashed).all(axis=None)
    assert_array_equal(var(model, "cut"), base.loc[:day])

    for factor in (100, 0.01):
        assert_allclose(var(model, factor, start=day) / factor, base.loc[day:], rtol=1e-4)


@pytest.mark.parametrize("model", tailcast.model_names())
def test_the_upper_tail_and_expected_shortfall(model):
    start = market().daily.index[-3]
    rows = tailcast.forecast(
        market(), model, window=WINDOW, levels=LEVELS, start=start, tail=["lower", "upper"]
    )
    assert (rows["es"] >= rows["var"]).all()
    assert set(rows["status"]) <= {"ok", "bound", "repaired"}
    tails = rows[rows["level"] == 0.05].groupby("tail")["var"].mean()
    assert 0.5 < tails["upper"] / tails["lower"] < 2


@pytest.mark.parametrize(
    "model", ["garch-t", "rg-rsrk", "nig-dcs-40min", "harq", "rm-ewma-nig", "combined"]
)
def test_the_same_bits_however_the_days_are_split(model):
    def scales(parts):
        runs = (
            roll(Inputs(market()), [MODELS[model]], Span(120), 0, Part(i, parts))
            for i in range(parts)
        )
        return np.concatenate([block.predictive.scale for run in runs for block in run])

    assert_array_equal(scales(1), scales(3))
    assert_array_equal(scales(1), scales(7))


def test_calendar_and_season_do_not_look_ahead():
    whole = tailcast.load(simulated_bars(560))
    day = whole.daily.index[550]
    daily = whole.daily.copy()
    daily.loc[day:, "return"] = -0.2
    options = {"window": 540, "calendar": True, "season": True, "end": day}
    base, shocked = (
        tailcast.forecast(m, "nig-dcs", **options) for m in (whole, replace(whole, daily=daily))
    )
    pd.testing.assert_series_equal(base["var"], shocked["var"], check_exact=True)
    for setting in ("calendar", "season"):
        other = tailcast.forecast(whole, "nig-dcs", **options | {setting: False})
        assert not np.allclose(other["var"], base["var"], rtol=1e-4)
        assert_array_equal(other["return"], base["return"])
