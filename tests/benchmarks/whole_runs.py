"""Time whole runs in a scratch folder, and add up what their jobs logged.

whole_runs.py embedded | public | one-core | compilation | scaling | papers
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from running import snakemake, write_config
from samples import data_folder
from tailcast.data.simulation import simulate

STAGES = {
    "data": "fetch simulate ingest sample_returns realized_measures "
    "clean_calendar decompose_season",
    "fitting": "estimate",
    "evaluation": "value_at_risk backtest model_confidence_set diagnostics",
    "rendering": "collect next_day tables figures render_report",
}
DONE = re.compile(r"(\w+) done: start-up (\S+) s, work (\S+) s, memory (\d+) MB")


def measure(name, cores=2, environment=None, series=0, days=0, by_rule=False, **config):
    """With an empty numba cache, so compilation is included."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for i in range(series):
            simulate(days, seed=i).bars.to_parquet(folder / f"{i}.parquet")
            config.setdefault("series", {})[f"simulated{i}"] = {"files": [f"{i}.parquet"]}
        write_config(folder, **config)
        variables = {"NUMBA_CACHE_DIR": str(folder / "numba"), **(environment or {})}
        seconds = []
        for _ in range(2):
            began = time.perf_counter()
            snakemake(folder, cores=cores, environment=variables)
            seconds.append(time.perf_counter() - began)
        rows = [
            row
            for log in folder.glob("results/*/logs/**/*.log")
            for row in DONE.findall(log.read_text())
        ]
    columns = ["rule", "start-up", "work", "memory"]
    jobs = pd.DataFrame(rows, columns=columns).set_index("rule").astype(float)
    stages = {
        stage: jobs["work"][jobs.index.isin(rules.split())].sum() for stage, rules in STAGES.items()
    }
    spent = ", ".join(
        f"{k} {v:.0f}" for k, v in ({"start-up": jobs["start-up"].sum()} | stages).items()
    )
    print(
        f"{name}: {seconds[0]:.0f} s on {cores} cores, again {seconds[1]:.1f} s, {len(jobs)} jobs, "
        f"at most {jobs['memory'].max():.0f} MB. CPU seconds: {spent}", flush=True,
    )  # fmt: skip
    if by_rule:
        print(jobs.groupby("rule").agg({"work": ["count", "sum", "max"], "memory": "max"}))


def compilation():
    """Every model on a few days, with an empty cache and then a full one."""
    program = (
        "import tailcast, samples; market = tailcast.load(samples.simulated_bars(103));"
        "tailcast.forecast(market, tailcast.model_names(), window=100)"
    )
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            began = time.perf_counter()
            subprocess.run(
                [sys.executable, "-c", program],
                env=os.environ | {"NUMBA_CACHE_DIR": cache},
                check=True,
            )
            seconds.append(time.perf_counter() - began)
    print(f"compiling every kernel: {seconds[0] - seconds[1]:.0f} s")


def scaling():
    league = {
        "league": {"window": 500, "models": ["garch-t", "harq", "rg-rsrk", "nig-dcs", "combined"]}
    }
    for series, days in ((1, 500), (1, 5000), (10, 500)):
        measure(
            f"{series} series, {days} days forecast", series=series, days=501 + days, studies=league
        )


def papers():
    """The papers' windows and spans, on five simulated series of 3,100 days."""
    starts = {
        "nig_dcs": "2016-07-11",
        "harq_evt": "2013-06-25",
        "garch_var": "2013-05-02",
        "moments_nig": "2012-05-14",
    }
    studies = {name: {"start": start} for name, start in starts.items()}
    measure(
        "five studies on five series",
        series=5,
        days=3100,
        studies=studies,
        run=[*starts, "rgarch_moments"],
    )


RUNS = {
    "embedded": lambda: measure("embedded"),
    "one-core": lambda: measure("embedded", cores=1),
    "public": lambda: measure(
        "public", environment={"TAILCAST_DATA": str(data_folder())}, by_rule=True, data="public"
    ),
    "compilation": compilation,
    "scaling": scaling,
    "papers": papers,
}

if __name__ == "__main__":
    for run in sys.argv[1:] or RUNS:
        RUNS[run]()
