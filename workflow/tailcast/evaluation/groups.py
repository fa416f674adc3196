"""Split a forecast frame into checked groups: one model's forecasts at one level, by date."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.evaluation import columns

KEYS = ("series", "window", "sample", "model", "variant", "horizon", "tail", "level")
REQUIRED = ("date", "model", "tail", "level", "return", "var")

# Near the median a correct VaR may be negative, so its sign is not checked there.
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

    @cached_property
    def hit(self) -> np.ndarray:
        return self.loss > self.var

    @property
    def horizon(self) -> int:
        return self.keys.get("horizon", 1)

    @cached_property
    def overlap(self) -> int:
        """The number of forecasts whose returns include a given day. 1 means no overlap."""
        return rows_in_horizon(self.dates, self.horizon)


def rows_in_horizon(dates: np.ndarray, horizon: int) -> int:
    """How many of `dates` fall within one horizon, going by the usual step between them."""
    if horizon == 1 or len(dates) < 2:
        return 1
    if dates.dtype.kind == "M":
        days = dates.astype("datetime64[D]")
        trades_all_week = np.mean(~np.is_busday(days)) > 0.2
        steps = (
            np.diff(days).astype(int) if trades_all_week else np.busday_count(days[:-1], days[1:])
        )
    else:
        steps = np.diff(dates)
    return int(np.ceil(horizon / max(np.median(steps), 1)))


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

    keys = {name: forecasts[name].values for name in KEYS if name in forecasts.columns}
    keys["level"] = columns.levels(forecasts)
    if "horizon" in keys:
        keys["horizon"] = columns.horizons(forecasts)
    members = _members(list(keys.values()), dates)
    firsts = np.array([rows[0] for rows in members])
    labels = {name: _plain(values[firsts]) for name, values in keys.items()}

    groups = []
    for i, rows in enumerate(members):
        label = {name: values[i] for name, values in labels.items()}
        group = Group(label, label["level"], dates[rows], loss[rows], var[rows], es[rows])
        _check(group, forecasts, rows)
        groups.append(group)
    return groups


def _plain(values: Any) -> list[Any]:
    """The values as built-in numbers and strings, with None for pandas' missing value."""
    items = (value.item() if isinstance(value, np.generic) else value for value in values.tolist())
    return [None if value is pd.NA else value for value in items]


def _members(keys: list[Any], dates: np.ndarray) -> list[np.ndarray]:
    """The row positions of each group, sorted by date. The groups are sorted by their keys."""
    number = numbered(keys)
    order = np.argsort(number, kind="stable")
    ends = np.flatnonzero(np.diff(number[order])) + 1
    return [rows[np.argsort(dates[rows], kind="stable")] for rows in np.split(order, ends)]


def numbered(keys: list[Any]) -> np.ndarray:
    """For each row, the place of its combination of `keys` among all combinations in order.

    An empty key, such as the window of a user's own VaR, counts as a value and sorts last.
    """
    # Rows mostly come in long runs with the same keys, so only the first of a run is looked up.
    rows = len(keys[0])
    changes = np.zeros(rows - 1, dtype=bool)
    for values in keys:
        changes |= _differs_from_next(values)
    starts = np.flatnonzero(np.append(True, changes))
    number = np.zeros(len(starts), dtype=np.int64)
    for values in keys:
        codes, distinct = pd.factorize(values[starts], sort=True)
        codes = np.where(codes < 0, len(distinct), codes)
        number = pd.factorize(number * (len(distinct) + 1) + codes, sort=True)[0]
    narrow = number.astype(np.min_scalar_type(number.max()))  # which sorts in linear time
    return np.repeat(narrow, np.diff(starts, append=rows))


def _differs_from_next(values: Any) -> np.ndarray:
    if isinstance(values, pd.Categorical):
        values = values.codes
    elif pd.api.types.is_object_dtype(values.dtype):
        values = pd.factorize(values)[0]
    differs = values[1:] != values[:-1]
    return differs if isinstance(differs, np.ndarray) else differs.to_numpy(bool, na_value=True)


def _check(group: Group, forecasts: pd.DataFrame, rows: np.ndarray) -> None:
    repeated = group.dates[1:] == group.dates[:-1]
    if repeated.any():
        first, second = rows[repeated.argmax() :][:2]
        raise InputError(
            f"{columns.locate(forecasts, second)} repeats the date of row {forecasts.index[first]} "
            f"for {describe(group.keys)}. Keep one forecast a day, or distinguish the two with a "
            "column named series, window, sample or variant."
        )
    negative = group.var < 0
    # A price that only rises has a negative VaR too, but one that is seldom hit.
    mostly = min(np.count_nonzero(negative), np.count_nonzero(group.hit)) > len(rows) / 2
    if mostly and group.level <= _HIGHEST_LEVEL_WITH_A_SIGN:
        raise InputError(
            f"{columns.locate(forecasts, rows[negative.argmax()])}: var is negative, as on "
            f"{negative.sum()} of the {len(rows)} days of {describe(group.keys)}. "
            "VaR and ES are positive losses: negate the return quantile."
        )
