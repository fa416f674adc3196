"""Snakemake's own flags, where our checkpoints, results folder or store of fits affect them."""

import shutil
from pathlib import Path

import pytest

from running import QUICK, snakemake, write_config, write_prices
from tailcast import cli

pytestmark = pytest.mark.whole_run


def prepare(folder):
    write_prices(folder / "a.csv")
    write_config(folder, prices="a.csv", studies={"league": {"models": ["simple"]}}, **QUICK)
    return folder


@pytest.fixture
def fresh(tmp_path):
    return prepare(tmp_path)


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("first"))
    snakemake(folder, "next_day")
    return folder


@pytest.fixture
def finished(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "work")


def rules_run(folder):
    logs = (folder / "results/a/logs").rglob("*.log")
    return {word for log in logs for word in log.read_text().split(" done: ")[0].split()[-1:]}


@pytest.mark.parametrize(
    ("flags", "after_reading"),
    [
        (["--until", "estimate"], {"estimate"}),
        (["--until", "realized_measures"], set()),
        (["--omit-from", "estimate"], {"forecast_tomorrow", "next_day"}),
    ],
)
def test_a_part_of_the_workflow_runs_in_a_fresh_folder(flags, after_reading, fresh):
    snakemake(fresh, *flags)
    assert rules_run(fresh) == {"ingest", "realized_measures", *after_reading}


def test_a_dry_run_of_a_part_says_what_it_cannot_show(fresh):
    assert "may list too few jobs" in snakemake(fresh, "--dry-run", "--until", "estimate")
    assert not (fresh / "results").exists()


def test_the_rule_graph_is_whole_or_says_why_not(fresh, finished):
    assert "This graph lacks most of the rules" in snakemake(fresh, "--rulegraph")
    printed = snakemake(finished, "--rulegraph")
    assert '"estimate"' in printed and "This graph lacks" not in printed


def test_touch_in_a_fresh_folder_writes_nothing(fresh):
    printed = snakemake(fresh, "--touch", succeeds=False)
    assert "Run without --touch" in printed and "Traceback" not in printed
    assert not (fresh / "results").exists()


def test_touch_after_the_price_file_has_moved_leaves_the_results(finished):
    (finished / "data").mkdir()
    (finished / "a.csv").rename(finished / "data/a.csv")
    printed = snakemake(finished, "--touch", "--config", "prices=data/a.csv", succeeds=False)
    assert "holds results from a.csv" in printed and "Traceback" not in printed
    assert [path.name for path in (finished / "results").iterdir()] == ["a"]
    assert (finished / "results/a/league/next_day.csv").exists()


@pytest.mark.parametrize(
    ("flags", "is_kept"),
    [
        (["--forceall"], False),
        (["--forcerun", "estimate"], False),
        (["--delete-all-output"], False),
        (["--forcerun", "next_day"], True),
        (["--forceall", "--dry-run"], True),
        (["--forceall", "--touch"], True),
        (["--delete-all-output", "--dry-run"], True),
        (["--delete-temp-output"], True),
    ],
)
def test_forcing_discards_the_stored_fits(flags, is_kept, finished):
    stored = finished / "results/a/fits/stored"
    stored.parent.mkdir(exist_ok=True)
    stored.touch()
    snakemake(finished, "next_day", *flags)
    assert stored.exists() == is_kept


@pytest.mark.parametrize("flags", [["--profile", "slurm"], ["--profile=slurm"]])
def test_both_forms_of_the_profile_flag_find_ours(flags, fresh, monkeypatch):
    passed = []
    monkeypatch.chdir(fresh)
    monkeypatch.setattr("sys.argv", [])
    monkeypatch.setattr("snakemake.cli.main", passed.extend)
    cli.main(["run", *flags])
    assert (Path(passed[-1].removeprefix("--profile=")) / "config.yaml").is_file()
    assert "--cores" not in passed
