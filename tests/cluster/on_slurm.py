"""`make test-cluster` runs this beside a one-node SLURM; plain `pytest` does not collect it."""

import subprocess

from running import snakemake, write_config, write_prices
from samples import ROOT

PROFILE = ["--profile", str(ROOT / "workflow/profiles/slurm")]
NO_ACCOUNTING = [
    "--slurm-status-command",
    "squeue",
    "--slurm-init-seconds-before-status-checks",
    "3",
]


def test_the_cluster_gives_the_local_numbers(tmp_path):
    for name, flags in {"local": [], "cluster": [*PROFILE, *NO_ACCOUNTING]}.items():
        (folder := tmp_path / name).mkdir()
        write_prices(folder / "prices.csv")
        league = {"models": ["garch-t", "historical"]}
        write_config(folder, prices="prices.csv", parts=1 + bool(flags), studies={"league": league})
        snakemake(folder, *flags)

    for file in ("forecasts.csv", "backtests.csv", "mcs.csv", "next_day.csv", "tables/league.csv"):
        local, cluster = (
            tmp_path / name / "results/prices/league" / file for name in ("local", "cluster")
        )
        assert cluster.read_bytes() == local.read_bytes()
    jobs = subprocess.check_output(
        ["squeue", "--states=CD", "--noheader", "--format=%k"], text=True
    )
    assert jobs.count("rule_estimate") == 4
    assert "render_report" not in jobs
