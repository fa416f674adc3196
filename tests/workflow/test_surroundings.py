"""The workflow in odd places, and what the console says when a run cannot go on."""

import ast
import sys
from pathlib import Path

import pytest

from running import finish, read, snakemake, tailcast_command, write_prices
from samples import ROOT, copy_of_the_workflow

SIMPLE = "studies={league: {models: [simple]}}"


@pytest.mark.parametrize(
    ("arguments", "meant"),
    [(["--config", "studies={league: {models: [garch_t]}}"], "garch-t"), (["leage"], "league")],
)
def test_a_mistake_stops_the_run_with_no_traceback(arguments, meant, tmp_path):
    printed = snakemake(tmp_path, *arguments, succeeds=False)
    assert f"Did you mean '{meant}'?" in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "results").exists()


def test_missing_licensed_files_are_listed(tmp_path):
    printed = snakemake(tmp_path, "--config", "data=papers", succeeds=False)
    assert "data/papers/csi300_5min.csv: CSI 300 5-minute bars" in printed
    assert "data/papers/dax_daily.csv" in printed


def test_a_file_as_target_needs_its_own_studys_files_alone(tmp_path):
    target = ["--dry-run", "results/papers/garch_var/backtests.csv", "--config", "data=papers"]
    printed = snakemake(tmp_path, *target, succeeds=False)
    assert "shanghai_daily.csv" in printed and "dax_daily.csv" not in printed
    (tmp_path / "data/papers").mkdir(parents=True)
    write_prices(tmp_path / "data/papers/shanghai_daily.csv")
    assert "checkpoint ingest" in snakemake(tmp_path, *target)


def test_a_failed_job_shows_its_cause_and_nothing_else(tmp_path):
    write_prices(tmp_path / "a.csv", days=60)
    printed = tailcast_command(
        tmp_path, "run", "next_day", "--config", "prices=a.csv", SIMPLE, succeeds=False
    )
    (line,) = printed.splitlines()
    assert "studies.league.window: the series has 60 returns, and a window of 100" in line


def test_a_job_that_dies_without_a_cause_gets_snakemakes_account(tmp_path):
    write_prices(tmp_path / "a.csv")
    (tmp_path / "mine.py").write_text(
        "import os, tailcast\ntailcast.register('mine', lambda returns: os._exit(9))"
    )
    config = ["prices=a.csv", "plugins=mine.py", "studies={league: {models: [mine]}}"]
    printed = snakemake(tmp_path, "next_day", "--config", *config, succeeds=False)
    assert "Error in rule" in printed and "exit status 9" in printed


def test_a_model_asked_for_by_name_must_be_fed(tmp_path):
    write_prices(tmp_path / "a.csv")
    models = "studies={league: {models: [simple, harq]}}"
    printed = snakemake(tmp_path, "--config", "prices=a.csv", models, succeeds=False)
    assert "on a, harq needs realized measures" in printed.splitlines()[-1]


def test_a_clone_under_a_folder_with_a_space_and_beside_one_named_default(tmp_path):
    home = copy_of_the_workflow(tmp_path / "My Projects/tailcast")
    (home / ".venv").symlink_to(sys.prefix)
    (home / "default").mkdir()
    write_prices(home / "my prices.csv")
    python = home / ".venv" / Path(sys.executable).relative_to(sys.prefix)
    config = ["--config", "prices=my prices.csv", SIMPLE]
    tailcast_command(home, "run", "next_day", *config, python=python, home=home)
    assert len(read(home / "results/my prices/league/next_day.csv")) == 3


@pytest.mark.whole_run
def test_the_workflow_as_a_module(tmp_path):
    write_prices(tmp_path / "a.csv")
    (tmp_path / "config.yaml").write_text("of_the_importing_workflow: true")
    (tmp_path / "Snakefile").write_text(f"""
configfile: "config.yaml"

module tailcast:
    snakefile: {str(ROOT / "Snakefile")!r}
    config: {{"prices": "a.csv", "studies": {{"league": {{"models": ["simple", "historical"]}}}}}}

use rule * from tailcast as tailcast_*

rule mine:
    default_target: True
    input: "results/a/report.html"
    output: touch("done")
""")
    finish([sys.executable, "-m", "snakemake", "--cores", "2"], tmp_path)
    assert (tmp_path / "done").exists()
    assert set(read(tmp_path / "results/a/league/forecasts.csv")["model"]) == {
        "simple",
        "historical",
    }


def test_no_module_is_imported_that_some_platform_lacks():
    """At the top of a file, where no check of the platform can guard it."""
    unportable = {"fcntl", "resource", "pwd", "grp", "termios", "tty", "pty", "msvcrt", "winreg"}
    for path in [*(ROOT / "workflow").rglob("*.py"), *(ROOT / "scripts").glob("*.py")]:
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.Import):
                assert not unportable & {alias.name for alias in node.names}, path
            elif isinstance(node, ast.ImportFrom):
                assert node.module not in unportable, path
