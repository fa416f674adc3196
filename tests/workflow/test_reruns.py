"""What a change reruns, and that the numbers are the same however the run goes."""

import os
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest

import tailcast
from running import (
    QUICK,
    command,
    planned,
    read,
    result_files,
    snakemake,
    windows_fitted,
    write_config,
    write_prices,
)
from samples import copy_of_the_workflow

pytestmark = pytest.mark.whole_run

STUDIES = {
    "garch_var": {"window": 300, "models": ["simple", "garch-t", "monte-carlo"]},
    "league": {"window": 200, "models": ["garch-t", "t-fhs", "nig-dcs"]},
}
RESULTS = "results/prices"
TARGET = f"{RESULTS}/league/forecasts.csv"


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

    def edit(source, line="EDITED = True"):
        home = copy_of_the_workflow(tmp_path / "home")
        with (home / "workflow/tailcast" / source).open("a") as file:
            file.write(f"\n{line}\n")
        return home

    return edit


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def rerun(folder, *arguments, **options):
    """The number of windows that each model had to fit."""
    began = time.time()
    snakemake(folder, *arguments, **options)
    return windows_fitted(folder / RESULTS, began)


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
    assert fits(jobs) == {"garch_var": 1}
    assert {study for _, study in jobs} == {"garch_var", ""}


def test_editing_a_model_refits_that_model_alone(copy, edited):
    fitted = rerun(copy, TARGET, home=edited("models/nig_dcs.py"))
    assert fitted == {"nig-dcs": 221}


def test_a_new_line_in_the_registry_fits_the_new_model_alone(copy, edited):
    line = 'MODELS["new"] = Model("new", "New", "simple.riskmetrics")'
    home = edited("models/registry.py", line)
    assert not planned(copy, TARGET, home=home)
    models = ", ".join([*STUDIES["league"]["models"], "new"])
    more = ["--config", f"studies={{league: {{models: [{models}]}}}}"]
    assert not {"ingest", "realized_measures"} & {
        rule for rule, _ in planned(copy, *more, home=home)
    }
    assert rerun(copy, TARGET, *more, home=home) == {"new": 221}


def test_new_days_fit_one_window_each_and_give_the_files_of_a_clean_run(finished, copy, tmp_path):
    clean = tmp_path / "clean"
    clean.mkdir()
    snakemake(prepare(clean, days=421))
    write_prices(copy / "prices.csv", days=421)
    # garch_var forecasts no next day, so it fits today's window. The league fits tomorrow's.
    assert rerun(copy) == {"simple": 1, "garch-t": 2, "monte-carlo": 1, "t-fhs": 1, "nig-dcs": 1}
    assert result_files(copy / RESULTS) == result_files(clean / RESULTS)

    keys = ["model", "level", "date"]
    longer = read(copy / TARGET).set_index(keys)
    for name in ("forecasts", "next_day"):
        earlier = read(finished / f"{RESULTS}/league/{name}.csv").set_index(keys)
        pd.testing.assert_series_equal(
            longer["var"].loc[earlier.index], earlier["var"], check_exact=True
        )


def test_a_new_end_refits_nothing_and_a_new_seed_only_what_draws(copy):
    targets = [TARGET, f"{RESULTS}/garch_var/forecasts.csv"]
    changes = ["seed=1", "studies={league: {end: 2011-06-30}}"]
    assert rerun(copy, *targets, "--config", *changes) == {"monte-carlo": 120}
    assert read(copy / TARGET)["date"].max() == pd.Timestamp("2011-06-30")


@pytest.mark.parametrize("harm", ["damaged", "deleted"])
def test_a_store_that_is_damaged_or_deleted_only_costs_time(finished, copy, harm):
    store = copy / RESULTS / "fits"
    for file in store.glob("*/*"):
        file.write_bytes(file.read_bytes()[:-8] + bytes(range(8)))
    if harm == "deleted":
        shutil.rmtree(store)
    fitted = rerun(copy, TARGET, "--forcerun", "value_at_risk")
    assert fitted == dict.fromkeys(STUDIES["league"]["models"], 221)
    assert (copy / TARGET).read_bytes() == (finished / TARGET).read_bytes()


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
    while not list(tmp_path.glob("results/prices/fits/*/*.fits.0")):
        assert run.poll() is None
        time.sleep(0.01)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert not (tmp_path / TARGET).exists()
    snakemake(tmp_path, TARGET)
    assert (tmp_path / TARGET).read_bytes() == (finished / TARGET).read_bytes()


def test_snakemakes_own_report(finished):
    snakemake(finished, "--report", "snakemake.html")
    assert "next_day.csv" in (finished / "snakemake.html").read_text()
