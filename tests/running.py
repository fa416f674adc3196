"""Run the workflow in a folder of its own, as a user would."""

import os
import re
import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import yaml

import obvious
from samples import ROOT, closes

GARCH = {"mu": 3e-4, "omega": 4e-6, "alpha": 0.08, "beta": 0.88, "nu": 6.0}
QUICK = {"simulations": 99, "resamples": 100}


def command(*arguments, home=ROOT):
    return [sys.executable, "-m", "snakemake", "--snakefile", str(home / "Snakefile"), *arguments]


def finish(command, folder, home=ROOT, succeeds=True, environment=None):
    """Everything that the command printed."""
    variables = os.environ | {"PYTHONPATH": str(home / "workflow")} | (environment or {})
    run = subprocess.run(
        command,
        cwd=folder,
        env=variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (run.returncode == 0) == succeeds, run.stdout
    return run.stdout


def snakemake(folder, *arguments, home=ROOT, cores=2, **options):
    return finish(command("--cores", str(cores), *arguments, home=home), folder, home, **options)


def tailcast_command(folder, *arguments, python=sys.executable, **options):
    return finish([python, "-m", "tailcast", *arguments], folder, **options)


def jobs_in(printed):
    """How many jobs of each rule and study Snakemake's own output shows."""
    pattern = r"^(?:local)?(?:rule|checkpoint) (\w+):\n((?: {4}.*\n)+)"
    jobs = re.findall(pattern, printed, re.MULTILINE)
    return Counter((rule, "".join(re.findall(r"study=(\w+)", body)[:1])) for rule, body in jobs)


def planned(folder, *arguments, **options):
    return jobs_in(snakemake(folder, "--dry-run", *arguments, **options))


def windows_fitted(results, since):
    """For each model, the windows that the jobs' logs say were fitted after this `time.time()`."""
    fitted = Counter()
    for log in results.glob("logs/**/*.log"):
        if log.stat().st_mtime > since:
            for model, count in re.findall(r"(\S+), window \d+: fitted (\d+)", log.read_text()):
                fitted[model] += int(count)
    return dict(fitted)


def result_files(results):
    """The bytes of every table that a run has written."""
    files = [*results.glob("*.csv"), *results.glob("*/*.csv"), *results.glob("*/tables/*")]
    return {str(file.relative_to(results)): file.read_bytes() for file in files}


def write_config(folder, **config):
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


def simulated_closes(days=420, seed=0):
    returns = obvious.simulate_garch(2000, GARCH, "t", np.random.default_rng(seed))
    return closes(returns[:days]).daily["close"]


def write_prices(path, days=420, seed=0):
    simulated_closes(days, seed).to_csv(path)


def write_panel(path, names="ABC", days=420):
    table = pd.DataFrame({name: simulated_closes(days, seed) for seed, name in enumerate(names)})
    table.to_csv(path)
    return table


def read(path):
    return pd.read_csv(path, parse_dates=["date"])
