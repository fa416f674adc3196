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


def command(*arguments, home=ROOT):
    return [sys.executable, "-m", "snakemake", "--snakefile", str(home / "Snakefile"), *arguments]


def snakemake(folder, *arguments, home=ROOT, cores=2, succeeds=True, environment=None):
    """Everything that the run printed."""
    variables = os.environ | {"PYTHONPATH": str(home / "workflow")} | (environment or {})
    run = subprocess.run(
        command("--cores", str(cores), *arguments, home=home),
        cwd=folder, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
    )  # fmt: skip
    assert (run.returncode == 0) == succeeds, run.stdout
    return run.stdout


def planned(folder, *arguments, **options):
    """How many jobs of each rule and study a run would make."""
    printed = snakemake(folder, "--dry-run", *arguments, **options)
    jobs = re.findall(r"^(?:local)?rule (\w+):\n((?: {4}.*\n)+)", printed, re.MULTILINE)
    return Counter((rule, "".join(re.findall(r"study=(\w+)", body)[:1])) for rule, body in jobs)


def write_config(folder, **config):
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


def write_prices(path, days=420):
    returns = obvious.simulate_garch(2000, GARCH, "t", np.random.default_rng(0))
    closes(returns[:days]).daily["close"].to_csv(path)


def read(path):
    return pd.read_csv(path, parse_dates=["date"])
