"""The league's cases. A case is one model on one series, at one tail and level."""

from typing import Protocol

import pandas as pd

from tailcast.reports.league.comparisons import benchmark_among
from tailcast.reports.results import Results, select, shortest_window

_KEYS = ["series", "model", "tail", "level"]


class LeagueCase(Protocol):
    """A row of `all_cases`. The other columns of mcs.csv are attributes too."""

    model: str
    level: float
    window: int
    benchmark: str
    ranked: bool  # False if the model has too few days. Its losses and rank are then NaN.
    ratio: float  # of its quantile loss to the benchmark's
    fz0: float
    rank: int
    mcs_p_value: float
    in_set: bool
    tested: int  # the number of days backtested
    hits: int
    expected: float  # the number of hits that the level implies
    zone: str  # of the Basel traffic light


def p_value(case: LeagueCase, test: str) -> float:
    """A backtest's p-value, by Monte Carlo where it has one. NaN if the test did not run."""
    return getattr(case, f"p_{test}", float("nan"))


def all_cases(results: Results) -> pd.DataFrame:
    """A row for each case, with its rank and each backtest's p-value in a column `p_<test>`."""
    ranks, tests = _ranks(results), _backtests(results)
    unranked = tests.index.difference(pd.MultiIndex.from_frame(ranks[_KEYS])).to_frame(index=False)
    cases = ranks.assign(ranked=True)
    if len(unranked):
        cases = pd.concat([cases, unranked.assign(ranked=False, in_set=False)], ignore_index=True)
        cases["benchmark"] = cases.groupby("series")["benchmark"].transform("first")
    cases = cases.join(tests, on=_KEYS)
    simulated = [series.key for series in results if series.simulated]
    return cases.assign(
        expected=cases["tested"] * cases["level"], simulated=cases["series"].isin(simulated)
    )


def _ranks(results: Results) -> pd.DataFrame:
    # mcs.csv lists all of a series' models under one window. The backtests have each model's own.
    ranks = _default_rows(results, "mcs").drop(columns="window")
    ranks = _with_plain_keys(ranks).rename(columns={"p_value": "mcs_p_value"})
    models = ranks.groupby("series")["model"].agg(list)
    benchmarks = ranks["series"].map(models.map(benchmark_among))
    own_loss = ranks["loss"].where(ranks["model"] == benchmarks)
    base = own_loss.groupby([ranks["series"], ranks["tail"], ranks["level"]]).transform("max")
    return ranks.assign(benchmark=benchmarks, ratio=ranks["loss"] / base)


def _backtests(results: Results) -> pd.DataFrame:
    tests = _default_rows(results, "backtests")
    tests = tests.assign(p=tests["mc_p_value"].fillna(tests["p_value"]))
    p_values = tests.pivot(index=_KEYS, columns="test", values="p").add_prefix("p_")
    lights = select(tests, test="traffic_light")[[*_KEYS, "window", "days", "hits", "note"]]
    lights = lights.rename(columns={"days": "tested", "note": "zone"})
    return _with_plain_keys(lights.join(p_values, on=_KEYS)).set_index(_KEYS)


def _default_rows(results: Results, step: str) -> pd.DataFrame:
    rows = select(results.joined(step), sample="out", variant="default")
    return shortest_window(rows, ["series", "model"]).reset_index(drop=True)


def _with_plain_keys(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.astype({"series": str, "model": str, "tail": str})
