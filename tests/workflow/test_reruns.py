"""What a change reruns, and that the numbers are the same however the run goes."""

import os
import signal
import subprocess
import time

import pandas as pd
import pytest

import tailcast
from running import QUICK, command, planned, read, snakemake, write_config, write_prices
from samples import copy_of_the_workflow

pytestmark = pytest.mark.whole_run

STUDIES = {
    "garch_var": {"window": 300, "models": ["simple", "garch-t", "monte-carlo"]},
    "league": {"window": 200, "models": ["garch-t", "t-fhs", "nig-dcs"]},
}
TARGET = "results/prices/league/forecasts.csv"


def prepare(folder, days=420, **changes):
    write_prices(folder / "prices.csv", days)
    write_config(
        folder, prices="prices.csv", run=list(STUDIES), studies=STUDIES, **QUICK, **changes
    )
    return folder


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("run"))
    assert "Report: results/prices/report.html" in snakemake(folder)
    return folder


@pytest.fixture
def edited(tmp_path):
    """A copy of the workflow with one source file changed."""

    def edit(source):
        copy_of_the_workflow(tmp_path)
        with (tmp_path / "workflow/tailcast" / source).open("a") as file:
            file.write("\nEDITED = True\n")
        return tmp_path

    return edit


def fits(jobs):
    return {study: count for (rule, study), count in jobs.items() if rule == "estimate"}


def test_a_second_run_has_nothing_to_do(finished):
    assert not planned(finished)


def test_a_new_level_refits_nothing(finished):
    jobs = planned(finished, "--config", "studies={garch_var: {levels: [0.02]}}")
    assert jobs["value_at_risk", "garch_var"] == 1
    assert not fits(jobs)


def test_a_new_window_reruns_its_study_alone(finished):
    jobs = planned(finished, "--config", "studies={garch_var: {window: 250}}")
    assert fits(jobs) == {"garch_var": 2}
    assert {study for _, study in jobs} == {"garch_var", ""}


def test_editing_a_model_reruns_its_fits_alone(finished, edited):
    assert fits(planned(finished, home=edited("models/nig_dcs.py"))) == {"league": 1}


def test_editing_a_plot_refits_nothing(finished, edited):
    jobs = planned(finished, home=edited("reports/plots.py"))
    assert jobs["figures", "league"] == 1
    assert not {rule for rule, _ in jobs} & {"estimate", "value_at_risk", "backtest"}


@pytest.mark.parametrize("study", STUDIES)
def test_the_python_calls_give_the_workflows_numbers(finished, study):
    stored = read(finished / f"results/prices/{study}/forecasts.csv").query("variant == 'default'")
    market, settings = tailcast.load(finished / "prices.csv"), STUDIES[study]
    called = tailcast.forecast(
        market, settings["models"], window=settings["window"], levels=stored["level"].unique()
    )
    keys = ["model", "level", "date"]
    stored, called = (frame.set_index(keys).sort_index() for frame in (stored, called))
    pd.testing.assert_frame_equal(
        stored[called.columns], called, check_exact=True, check_index_type=False
    )

    tests = pd.read_csv(finished / f"results/prices/{study}/backtests.csv").query(
        "variant == 'default'"
    )
    again = tailcast.backtest(called.reset_index(), simulations=99).merge(
        tests, on=["model", "level", "test"]
    )
    pd.testing.assert_series_equal(again["mc_p_value_x"], again["mc_p_value_y"], check_names=False)


def test_one_core_and_smaller_jobs_give_the_same_file(finished, tmp_path):
    snakemake(prepare(tmp_path, parts=3), TARGET, cores=1)
    assert (tmp_path / TARGET).read_bytes() == (finished / TARGET).read_bytes()


def test_a_killed_run_resumes_to_the_same_file(finished, tmp_path):
    prepare(tmp_path)
    run = subprocess.Popen(
        command("--cores", "2", TARGET),
        cwd=tmp_path,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    while not list(tmp_path.glob("results/prices/league/steps/*/estimates/*/*.parquet")):
        assert run.poll() is None
        time.sleep(0.01)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert not (tmp_path / TARGET).exists()
    snakemake(tmp_path, TARGET)
    assert (tmp_path / TARGET).read_bytes() == (finished / TARGET).read_bytes()


def test_appending_days_leaves_earlier_forecasts_and_makes_tomorrow_today(finished, tmp_path):
    snakemake(prepare(tmp_path, days=470), TARGET)
    keys = ["model", "level", "date"]
    longer = read(tmp_path / TARGET).set_index(keys)
    for name in ("forecasts", "next_day"):
        earlier = read(finished / f"results/prices/league/{name}.csv").set_index(keys)
        pd.testing.assert_series_equal(
            longer["var"].loc[earlier.index], earlier["var"], check_exact=True
        )


def test_snakemakes_own_report(finished):
    snakemake(finished, "--report", "snakemake.html")
    assert "next_day.csv" in (finished / "snakemake.html").read_text()
