"""Properties that every registered model has, on a simulated market of minute bars."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tailcast
from samples import simulated_bars
from tailcast.forecasting.parts import share
from tailcast.forecasting.request import Request
from tailcast.forecasting.series import Forecaster
from tailcast.models.registry import MODELS
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.loop import Run, predict, rebuilt
from tailcast.rolling.question import Question

PRICES = ["open", "high", "low", "close"]
LEVELS = [0.25, 0.1, 0.05, 0.01, 0.001]
WINDOW, DAYS, SHOCKED = 200, 241, 236
ONE_SERIES = [name for name, model in MODELS.items() if not model.portfolio]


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
    loaded = tailcast.load(bars)
    fear = 20 + np.random.default_rng(0).normal(size=DAYS).cumsum()
    if change == "crash":
        fear[SHOCKED:] += 30
    return replace(loaded, daily=loaded.daily.assign(regressor=fear[: len(loaded.daily)]))


def var(model, change=None, **options):
    forecasts = tailcast.forecast(market(change), model, window=WINDOW, levels=LEVELS, **options)
    return forecasts.pivot(index="date", columns="level", values="var")[LEVELS]


@pytest.mark.parametrize("model", ONE_SERIES)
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


@pytest.mark.parametrize("model", ONE_SERIES)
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
    "model",
    ["garch-t", "rg-rsrk", "nig-dcs-40min", "harq", "rm-ewma-nig", "combined", "aparch-evt",
     "gjr-sstd-x", "hs-volatility", "caviar-as", "learned"],
)  # fmt: skip
def test_the_same_bits_however_the_days_are_split(model):
    forecaster = Forecaster(Inputs(market()), Request((model,), Question((0.05,)), (120,)))
    whole = forecaster.forecasts().table
    for shares in (3, 7):
        parts = [part for number in range(shares) for _, part in share(1, number, shares)]
        joined = forecaster.joined(piece for part in parts for piece in forecaster.risks(part))
        pd.testing.assert_frame_equal(joined.table, whole, check_exact=True)


@pytest.mark.parametrize("model", [name for name in ONE_SERIES if MODELS[name].rebuild])
def test_a_rebuilt_distribution_has_the_same_bits_from_any_first_day(model):
    inputs = Inputs(market("crash"))
    history = inputs.history(MODELS[model])
    run = Run(MODELS[model], history, WINDOW, range(WINDOW, len(history)))
    whole = predict(run, inputs, Question(()), 0)
    for days in (slice(None), slice(5, 6), slice(11, None)):
        fitted, some_days = whole[days], replace(run, days=run.days[days])
        distribution = rebuilt(some_days, replace(fitted, distribution=None)).distribution
        assert type(distribution) is type(fitted.distribution)
        for name, values in vars(fitted.distribution).items():
            assert_array_equal(getattr(distribution, name), values, strict=True)


def test_the_first_release_s_models_lead_the_list():
    assert tailcast.model_names()[:36:7] == [
        "nig-dcs", "rgarch-ged-rv", "char", "garch-t", "rm-ewma-nig", "combined",
    ]  # fmt: skip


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
