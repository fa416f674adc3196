"""Small inputs that several test files share."""

import os
import shutil
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import tailcast
from tailcast.data.simulation import simulate
from tailcast.estimation.likelihood import Likelihood
from tailcast.estimation.recursion import Parameter, Recursion, Windows
from tailcast.rolling.history import Block, History

ROOT = Path(__file__).resolve().parents[1]


def copy_of_the_workflow(folder):
    for name in ("workflow", "scripts", "profiles", "envs", "report"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.nb[ic]"))
    for name in ("Snakefile", "config.yaml"):
        shutil.copy2(ROOT / name, folder / name)
    return folder


def one_window(columns, season=None):
    """A block whose only window is all of `columns`."""
    columns = {name: np.asarray(values, float) for name, values in columns.items()}
    days = len(columns["return"])
    history = History(pd.date_range("1950-01-02", periods=days + 1), columns, season or {})
    return Block(history, days, range(days, days + 1))


def first(arrays):
    return {name: values[0] for name, values in arrays.items()}


def dcs_estimates(fits):
    """Rows of means, B and C, with a column for each state."""
    states = fits.likelihood.recursion.states
    return np.array([[fits[f"{x}_{f}"][0] for f in states] for x in ("mean", "b", "c")])


@cache
def simulated_bars(days, seed=3):
    return simulate(days, seed).bars


def closes(returns):
    """A market with exactly these returns."""
    prices = 100 * np.exp(np.append(0, np.cumsum(returns)))
    days = pd.bdate_range("2010-01-04", periods=len(prices), name="date")
    return tailcast.load(pd.DataFrame({"close": prices}, days))


def data_folder():
    """For benchmarks. Tests use the fixture `real_data`, which skips."""
    folder = Path(os.environ.get("TAILCAST_DATA", ROOT / "results/public/raw"))
    if not folder.is_dir():
        sys.exit("Needs the public data: run the workflow on it once, or set TAILCAST_DATA.")
    return folder.resolve()


@cache
def public_series(folder, name):
    """A series of the `public` data set, as the workflow reads it."""
    dataset = yaml.safe_load((ROOT / "workflow/datasets/public.yaml").read_text())
    settings = {key: value for key, value in dataset["series"][name].items() if key != "label"}
    files = [file if isinstance(file, dict) else {"path": file} for file in settings.pop("files")]
    return tailcast.load(
        [file | {"path": Path(folder, file["path"])} for file in files], **settings
    )


def hit_counts(forecasts):
    hits = forecasts["return"] < -forecasts["var"]
    return hits.groupby([forecasts["model"], forecasts["level"]], sort=False).sum().tolist()


def evaluate(formula, x, parameters=(), values=()):
    """`formula(x, p)` for each x, by the compiled kernel."""

    @dataclass(frozen=True)
    class Formula(Recursion):
        @property
        def parameters(self):
            return (Parameter.fixed("x"), *parameters)

        def start(self, p):
            return {"total": 0}

        def step(self, p, state, day):
            return {"total": state.total + day.one * formula(p.x, p)}

        def finish(self, p, state):
            return {"loglik": state.total}

    likelihood = Likelihood(Formula(), Windows({"one": np.ones((1, 1))}))
    theta = np.column_stack([x, np.tile(values, (len(x), 1))])
    value, gradient = likelihood(theta, np.zeros(len(x), int))
    return value, gradient[:, 0]
