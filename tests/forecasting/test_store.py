"""Stored fits save work, and never change a number."""

import logging
import os
import re
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

import tailcast
from samples import closes, simulated_bars
from tailcast.forecasting import keys
from tailcast.forecasting.cleaning import cleaned_inputs
from tailcast.forecasting.request import Request
from tailcast.forecasting.series import Forecaster
from tailcast.forecasting.store import stored
from tailcast.models.registry import MODELS
from tailcast.pipeline.folder import remove_unused_fits
from tailcast.rolling.question import Question

RETURNS = np.random.default_rng(0).standard_t(5, 400) / 100
REQUEST = Request(
    ("garch-t", "monte-carlo", "caviar-sav"), Question((0.05,)), (100,), next_day=True
)


@pytest.fixture
def fitted(tmp_path, caplog):
    """Forecast with a store, compare with a clean run, and count each model's new fits."""

    def forecast(market, request=REQUEST):
        inputs = cleaned_inputs(market, request)
        clean = Forecaster(inputs, request).forecasts()
        assert len(clean.table) and not clean.left_out
        caplog.clear()
        with caplog.at_level(logging.INFO, "tailcast"):
            table = Forecaster(inputs, request, tmp_path / "store").forecasts().table
        pd.testing.assert_frame_equal(table, clean.table, check_exact=True)
        counts = Counter()
        for model, count in re.findall(r"(\S+), window \d+: fitted (\d+)", caplog.text):
            counts[model] += int(count)
        return dict(counts)

    return forecast


def each(count):
    return dict.fromkeys(REQUEST.models, count)


def with_changed(market, column, position, value):
    daily = market.daily.copy()
    daily.iloc[position, daily.columns.get_loc(column)] = value
    return replace(market, daily=daily)


def test_a_new_day_fits_one_window(fitted):
    assert fitted(closes(RETURNS[:226])) == each(127)
    assert fitted(closes(RETURNS[:226])) == {}
    for days in (227, 228, 229):  # the second is an anchor
        assert fitted(closes(RETURNS[:days])) == each(1)


def test_a_corrected_return_refits_the_windows_that_hold_it_or_whose_anchor_does(fitted):
    market = closes(RETURNS)
    fitted(market)
    # Return 150 lies in the windows of days 151 to 250. The last of their anchors serves up to 259.
    assert fitted(with_changed(market, "return", 151, 0.03)) == each(109)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"end": date(2010, 8, 2)}, {}),
        ({"start": date(2010, 8, 2)}, {}),
        ({"seed": 1}, {"monte-carlo": 101}),
        ({"models": (*REQUEST.models, "historical")}, {"historical": 101}),
        ({"question": Question((0.02,))}, {"caviar-sav": 101}),
        ({"question": Question((0.05,), ("upper",))}, {"caviar-sav": 101}),
        ({"question": Question((0.05,), variants=("relative",))}, {}),
        ({"question": Question((0.05,), horizon=3)}, {}),
        ({"windows": (120,)}, each(81)),
        ({"calendar": True}, each(101)),
    ],
)
def test_a_new_setting_refits_only_what_depends_on_it(fitted, changes, expected):
    market = closes(RETURNS[:200])
    fitted(market)
    assert fitted(market, replace(REQUEST, **changes)) == expected


def test_a_new_seed_draws_new_paths_from_the_old_fits(fitted):
    request = replace(REQUEST, models=("garch-t",), question=Question((0.05,), horizon=5))
    fitted(closes(RETURNS[:120]), request)
    assert fitted(closes(RETURNS[:120]), replace(request, seed=1)) == {}


def test_new_libraries_refit_everything(fitted, monkeypatch):
    fitted(closes(RETURNS[:120]))
    monkeypatch.setattr(keys, "_library_versions", lambda: ["newer"])
    assert fitted(closes(RETURNS[:120])) == each(21)


def test_fitted_values_follow_the_first_window_back_and_forth(fitted):
    request = replace(REQUEST, models=("nig-dcs",), in_sample=("nig-dcs",))
    for start in (date(2010, 6, 1), date(2010, 6, 15), date(2010, 6, 1)):
        assert fitted(closes(RETURNS[:130]), replace(request, start=start))


