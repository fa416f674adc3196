"""Time whole runs on two cores, each in a scratch folder and from an empty kernel cache.

whole_runs.py [stocks | scaling | cores | embedded | public | world] ...

`stocks`, `embedded` and `public` also run version 0.2.0, which is taken from this clone's git
history, and compare the forecasts. With KEEP=FOLDER, the runs are left there.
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

import tailcast
from running import snakemake, write_config
from samples import ROOT, data_folder
from tailcast.models.registry import MODELS
from tailcast.rolling.inventory import Inventory

RELEASE = "51c0e5b"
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


def measure(name, folder, *targets, home=ROOT, **config):
    write_config(folder, **config)
    variables = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    if config.get("data") in ("public", "world"):
        variables["TAILCAST_DATA"] = str(data_folder())
    began, cpu, since = time.perf_counter(), cpu_of_children(), time.time()
    printed = snakemake(folder, *targets, home=home, environment=variables)
    run = Run(time.perf_counter() - began, cpu_of_children() - cpu, next(folder.glob("results/*")))
    (folder / "console.txt").write_text(printed)
    describe(name, run, since)
    return run


def describe(name, run, since):
    logs = [log for log in run.results.glob("logs/**/*.log") if log.stat().st_mtime > since]
    rows = [row for log in logs for row in DONE.findall(log.read_text())]
    jobs = pd.DataFrame(rows, columns=["rule", "start-up", "work", "memory"])
    jobs = jobs.set_index("rule").astype(float)
    spent = {"start-up": jobs["start-up"].sum()}
    for stage, rules in STAGES.items():
        spent[stage] = jobs["work"][jobs.index.isin(rules.split())].sum()
    files = [path for path in run.results.rglob("*") if path.is_file()]
    beside = sum(path.stat().st_size for path in files if path.name != "forecasts.csv")
    report = sum(path.stat().st_size for path in files if path.name == "report.html")
    print(
        f"{name}: {run.seconds:.1f} s, {len(jobs)} jobs of at most {jobs['memory'].max():.0f} MB, "
        f"{beside / 1e6:.0f} MB beside forecasts.csv, a report of {report / 1e6:.1f} MB.\n"
        f"  {run.cpu:.0f} CPU seconds, "
        f"{spent['start-up'] / run.cpu:.1%} of them starting jobs: "
        + ", ".join(f"{stage} {seconds:.0f}" for stage, seconds in spent.items()),
        flush=True,
    )


def side_by_side(before, now):
    print(f"  {before.seconds / now.seconds:.2f} times as fast as the release")
    for file in sorted(before.results.glob("*/forecasts.csv")):
        study = file.parent.name
        old, new = (pd.read_csv(run.results / study / file.name) for run in (before, now))
        both = old.merge(new, on=list(old.columns[:8]), how="left")
        same = (both["var_x"] == both["var_y"]) & (both["es_x"].fillna(0) == both["es_y"].fillna(0))
        print(
            f"  {study}: of {len(old):,} released forecasts, {same.sum():,} have the same VaR and "
            f"ES to the last bit. There are now {len(new):,}.",
            flush=True,
        )


def stock_prices(series):
    """Stretches of 2,001 returns of 20 US stocks, on the calendar of the latest."""
    file = next(data_folder().rglob("us_stocks.csv.gz"))
    prices = pd.read_csv(file, index_col=0)
    stretches = [
        prices.iloc[len(prices) - 2002 - shift : len(prices) - shift]
        .set_axis(prices.index[-2002:])
        .add_suffix(f"-{shift}" if shift else "")
        for shift in range(0, 250 * series // 20, 250)
    ]
    return pd.concat(stretches, axis=1)


def first_run_and_one_more_day(name, series, home=ROOT):
    folder, prices = new_folder(name), stock_prices(series)
    prices.iloc[:-1].to_csv(folder / "stocks.csv")
    first = measure(name, folder, home=home, prices="stocks.csv")
    prices.to_csv(folder / "stocks.csv")
    second = measure(f"{name}, one more day", folder, home=home, prices="stocks.csv")
    print(f"  {second.seconds / first.seconds:.3f} of the first run's time", flush=True)
    return first, second


def stocks():
    """The forecasts compared are those after the new day, which the release fits from scratch."""
    before, _ = first_run_and_one_more_day("20 stocks, release", 20, release())
    now, _ = first_run_and_one_more_day("20 stocks", 20)
    side_by_side(before, now)


def scaling():
    _, full = first_run_and_one_more_day("500 series", 500)
    folder = new_folder("500 series, next_day alone")
    stock_prices(500).to_csv(folder / "stocks.csv")
    alone = measure(folder.name, folder, "next_day", prices="stocks.csv")
    answers = {(run.results / "league/next_day.csv").read_bytes() for run in (full, alone)}
    print(f"  the same next_day.csv as the full run: {len(answers) == 1}")


def cores():
    """The time on two cores includes starting the workers."""
    panel = tailcast.load_panel(stock_prices(20).iloc[:-1])
    models = [name for name, x in MODELS.items() if x.in_league and not Inventory().obstacle(x)]
    tailcast.forecast(panel["KO"], models, window=1990)  # compiles the kernels
    tables, seconds = {}, {}
    for count in (1, 2):
        began = time.perf_counter()
        tables[count] = tailcast.forecast(panel, models, cores=count)
        seconds[count] = time.perf_counter() - began
    print(
        f"forecast(panel): {seconds[1]:.1f} s on one core and {seconds[2]:.1f} s on two, "
        f"{seconds[1] / seconds[2]:.2f} times as fast. "
        f"The same table: {tables[1].equals(tables[2])}"
    )


def data_set(name, with_release=True):
    now = measure(name, new_folder(name), data=name)
    if with_release:
        label = f"{name}, release"
        side_by_side(measure(label, new_folder(label), home=release(), data=name), now)


RUNS = {
    "stocks": stocks,
    "scaling": scaling,
    "cores": cores,
    "embedded": lambda: data_set("embedded"),
    "public": lambda: data_set("public"),
    "world": lambda: data_set("world", with_release=False),
}

if __name__ == "__main__":
    for run in sys.argv[1:] or RUNS:
        RUNS[run]()
