"""The learned model, on simulated series. test_every_model.py checks what all models share."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import tailcast
from samples import closes
from tailcast.data.market import Market
from tailcast.models.learned import LAST_TRAINING_DAY, filters
from tailcast.models.learned.features import TYPICAL_H, TYPICAL_SCALE, describe, own_tails
from tailcast.models.learned.forecasts import predict
from tailcast.models.learned.volatility import coming_echo, read_past, regress
from tailcast.models.learned.weights import read_weights
from tailcast.rolling.history import Block, History
from tailcast.training import descent, recipes
from tailcast.training.loss import quantile_loss
from tailcast.training.series import TrainingSeries, training_series

LEVELS = np.array([0.01, 0.05])


def noise(days, seed=0):
    return 0.01 * np.random.default_rng(seed).standard_t(6, days) / np.sqrt(1.5)


def history_of(r, **columns):
    return History(pd.bdate_range("2001-01-01", periods=len(r) + 1), {"return": r, **columns})


def with_measures(r, seed=1):
    random = np.random.default_rng(seed)
    log_range, rv = 1e-4 * random.lognormal(0, 0.5, (2, len(r)))
    return {"range": log_range, "rv": rv, "open_to_close": r - 0.3 * noise(len(r), seed)}


def networks_var(history, window, days, horizon=1, weights=None):
    """VaR by day and level, without the share of GJR."""
    weights = weights or read_weights()
    description = describe(Block(history, window, days), weights.prior)
    no_gjr = np.full((len(days), 2), np.nan)
    return predict(description, weights, horizon, no_gjr).risk(LEVELS, "lower")[0]


@pytest.mark.parametrize("horizon", [1, 2, 10])
def test_a_day_has_the_same_bits_in_any_block_and_reads_only_its_window(horizon):
    r = noise(700)
    columns = with_measures(r)
    columns["rv"][:420] = columns["range"][500:] = np.nan
    whole = networks_var(history_of(r, **columns), 301, range(301, 701), horizon)
    for day in (301, 407, 421, 555, 700):
        outside = (np.arange(700) < day - 301) | (np.arange(700) >= day)
        others = {name: np.where(outside, 0.5, x) for name, x in columns.items()}
        history = history_of(np.where(outside, 0.5, r), **others)
        assert_array_equal(
            networks_var(history, 301, range(day, day + 1), horizon)[0], whole[day - 301]
        )


def test_units_of_returns_and_of_measures_do_not_matter():
    r, days = noise(320), range(300, 321)
    columns = with_measures(r)
    base = networks_var(history_of(r, **columns), 300, days)
    larger = {"range": 100 * columns["range"], "rv": 100 * columns["rv"]}
    scaled = history_of(10 * r, open_to_close=10 * columns["open_to_close"], **larger)
    assert_allclose(networks_var(scaled, 300, days), 10 * base, rtol=1e-10)
    decimal, percent = (history_of(r, rv=factor * columns["rv"]) for factor in (1, 1e4))
    assert_allclose(networks_var(percent, 300, days), networks_var(decimal, 300, days), rtol=1e-10)


def test_the_mirror_changes_only_the_sign_of_the_odd_features():
    r, prior = noise(520), read_weights().prior
    columns = with_measures(r)
    mirrored = history_of(-r, **columns | {"open_to_close": -columns["open_to_close"]})
    one, other = (
        describe(Block(history, 500, range(500, 521)), prior)
        for history in (history_of(r, **columns), mirrored)
    )
    for features, mirror in zip(one.values(), other.values(), strict=True):
        assert_allclose(mirror.even, features.even, atol=1e-10)
        assert_allclose(mirror.odd, -features.odd, atol=1e-10)
        assert_allclose(mirror.own_tails, features.own_tails[:, [1, 0, 3, 2]], atol=1e-10)


def test_the_regression_matches_the_obvious_one():
    r = noise(403)
    halted = (np.arange(403) // 10 == 20).astype(float)
    past = read_past(Block(history_of(r, halted=halted), 403, range(403, 404)))
    regression = regress(past)
    x, y = regression.signals[0, :, :-1].T[halted == 0], regression.y[0, halted == 0]
    assert_allclose(regression.xx[0], x.T @ x, atol=1e-10)
    assert_allclose(regression.xy[0], x.T @ y, atol=1e-10)
    echo = regression.signals[:, filters.ECHO, -1]
    assert_allclose(coming_echo(past, regression, 1), echo)


def test_own_tails_recover_a_known_distribution():
    z = stats.norm.ppf(np.arange(1, 200_001) / 200_001)
    a, h = np.where(z < 0, 0.4, 0.1), np.where(z < 0, 0.2, 0.05)
    residuals = (z * np.exp(a + h * (z * z - 4) / 2))[None]
    found = own_tails(residuals, np.ones_like(residuals))[0]
    typical = np.repeat([TYPICAL_SCALE, TYPICAL_H], 2)
    assert_allclose(found + typical, [0.4, 0.1, 0.2, 0.05], atol=1e-3)


@pytest.mark.parametrize(("window", "slack"), [(100, 0.15), (1000, 0.1)])
def test_on_independent_returns_the_var_is_near_the_true_quantile(window, slack):
    var = networks_var(history_of(noise(3000)), window, range(1000, 3000))
    assert_allclose(var.mean(axis=0), 0.01 * stats.t.isf(LEVELS, 6) / np.sqrt(1.5), rtol=slack)


def test_quarterly_news_is_expected_on_its_day_and_not_taken_to_last():
    r = noise(1300)
    r[::65] = 0.06 * np.resize([1, -1], 20)  # 65 weekdays are 13 weeks
    daily, ten = (networks_var(history_of(r), 1000, range(1000, 1300), h)[:, 0] for h in (1, 10))
    due = np.arange(1000, 1300) % 65 == 0
    assert daily[due].min() > 2 * np.median(daily)
    assert np.median(ten) < ten[due].mean() < 2 * np.median(ten)


def test_a_wide_range_raises_the_var_and_one_bad_tick_soon_passes():
    r, days = noise(600), range(600, 601)
    usual = with_measures(r)["range"]
    wide, tick = usual.copy(), usual.copy()
    wide[-3:] *= 9
    tick[300] *= 1e6
    base, raised, after = (
        networks_var(history_of(r, range=x), 500, days) for x in (usual, wide, tick)
    )
    assert (raised > 1.3 * base).all()
    assert_allclose(after, base, rtol=0.1)


def troubled(kind):
    r = noise(330)
    if kind == "halt":
        r[150:240] = 0
    elif kind == "peg":
        r[:250] = np.resize([0, 0, 1e-6, 0, 0, 0, 0, -1e-6], 250)
    else:
        r[180] = -0.5
    return r


@pytest.mark.parametrize("kind", ["halt", "peg", "crash"])
@pytest.mark.parametrize("horizon", [None, 10])
def test_it_survives_and_recovers(kind, horizon):
    options = {"window": 100, "levels": 0.01, "horizon": horizon, "tail": ["lower", "upper"]}
    rows = tailcast.forecast(closes(troubled(kind)), "learned", **options)
    assert set(rows["status"]) <= {"ok", "repaired"}
    assert ((rows["var"] > 0) & (rows["es"] > rows["var"])).all()
    daily = rows["var"] / np.sqrt(horizon or 1)
    assert daily.max() < 0.6
    assert 0.015 < daily.iloc[-1] < 0.05
    if kind == "halt":
        assert daily.min() > 0.008


def test_the_var_grows_smoothly_with_the_horizon():
    history, horizons = history_of(noise(1020)), np.arange(1, 61)
    var = np.array([networks_var(history, 1000, range(1017, 1021), h) for h in horizons])
    assert (np.diff(var, axis=0) > 0).all()
    assert_allclose(var / np.sqrt(horizons)[:, None, None] / var[0], 1, atol=0.35)


def test_gjr_moves_each_side_by_a_bounded_share():
    weights = read_weights()
    description = describe(Block(history_of(noise(300)), 300, range(300, 301)), weights.prior)

    def var(gjr):
        forecast = predict(description, weights, 1, np.array([gjr]))
        return np.array([forecast.risk(LEVELS, tail)[0][0, 1] for tail in ("lower", "upper")])

    alone = var([np.nan, np.nan])
    assert_allclose(var(alone), alone)
    assert_allclose(var(alone * [1.5, 1e6]), alone * np.array([1.5, 2]) ** 0.2, rtol=0.015)


def test_the_gradients_match_numerical_ones():
    random = np.random.default_rng(2)
    x, start, y = random.normal(size=(40, 4)), np.zeros((40, 5)), 2 * random.normal(size=40)
    batch = descent.Batch(x, start, y, random.uniform(0.5, 2, 40))
    weights = [random.normal(0, 0.3, shape) for shape in ((3, 4), (5, 7))]

    def loss():
        outputs = np.hstack([x, np.maximum(x @ weights[0].T, 0)]) @ weights[1].T
        return (quantile_loss(outputs, y)[0] * batch.weight).mean()

    for matrix, gradient in zip(weights, descent.gradients(*weights, batch), strict=True):
        for index in np.ndindex(matrix.shape):
            before = loss()
            matrix[index] += 1e-7
            assert (loss() - before) / 1e-7 == pytest.approx(gradient[index], rel=1e-3, abs=1e-5)


def test_training_learns_a_skew_and_a_seed_fixes_the_file(tmp_path, monkeypatch):
    recipe = replace(recipes.RECIPES[1], members=2, units=4, passes=20)
    monkeypatch.setattr(recipes, "RECIPES", {1: replace(recipe, mirrored=0)})
    random = np.random.default_rng(3)
    dates = pd.bdate_range("2001-01-01", periods=170)
    series = [
        TrainingSeries(
            str(i),
            "stock",
            Market(pd.DataFrame({"return": 1 - random.exponential(size=170)}, dates)),
        )
        for i in range(40)
    ]
    for name, seed in (("first", 0), ("again", 0), ("other", 1)):
        recipes.train(series, seed).write(tmp_path / name)
    first, again, other = (read_weights(tmp_path / name) for name in ("first", "again", "other"))
    assert_array_equal(first.networks[1].output, again.networks[1].output)
    assert not np.array_equal(first.networks[1].output, other.networks[1].output)
    unseen = history_of(1 - random.exponential(size=1100))
    var = networks_var(unseen, 100, range(100, 1100), weights=first)
    assert_allclose(var.mean(axis=0), -np.log(LEVELS) - 1, rtol=0.15)


@pytest.mark.whole_run
def test_training_sees_no_later_day_and_none_of_skfolios_stocks(real_data):
    if not any(real_data.rglob("ecb_rates.zip")):
        pytest.skip("needs the files of `world`")
    series = training_series()
    assert max(each.market.daily.index[-1] for each in series).date() == LAST_TRAINING_DAY
    names = {each.name for each in series}
    assert len(names) == 53
    assert not names & {"AAPL", "XOM", "BP.L", "VOD.L"}


def test_the_calendar_signals_agree_with_sums_over_dates():
    generator = np.random.default_rng(0)
    x, dates = generator.normal(size=(3, 40)), generator.integers(1, 4, (3, 41)).cumsum(axis=1)
    lags, weights = np.array([7, 10, 500]), np.array([0.5, 0.2, 0.1])
    means, echoes = filters.weekday_means(x, dates, 2.0), filters.echoes(x, dates, lags, weights)
    for window, t in np.ndindex(dates.shape):
        before, ages = x[window, :t], dates[window, t] - dates[window, :t]
        same_weekday = before[ages % 7 == 0]
        assert means[window, t] == pytest.approx(same_weekday.sum() / (len(same_weekday) + 2))
        assert echoes[window, t] == pytest.approx(before @ (ages[:, None] == lags) @ weights)