def test_a_later_start_moves_the_calendar_effects_and_the_season_and_so_refits(fitted):
    market = closes(np.tile(RETURNS, 2)[:560])
    for setting in ("calendar", "season"):
        request = replace(REQUEST, models=("nig-dcs",), windows=(540,), **{setting: True})
        fitted(market, request)
        assert fitted(market, replace(request, start=market.daily.index[-3].date())) == {
            "nig-dcs": 4
        }


@cache
def rich_market():
    """It feeds every model, and its measures and regressor have a gap before the second anchor."""
    market = tailcast.load(simulated_bars(161))
    daily = market.daily.assign(regressor=np.random.default_rng(0).normal(size=161).cumsum())
    daily.loc[daily.index[31:35], ["rv", "rq", "bpv", "jump", "rv_up", "regressor"]] = np.nan
    noise = np.random.default_rng(1).normal(0, 0.01, (161, 2))
    assets = pd.DataFrame(daily[["return"]].to_numpy() + noise, daily.index, ["a", "b"])
    return replace(market, daily=daily, assets=assets, weights=0 * assets.fillna(0) + 0.5)


def until(market, days):
    last = market.daily.index[days]
    parts = ("daily", "intraday", "assets", "weights")
    return replace(market, **{name: getattr(market, name).loc[:last] for name in parts})


@pytest.mark.parametrize("model", MODELS)
def test_every_model_gives_the_clean_numbers_after_new_days_and_corrections(fitted, model):
    market = rich_market()
    question = Question((0.01, 0.05), ("lower", "upper"), ("default", *MODELS[model].variants))
    start = market.daily.index[-5].date()
    request = Request((model,), question, (124,), start=start, next_day=True)
    fitted(until(market, 158), request)
    assert fitted(market, request) == {model: 2}
    # These lie just before the last windows' anchor's, where they fill the gap.
    for column in ("return", "rv", "regressor"):
        market = with_changed(market, column, 30, 3 * market.daily[column].iloc[30])
    fitted(market, request)
    market = with_changed(market, "return", 10, 0.05)
    assert fitted(market, request).get(model, 0) <= 1  # the one day before that anchor


@pytest.mark.parametrize("harm", ["truncated", "flipped", "empty", "swapped", "a folder"])
def test_a_damaged_store_only_costs_time(fitted, tmp_path, harm):
    market = closes(RETURNS[:120])
    fitted(market)
    files = sorted((tmp_path / "store").glob("*.*"))
    contents = [file.read_bytes() for file in files]
    for file, content, other in zip(files, contents, contents[::-1], strict=True):
        flipped = content[:-20] + bytes([content[-20] ^ 1]) + content[-19:]
        damaged = {"truncated": content[:-1], "flipped": flipped, "swapped": other}
        file.write_bytes(damaged.get(harm, b""))
        if harm == "a folder":  # which can be neither read nor replaced
            file.unlink()
            file.mkdir()
    assert fitted(market) == each(21)


def test_values_of_another_form_replace_a_file(tmp_path):
    def ask(days, width):
        hashes = np.vstack([keys.hashed(day) for day in days])
        return stored(tmp_path / "file", days, hashes, lambda some: np.ones((len(some), width)))

    ask(range(3), 1)
    assert ask(range(5), 2).shape == (5, 2)


def test_writers_that_share_a_file_lose_nothing(tmp_path):
    def ask(days, compute=np.array):
        hashes = np.vstack([keys.hashed(day) for day in days])
        return stored(tmp_path / "file", days, hashes, compute)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(ask, (range(day, day + 1) for day in range(200))))
    assert ask(range(200), compute=None).tolist() == list(range(200))


def test_corrections_do_not_make_the_store_grow(fitted, tmp_path):
    market, sizes = closes(RETURNS[:130]), set()
    for seed in range(3):
        fitted(with_changed(market, "return", 110, seed / 100), replace(REQUEST, seed=seed))
        sizes.add(sum(file.stat().st_size for file in (tmp_path / "store").iterdir()))
    assert len(sizes) == 1


def test_fits_that_went_unused_for_long_are_removed(tmp_path):
    days_ago = {"a/m.fits.0": 500, "a/m.fits.1": 200, "a/n.fits.0": 280, "a/o.fits.0": 300}
    for name, days in (days_ago | {"gone/m.fits.0": 300}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, time.time() - days * 86400))
    remove_unused_fits(tmp_path)
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*")}
    assert left == {"a", "a/m.fits.0", "a/m.fits.1", "a/n.fits.0"}
