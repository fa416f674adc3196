"""Many series in one run: the answer, the nightly target, and series that cannot be used."""

import shutil
import time

import numpy as np
import pandas as pd
import pytest

import tailcast
from running import (
    QUICK,
    jobs_in,
    read,
    snakemake,
    tailcast_command,
    windows_fitted,
    write_config,
    write_panel,
)

pytestmark = pytest.mark.whole_run
LEAGUE = {"models": ["garch-t", "historical", "t-fhs"], "window": 200, "levels": [0.01, 0.05]}


def prepare(folder):
    table = write_panel(folder / "panel.csv", ["A", "B/late", "young", "empty"])
    table.iloc[:100, 1] = table.iloc[:350, 2] = table["empty"] = np.nan
    table.to_csv(folder / "panel.csv")
    write_config(folder, prices="panel.csv", studies={"league": LEAGUE}, **QUICK)
    return folder


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("panel"))
    return folder, tailcast_command(folder, "run", "--cores", "2")


def test_the_console_gives_the_answer_and_little_else(run):
    folder, printed = run
    tomorrow = read(folder / "results/panel/league/next_day.csv")
    chosen = tomorrow[tomorrow["recommended"] & (tomorrow["level"] == 0.01)]
    assert list(chosen["series"]) == ["A", "B/late"]
    lines = printed.splitlines()
    for row in chosen.itertuples():
        (line,) = [line for line in lines if line.split()[:1] == [row.series]]
        assert row.model in line and f"{row.var:.2%}" in line
    assert lines[-1] == "Report: results/panel/report.html"
    assert len(lines) < 15


def test_a_series_that_cannot_be_used_is_listed_and_the_rest_run(run):
    folder, printed = run
    for shown in (printed, (folder / "results/panel/report.html").read_text()):
        assert "has 70 returns, and a window of 200" in shown
        assert "empty" in shown
    days = read(folder / "results/panel/league/forecasts.csv").groupby("series")["date"].nunique()
    assert days.to_dict() == {"A": 220, "B/late": 120}


def test_a_batch_gives_the_numbers_of_each_series_alone(run):
    folder, _ = run
    league = folder / "results/panel/league"
    stored = pd.concat([read(league / "forecasts.csv"), read(league / "next_day.csv")])
    stored = stored.set_index(["series", "model", "level", "date"]).sort_index()
    prices = pd.read_csv(folder / "panel.csv", index_col=0)
    for name in ("A", "B/late"):
        market = tailcast.load(prices[name].dropna().rename("close"))
        alone = tailcast.forecast(market, LEAGUE["models"], window=200, next_day=True)
        alone = alone.set_index(["model", "level", "date"]).sort_index()
        for column in ("var", "es"):
            np.testing.assert_array_equal(stored.loc[name][column], alone[column])


def test_next_day_alone_fits_no_history_and_gives_the_same_file(run, tmp_path):
    rules = {rule for rule, _ in jobs_in(snakemake(prepare(tmp_path), "next_day", "-p"))}
    assert rules == {"ingest", "realized_measures", "forecast_tomorrow", "next_day"}
    file = "results/panel/league/next_day.csv"
    assert (tmp_path / file).read_bytes() == (run[0] / file).read_bytes()


def test_with_nothing_to_do_the_answer_is_given_again(run):
    folder, printed = run
    again = tailcast_command(folder, "run")
    assert printed.endswith(again) and "B/late" in again


def test_the_same_numbers_in_a_newer_file_refit_nothing(run, tmp_path):
    folder = shutil.copytree(run[0], tmp_path / "copy")
    with (folder / "panel.csv").open("a") as file:
        file.write("\n")
    began = time.time()
    printed = snakemake(folder, "next_day", "results/panel/league/mcs.csv", "-p")
    assert ("estimate", "league") in jobs_in(printed)
    assert not windows_fitted(folder / "results/panel", began)


def test_new_days_are_noticed_without_snakemakes_own_records(tmp_path):
    write_config(tmp_path, prices="panel.csv", studies={"league": {"models": ["simple"]}})
    write_panel(tmp_path / "panel.csv", days=300)
    snakemake(tmp_path, "next_day")
    shutil.rmtree(tmp_path / ".snakemake")
    last_day = write_panel(tmp_path / "panel.csv", days=303).index[-1]
    snakemake(tmp_path, "next_day")
    assert (read(tmp_path / "results/panel/league/next_day.csv")["date"] > last_day).all()


def test_a_run_that_stopped_after_reading_new_days_does_not_give_yesterdays_answer(tmp_path):
    write_config(tmp_path, prices="panel.csv", studies={"league": {"models": ["simple"]}})
    write_panel(tmp_path / "panel.csv", days=300)
    snakemake(tmp_path, "next_day")
    last_day = write_panel(tmp_path / "panel.csv", days=305).index[-1]
    snakemake(tmp_path, "results/panel/series/panel/ingested.json")
    snakemake(tmp_path, "next_day")
    assert (read(tmp_path / "results/panel/league/next_day.csv")["date"] > last_day).all()


def test_a_series_that_fails_on_earlier_days_only_is_named_on_the_console(tmp_path):
    table = write_panel(tmp_path / "panel.csv", "AB", days=500)
    table.iloc[60:200, 1] = table.iloc[60, 1]
    table.to_csv(tmp_path / "panel.csv")
    league = {"models": ["simple", "riskmetrics"], "window": 100}
    write_config(tmp_path, prices="panel.csv", studies={"league": league}, **QUICK)
    assert "Left out of the league on B: The window of 100 days" in snakemake(tmp_path)


def test_the_store_holds_no_residuals(run):
    sizes = [file.stat().st_size for file in run[0].glob("results/panel/fits/A/*.fits.*")]
    assert 0 < sum(sizes) < 220 * 3 * 150  # a window's 200 residuals would take 800 bytes a day
