"""One function and one row add a backtest everywhere. This is the architecture page's example."""

import numpy as np
import pytest

from evaluation.desks import desk, read
from evaluation.frames import correct, with_hits
from evaluation.test_pnl_report import TEMPLATE
from leagues import results_of, store, stored_form, write_report
from simulated_panels import LEVELS, panel
from tailcast import backtest
from tailcast.evaluation.backtests.definition import Backtest, Overlap, Sentence
from tailcast.evaluation.backtests.hit_statistics import HitStatistic
from tailcast.evaluation.backtests.registry import BACKTESTS
from tailcast.evaluation.backtests.validation import validate
from tailcast.reports.pnl.files import write_results
from tailcast.reports.pnl.page import write_page


def longest_wait(hits):
    """The most days from one hit to the next, for each sequence of hits."""
    longest = hits.durations.max(axis=0, initial=0)
    return np.where(hits.count >= 2, longest, np.nan)


ROW = Backtest(
    name="example",
    label="Longest wait",
    heading="Longest wait",
    statistic=HitStatistic(longest_wait),
    undefined="needs two hits",
    under_overlap=Overlap.SIMULATED,
    sentence=Sentence(
        "The longest wait between exceptions was {statistic:.0f} days",
        passes="chance can explain that",
        rejects="too long",
    ),
)


@pytest.fixture(autouse=True)
def added(monkeypatch):
    monkeypatch.setitem(BACKTESTS, ROW.name, ROW)


def result(forecasts, **options):
    return backtest(forecasts, **options).set_index("test").loc[ROW.name]


def test_its_p_value_is_that_of_an_obvious_simulation():
    found = result(with_hits([10, 20, 81, 100], days=200, level=0.05))
    samples = np.random.default_rng(0).random((4000, 200)) < 0.05
    waits = np.array([np.diff(np.flatnonzero(hit)).max() for hit in samples if hit.sum() > 1])
    assert found["statistic"] == 61
    assert found["p_value"] == found["mc_p_value"]
    assert np.mean(waits > 61) - 0.03 < found["p_value"] < np.mean(waits >= 61) + 0.03


def test_it_says_when_it_is_undefined():
    assert result(with_hits([10]))["note"] == "undefined: needs two hits"


def test_overlap_makes_long_waits_less_surprising():
    forecasts = with_hits([10, 20, 120, 130], days=400, level=0.05)
    assert result(forecasts)["p_value"] < 0.2 < result(forecasts.assign(horizon=10))["p_value"]


def test_the_other_tests_keep_their_results(monkeypatch):
    with_it = backtest(correct()).query("test != @ROW.name").reset_index(drop=True)
    monkeypatch.delitem(BACKTESTS, ROW.name)
    assert with_it.equals(backtest(correct()))


def test_the_league_shows_it(tmp_path):
    errors = {"garch-t": 0.3, "historical": 0.6}
    (series,) = panel(np.random.default_rng(3), errors, 1, 500)
    folders = {"a": store(tmp_path / "a", stored_form(series))}
    results = results_of(folders, {}, models=list(errors), levels=list(LEVELS))
    report = write_report(results, tmp_path, with_figures=False)
    assert ROW.heading in report.read_text(encoding="utf-8")


def test_the_pnl_report_shows_it(tmp_path):
    validation = validate(read(tmp_path, desk(500)), simulations=199)
    write_results(validation, tmp_path / "pnl")
    page = write_page(validation, tmp_path / "pnl", TEMPLATE, {"seed": 0})
    assert ROW.name in (tmp_path / "pnl/backtests.csv").read_text(encoding="utf-8")
    assert ROW.label in page
    assert "The longest wait between exceptions was" in page
