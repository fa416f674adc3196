"""Split a forecast frame into checked groups: one model's forecasts at one level, by date."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.evaluation import columns

KEYS = ("series", "window", "sample", "model", "variant", "tail", "level")
REQUIRED = ("date", "model", "tail", "level", "return", "var")

# Near the median a correct VaR may well be negative, so its sign proves nothing there.
_HIGHEST_LEVEL_WITH_A_SIGN = 0.4


@dataclass(frozen=True)
class Group:
    """Forecasts that share every key. `loss` is what happened; `es` is NaN where not given."""

    keys: dict[str, Any]
    level: float
    dates: np.ndarray
    loss: np.ndarray
    var: np.ndarray
    es: np.ndarray

    @property
    def hit(self) -> np.ndarray:
        return self.loss > self.var


def describe(keys: dict[str, Any]) -> str:
    """A group as a message names it: 'model har, tail lower, level 0.01'."""
    return ", ".join(f"{name} {value}" for name, value in keys.items())


def day_label(date: Any) -> str:
    """One of a group's dates as a message names it."""
    return str(date.astype("datetime64[D]")) if isinstance(date, np.datetime64) else f"{date:.0f}"


def split(forecasts: pd.DataFrame) -> list[Group]:
    """Every group of `forecasts`, in the order of their keys whatever the order of the rows."""
    if isinstance(forecasts, pd.DataFrame) and "date" in {*forecasts.index.names} - {*forecasts}:
        forecasts = forecasts.reset_index()
    columns.require(forecasts, REQUIRED)
    if forecasts.empty:
        raise InputError("The forecasts have no rows. Check the dates and filters that made them.")
    columns.refuse(forecasts, "model", forecasts["model"].isna().to_numpy(), "Name the model.")
    dates = columns.dates(forecasts)
    loss = columns.realized_losses(forecasts)
    var = columns.numbers(forecasts, "var")
    es = columns.shortfalls(forecasts)

    names = [name for name in KEYS if name in forecasts.columns]
    keys = forecasts[names].reset_index(drop=True).assign(level=columns.levels(forecasts))
    # An empty optional key, such as the window of a user's own VaR, is a value like any other.
    number = keys.groupby(names, dropna=False, observed=True).ngroup().to_numpy()
    order = np.lexsort((dates, number))
    members = np.split(order, np.flatnonzero(np.diff(number[order])) + 1)
    labels = keys.iloc[[rows[0] for rows in members]].to_dict("records")

    groups = []
    for label, rows in zip(labels, members, strict=True):
        group = Group(label, label["level"], dates[rows], loss[rows], var[rows], es[rows])
        _check(group, forecasts, rows)
        groups.append(group)
    return groups


def _check(group: Group, forecasts: pd.DataFrame, rows: np.ndarray) -> None:
    repeated = group.dates[1:] == group.dates[:-1]
    if repeated.any():
        first, second = rows[repeated.argmax() :][:2]
        raise InputError(
            f"{columns.locate(forecasts, second)} repeats the date of row {forecasts.index[first]} "
            f"for {describe(group.keys)}. Keep one forecast a day, or tell the two apart with a "
            "column named series, window, sample or variant."
        )
    negative = group.var < 0
    # A price that only rises has a negative VaR too, but one that is seldom hit.
    if min(negative.mean(), group.hit.mean()) > 0.5 and group.level <= _HIGHEST_LEVEL_WITH_A_SIGN:
        raise InputError(
            f"{columns.locate(forecasts, rows[negative.argmax()])}: var is negative, as on "
            f"{negative.sum()} of the {len(rows)} days of {describe(group.keys)}. "
            "VaR and ES are positive losses: negate the return quantile."
        )
