"""A book of three series, ten days ahead, with two models of the user's, of which one fails."""

import time

import numpy as np
import pandas as pd
import pytest

import tailcast
from running import QUICK, planned, read, snakemake, windows_fitted, write_config, write_panel

pytestmark = pytest.mark.whole_run

WEIGHTS = {"A": 0.7, "B": 0.5, "C": -0.2}
MODELS = ["garch-t", "historical", "dcc-fhs"]
PLUGIN = """
import tailcast

def broken(returns):
    raise ValueError("no such luck")

tailcast.register("mine", lambda returns: returns - returns.mean())
tailcast.register("broken", broken)
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    write_panel(folder / "book.csv", days=330)
    (folder / "mine.py").write_text(PLUGIN)
    league = {"models": [*MODELS, "mine", "broken"], "window": 250, "horizon": 10}
    write_config(
        folder,
        prices="book.csv",
        weights=WEIGHTS,
        value=2e6,
        plugins=["mine.py"],
        studies={"league": league},
        **QUICK,
    )
    return folder, snakemake(folder)


@pytest.fixture(scope="module")
def book(run):
    return tailcast.portfolio(tailcast.load_panel(run[0] / "book.csv"), WEIGHTS)


def test_the_workflow_gives_the_numbers_of_the_python_calls(run, book):
    stored = read(run[0] / "results/book/league/forecasts.csv").query("model in @MODELS")
    assert set(stored["series"]) == {"portfolio"} and set(stored["horizon"]) == {10}
    keys = ["model", "level", "date"]
    for variant, rows in stored.groupby("variant"):
        called = tailcast.forecast(
            book, MODELS, window=250, levels=[0.01, 0.025, 0.05], horizon=10, variant=variant
        )
        columns = ["return", "var", "es", "scaling"]
        pd.testing.assert_frame_equal(
            rows.set_index(keys).sort_index()[columns],
            called.set_index(keys).sort_index()[columns],
            check_exact=True,
            check_index_type=False,
        )
    assert set(stored["variant"]) == {"default", "square-root"}


def test_money_is_the_value_times_the_simple_loss(run):
    tomorrow = read(run[0] / "results/book/league/next_day.csv")
    np.testing.assert_allclose(tomorrow["var_money"], 2e6 * (1 - np.exp(-tomorrow["var"])))


def test_contributions_add_up_to_the_next_days_risk(run, book):
    shares = read(run[0] / "results/book/league/contributions.csv")
    assert shares.groupby("series")["weight"].first().to_dict() == pytest.approx(WEIGHTS)
    total = tailcast.forecast(
        book, "dcc-fhs", window=250, levels=[0.01, 0.025, 0.05], next_day=True
    )
    total = total[total["return"].isna()]
    np.testing.assert_allclose(shares.groupby("level")[["var", "es"]].sum(), total[["var", "es"]])


def test_a_model_that_raises_is_named_and_spoils_no_other(run):
    folder, printed = run
    for shown in (printed, (folder / "results/book/report.html").read_text()):
        assert "broken" in shown and "no such luck" in shown
    assert set(read(folder / "results/book/league/forecasts.csv")["model"]) == {*MODELS, "mine"}


def test_a_new_horizon_refits_nothing_and_an_edited_plugin_only_itself(run):
    folder, _ = run
    assert not planned(folder, "--config", "studies={league: {horizon: 5}}")["estimate", "league"]
    (folder / "mine.py").write_text(PLUGIN + "\n# edited\n")
    began = time.time()
    snakemake(folder, "results/book/league/forecasts.csv")
    assert set(windows_fitted(folder / "results/book", began)) == {"mine"}


def test_a_book_whose_assets_cannot_be_modelled_still_gets_its_answer(tmp_path):
    write_panel(tmp_path / "book.csv", days=120)
    (tmp_path / "{weights}.csv").write_text("name,weight\nA,0.5\nB,0.5\n")
    league = {"models": ["historical"], "window": 60}
    write_config(tmp_path, prices="book.csv", weights="{weights}.csv", studies={"league": league})
    printed = snakemake(tmp_path, "next_day")
    assert "Model: historical" in printed and "There are no contributions. " in printed
