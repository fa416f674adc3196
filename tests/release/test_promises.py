"""A program, a config and result files that were made with version 0.1.0 keep working."""

import inspect
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailcast
from running import snakemake
from samples import simulated_bars

MADE = Path(__file__).with_name("made")


def assert_as_released(now, then, keys):
    """Every released row is still there, with its columns in their places and its numbers."""
    assert list(now.columns[: len(then.columns)]) == list(then.columns)
    now = then[keys].merge(now, how="left", validate="one_to_one")[then.columns]
    pd.testing.assert_frame_equal(now, then, rtol=1e-4, check_dtype=False)


def as_stored(frame, path):
    frame.to_csv(path, index=False)
    return pd.read_csv(path)


def test_the_released_names_and_keywords():
    keywords = {
        "load": "source keywords",
        "forecast": "market model window levels start end tail variant "
        "calendar season overnight seed",
        "backtest": "forecasts seed simulations squared_return",
    }
    for name, released in keywords.items():
        parameters = list(inspect.signature(getattr(tailcast, name)).parameters)
        assert parameters[: len(released.split())] == released.split()
    released = list(pd.read_csv(MADE / "every_model.csv")["model"].unique())
    assert len(released) == 36 and tailcast.model_names()[:36] == released


def test_a_released_program_gets_the_same_columns_and_numbers(tmp_path):
    forecasts, tests = runpy.run_path(MADE / "program.py")["main"](MADE / "simulated.csv")
    then = pd.read_csv(MADE / "program_forecasts.csv")
    pd.testing.assert_frame_equal(as_stored(forecasts, tmp_path / "f.csv"), then, rtol=1e-4)
    then = pd.read_csv(MADE / "program_backtests.csv")
    assert list(tests.columns) == list(then.columns)
    assert_as_released(
        as_stored(tests, tmp_path / "t.csv"), then, ["model", "tail", "level", "test"]
    )


def test_every_released_model_keeps_its_numbers():
    then = pd.read_csv(MADE / "every_model.csv")
    market = tailcast.load(simulated_bars(255))
    now = tailcast.forecast(market, list(then["model"].unique()), window=250, levels=0.01)
    apart = pd.Series(np.abs(now["var"] / then["var"] - 1)).groupby(then["model"]).max()
    # These likelihoods have several maxima, and a processor's rounding can tip a climb to another.
    several = apart.index.str.startswith(("nig-dcs", "rg-"))
    assert apart[~several].max() < 1e-4, apart
    assert apart[several].median() < 1e-3 and apart[several].max() < 0.1, apart


def test_a_program_may_still_run_every_name_on_minute_bars():
    market = tailcast.load(simulated_bars(103))
    rows = tailcast.forecast(market, tailcast.model_names(), window=100, levels=0.05)
    assert list(rows["model"].unique()) == tailcast.model_names()
    assert (rows["var"] > 0).all()


def test_released_result_files_can_be_tested_and_compared():
    league = MADE / "results/simulated/league"
    forecasts = pd.read_csv(league / "forecasts.csv")
    tests = tailcast.backtest(forecasts, simulations=199)
    then = pd.read_csv(league / "backtests.csv").fillna({"note": ""})
    assert_as_released(tests, then, ["model", "level", "test"])
    losses = pd.read_csv(league / "mcs.csv").set_index("model")["loss"]
    ratios = tailcast.compare(forecasts).set_index("model")["loss_ratio"]
    assert ratios["t-fhs"] == pytest.approx(losses["t-fhs"] / losses["garch-t"])


def test_a_released_config_runs_into_its_released_results_folder(tmp_path):
    folder = shutil.copytree(MADE, tmp_path / "work")
    assert "moved" not in snakemake(folder)
    now, then = folder / "results/simulated", MADE / "results/simulated"
    assert (now / "scorecard.csv").exists()
    released = (MADE / "paths.txt").read_text().split()
    assert [path for path in released if not (now / path).exists()] == []
    keys = {
        "forecasts": ["model", "date"],
        "next_day": ["model"],
        "backtests": ["model", "test"],
        "mcs": ["model"],
        "diebold_mariano": ["model", "rival"],
    }
    for name, columns in keys.items():
        file = f"league/{name}.csv"
        assert (now / file).stat().st_mtime > (then / file).stat().st_mtime
        assert_as_released(pd.read_csv(now / file), pd.read_csv(then / file), columns)


def test_released_results_of_other_prices_are_kept(tmp_path):
    folder = shutil.copytree(MADE, tmp_path / "work")
    prices = pd.read_csv(folder / "simulated.csv")
    prices.assign(close=prices["close"] ** 2).to_csv(folder / "simulated.csv", index=False)
    assert "moved" in snakemake(folder, "next_day")
    (kept,) = folder.glob("results/simulated-*/league/forecasts.csv")
    assert kept.read_bytes() == (MADE / "results/simulated/league/forecasts.csv").read_bytes()
