"""The rows that the league's tables are built from, grouped by series."""

from collections import defaultdict
from dataclasses import dataclass, fields

import pandas as pd


@dataclass(frozen=True)
class Case:
    """How one model did on one series at one level."""

    model: str
    level: float
    window: int
    benchmark: str
    ranked: bool  # False if it has too few days. Its losses and rank are then NaN.
    ratio: float  # of its quantile loss to the benchmark's
    fz0: float
    rank: int
    mcs_p_value: float
    in_set: bool
    tested: int  # days
    hits: int
    zone: str  # of the traffic light
    p_values: dict[str, float]  # by backtest

    @property
    def expected(self) -> float:
        return self.tested * self.level


@dataclass(frozen=True)
class NextDay:
    """One model's forecast for the day after a series ends, at one level."""

    model: str
    level: float
    date: pd.Timestamp
    var: float
    es: float
    recommended: bool
    implausible: bool


def cases_by_series(cases: pd.DataFrame) -> dict[str, list[Case]]:
    tests = cases.filter(regex="^p_").rename(columns=lambda name: name.removeprefix("p_"))
    return _by_series(cases.assign(p_values=tests.to_dict("records")), Case)


def next_days_by_series(tomorrow: pd.DataFrame) -> dict[str, list[NextDay]]:
    return _by_series(tomorrow, NextDay)


def _by_series(rows: pd.DataFrame, kind: type) -> dict[str, list]:
    names = [field.name for field in fields(kind)]
    found = defaultdict(list)
    for series, *values in rows[["series", *names]].itertuples(index=False, name=None):
        found[series].append(kind(*values))
    return found
