"""`make test-cluster` runs this beside a one-node SLURM; plain `pytest` does not collect it."""

import subprocess
import time

import yaml

from running import QUICK, result_files, tailcast_command, windows_fitted, write_config, write_panel
from samples import ROOT

NO_ACCOUNTING = [
    *("--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "3"),
]
# A user's model whose first fit on the cluster dies, as one that runs out of memory does.
PLUGIN = """
import os
import sys
from pathlib import Path

import tailcast

def centred(returns):
    on_the_cluster = "SLURM_JOB_ID" in os.environ and sys.argv[0].endswith("estimate.py")
    if on_the_cluster and not Path("died").exists():
        Path("died").write_text(os.environ["SLURM_JOB_ID"])
        os._exit(137)
    return returns - returns.mean()

tailcast.register("centred", centred)
"""


def submitted():
    """The comment, state and memory of every job, by its number."""
    lines = subprocess.check_output(
        ["squeue", "--states=all", "--noheader", "--format=%i|%k|%T|%m"], text=True
    ).splitlines()
    return {line.split("|")[0]: line.split("|")[1:] for line in lines}


def test_a_batched_panel_gives_the_local_numbers_with_groups_and_a_retry(tmp_path):
    for name, flags in {"local": [], "cluster": ["--profile=slurm", *NO_ACCOUNTING]}.items():
        (folder := tmp_path / name).mkdir()
        write_panel(folder / "prices.csv")
        (folder / "mine.py").write_text(PLUGIN)
        league = {"models": ["garch-t", "centred"]}
        config = {"parts": 2 if flags else 1, "plugins": ["mine.py"], "studies": {"league": league}}
        write_config(folder, prices="prices.csv", **config, **QUICK)
        printed = tailcast_command(folder, "run", *flags)
        assert printed.endswith("Report: results/prices/report.html\n")

    for file in ("forecasts.csv", "backtests.csv", "mcs.csv", "next_day.csv", "tables/league.csv"):
        local, cluster = (
            tmp_path / name / "results/prices/league" / file for name in ("local", "cluster")
        )
        assert cluster.read_bytes() == local.read_bytes()

    jobs = submitted()
    comments = [comment for comment, state, _ in jobs.values() if state == "COMPLETED"]
    assert sum(comment.startswith("rule_estimate") for comment in comments) == 2
    assert sum("judge" in comment for comment in comments) == 1
    assert not any("render_report" in c or "rule_backtest" in c for c in comments)

    comment, state, memory = jobs[(tmp_path / "cluster/died").read_text()]
    (again,) = [m for c, s, m in jobs.values() if (c, s) == (comment, "COMPLETED")]
    assert state == "FAILED"
    assert int(again.rstrip("M")) > 1.9 * int(memory.rstrip("M"))


def test_a_new_day_fits_one_window_and_gives_the_files_of_a_clean_run(tmp_path):
    for name, days in {"clean": 421, "cluster": 420}.items():
        (folder := tmp_path / name).mkdir()
        write_panel(folder / "prices.csv", days=days)
        league = {"models": ["garch-t", "t-fhs"], "window": 200}
        write_config(folder, prices="prices.csv", parts=2, studies={"league": league}, **QUICK)
        tailcast_command(folder, "run")  # the cluster goes on from fits that were made locally

    write_panel(folder / "prices.csv", days=421)
    began, results = time.time(), folder / "results/prices"
    tailcast_command(folder, "run", "--profile", "slurm", *NO_ACCOUNTING)
    assert windows_fitted(results, began) == {"garch-t": 3, "t-fhs": 3}  # one for each series
    assert result_files(results) == result_files(tmp_path / "clean/results/prices")


def test_one_study_needs_no_other_studys_files(tmp_path):
    data_set = yaml.safe_load((ROOT / "workflow/datasets/papers.yaml").read_text())
    file = tmp_path / data_set["series"]["shanghai_daily"]["files"][0]
    file.parent.mkdir(parents=True)
    write_panel(file, ["close"])
    study = {"models": ["simple"], "window": 250, "start": "2011-01-03"}
    write_config(tmp_path, data="papers", studies={"garch_var": study}, **QUICK)
    target = "results/papers/series/shanghai_daily/contents.json"
    tailcast_command(tmp_path, "run", target, "--profile", "slurm", *NO_ACCOUNTING)
    assert (tmp_path / target).exists()
