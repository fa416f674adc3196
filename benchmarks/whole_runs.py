"""Time whole runs, each in a scratch folder and from an empty kernel cache.

whole_runs.py [stocks | public | scaling | embedded | all-public | world] ...

`stocks` and `public` run beside version 0.1.0, which is taken from this clone's git history, on
that version's models, series and days. With KEEP=FOLDER, the runs are left there.
"""

import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd
import yaml

import tailcast
from running import snakemake, write_config
from samples import ROOT, data_folder
from tailcast.models.registry import MODELS

RELEASE = "18d3d29"
RELEASED_MODELS = tailcast.model_names()[:36]
FROM_CLOSES = [name for name in RELEASED_MODELS if not MODELS[name].needs]
STAGES = {
    "data": "fetch simulate ingest sample_returns realized_measures",
    "fitting": "clean_calendar decompose_season estimate forecast_tomorrow",
    "evaluation": "value_at_risk backtest model_confidence_set diagnostics",
    "rendering": "collect next_day tables figures render_report",
}
DONE = re.compile(r"(\w+) done: start-up (\S+) s, work (\S+) s, memory (\d+) MB")
SCRATCH = tempfile.TemporaryDirectory()


@dataclass
class Run:
    seconds: float
    cpu: float
    results: Path
    work: float = 0


def new_folder(name):
    folder = Path(os.environ.get("KEEP", SCRATCH.name), name)
    folder.mkdir(parents=True)
    return folder


@cache
def release():
    home = Path(SCRATCH.name, "release")
    home.mkdir()
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", home], input=archive.stdout, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-qq", home / "workflow"], check=True)
    return home


def cpu_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(folder, *targets, home=ROOT, **config):
    write_config(folder, **config)
    variables = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    if config.get("data") in ("public", "world"):
        variables["TAILCAST_DATA"] = str(data_folder())
    began, cpu = time.perf_counter(), cpu_of_children()
    printed = snakemake(folder, *targets, home=home, environment=variables)
    run = Run(time.perf_counter() - began, cpu_of_children() - cpu, next(folder.glob("results/*")))
    (folder / "console.txt").write_text(printed)
    describe(folder.name, run, len(printed.splitlines()))
    return run


def describe(name, run, lines):
    logs = run.results.glob("logs/**/*.log")
    rows = [row for log in logs for row in DONE.findall(log.read_text())]
    jobs = pd.DataFrame(rows, columns=["rule", "start-up", "work", "memory"])
    jobs = jobs.set_index("rule").astype(float)
    run.work = jobs["work"].sum()
    spent = {"start-up": jobs["start-up"].sum()}
    for stage, rules in STAGES.items():
        spent[stage] = jobs["work"][jobs.index.isin(rules.split())].sum()
    files = [path for path in run.results.rglob("*") if path.is_file()]
    beside = sum(path.stat().st_size for path in files if path.name != "forecasts.csv")
    report = sum(path.stat().st_size for path in files if path.name == "report.html")
    print(
        f"{name}: {run.seconds:.1f} s, {len(jobs)} jobs of at most {jobs['memory'].max():.0f} MB, "
        f"{beside / 1e6:.0f} MB beside forecasts.csv, a report of {report / 1e6:.1f} MB, "
        f"{lines:,} lines on the console.\n  {run.cpu:.0f} CPU seconds, "
        f"{spent['start-up'] / run.cpu:.1%} of them starting jobs: "
        + ", ".join(f"{stage} {seconds:.0f}" for stage, seconds in spent.items()),
        flush=True,
    )


def side_by_side(before, now, studies):
    print(f"  {before.seconds / now.seconds:.2f} times as fast as the release")
    for study in studies:
        old, new = (pd.read_csv(run.results / study / "forecasts.csv") for run in (before, now))
        both = old.merge(new, on=list(old.columns[:8]), how="left")
        apart = (both["var_y"] / both["var_x"] - 1).abs()
        print(
            f"  {study}: of {len(old):,} released VaRs, {both['var_y'].isna().sum():,} are gone, "
            f"{(apart == 0).mean():.2%} the same, and {(apart < 1e-4).mean():.3%} within 1e-4"
        )


def stock_prices(series):
    """Stretches of 2,000 returns of 20 US stocks, on the calendar of the latest."""
    file = next(data_folder().rglob("us_stocks.csv.gz"))
    prices = pd.read_csv(file, index_col=0)
    stretches = [
        prices.iloc[len(prices) - 2001 - shift : len(prices) - shift]
        .set_axis(prices.index[-2001:])
        .add_suffix(f"-{shift}" if shift else "")
        for shift in range(0, 250 * series // 20, 250)
    ]
    return pd.concat(stretches, axis=1)


def on_stocks(name, series, *targets):
    folder = new_folder(name)
    stock_prices(series).to_csv(folder / "stocks.csv")
    studies = {"league": {"models": FROM_CLOSES}}
    return measure(folder, *targets, prices="stocks.csv", studies=studies)


def stocks():
    folder = new_folder("stocks-release")
    series = {}
    for name, closes in stock_prices(20).items():
        closes.rename("close").to_csv(folder / f"{name}.csv")
        series[name] = {"files": [f"{name}.csv"]}
    before = measure(folder, home=release(), series=series)
    side_by_side(before, on_stocks("stocks", 20), ["league"])


def public():
    before = measure(new_folder("public-release"), home=release(), data="public")
    listed = yaml.safe_load((release() / "workflow/datasets/public.yaml").read_text())["studies"]
    studies = yaml.safe_load((release() / "config.yaml").read_text())["studies"]
    for name, study in studies.items():
        study["series"] = list(listed[name])
    studies["league"]["models"] = RELEASED_MODELS
    side_by_side(
        before, measure(new_folder("public-as-released"), data="public", studies=studies), studies
    )


def scaling():
    few, many = on_stocks("20-series", 20), on_stocks("500-series", 500)
    print(
        f"  {many.seconds / few.seconds / 25:.2f} times linear in time, and "
        f"{many.work / few.work / 25:.2f} in the jobs' CPU seconds without their start-up"
    )
    night = on_stocks("500-series-next-day", 500, "next_day")
    print(f"  1/{many.seconds / night.seconds:.1f} of the full run")
    same = [(run.results / "league/next_day.csv").read_bytes() for run in (many, night)]
    assert same[0] == same[1]


RUNS = {
    "stocks": stocks,
    "public": public,
    "scaling": scaling,
    "embedded": lambda: measure(new_folder("embedded")),
    "all-public": lambda: measure(new_folder("public"), data="public"),
    "world": lambda: measure(new_folder("world"), data="world"),
}

if __name__ == "__main__":
    for run in sys.argv[1:] or RUNS:
        RUNS[run]()
