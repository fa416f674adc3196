"""Read the columns of a forecast frame as arrays, refusing what cannot be evaluated."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailcast.errors import InputError, check_level, suggestion
from tailcast.rolling.question import TAILS


def require(forecasts: pd.DataFrame, names: Sequence[str]) -> None:
    """Refuse anything but a data frame that has each of `names` once."""
    needed = ", ".join(names)
    if not isinstance(forecasts, pd.DataFrame):
        raise InputError(
            f"The forecasts are a {type(forecasts).__name__}. "
            f"Give a pandas DataFrame with the columns {needed}."
        )
    if missing := [name for name in names if name not in forecasts.columns]:
        raise InputError(
            f"The forecasts have no column {', '.join(map(repr, missing))}. They need {needed}, "
            f"and have {', '.join(map(str, forecasts.columns)) or 'none'}. Add or rename columns."
        )
    if forecasts.columns.has_duplicates:
        twice = forecasts.columns[forecasts.columns.duplicated()][0]
        raise InputError(f"The forecasts have two columns named {twice!r}. Drop or rename one.")


def locate(forecasts: pd.DataFrame, position: int) -> str:
    """The row at `position` as a message names it: 'Forecast row 7 (garch-t, 2016-01-04)'."""
    row = forecasts.iloc[position]
    known = [row[name] for name in ("model", "date") if pd.notna(row.get(name))]
    detail = ", ".join(str(value).removesuffix(" 00:00:00") for value in known)
    return f"Forecast row {forecasts.index[position]}" + (f" ({detail})" if detail else "")


def refuse(forecasts: pd.DataFrame, name: str, bad: np.ndarray, remedy: str) -> None:
    """Name the first row whose value in column `name` is `bad`, if there is one."""
    if not bad.any():
        return
    first = int(bad.argmax())
    value = forecasts[name].iloc[first]
    shown = "missing" if pd.isna(value) else f"'{value}'"
    others = f" (the first of {bad.sum()} bad rows)" if bad.sum() > 1 else ""
    raise InputError(f"{locate(forecasts, first)}: {name} is {shown}{others}. {remedy}")


def _as_floats(column: pd.Series) -> np.ndarray:
    if column.dtype == np.float64:
        return column.to_numpy()
    return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def numbers(forecasts: pd.DataFrame, name: str) -> np.ndarray:
    """A column that holds a finite number in every row."""
    values = _as_floats(forecasts[name])
    refuse(forecasts, name, ~np.isfinite(values), "Give a finite number, or remove the row.")
    return values


def levels(forecasts: pd.DataFrame) -> np.ndarray:
    """The tail probabilities."""
    values = numbers(forecasts, "level")
    bad = (values <= 0) | (values > 0.5)
    if bad.any():
        first = int(bad.argmax())
        check_level(values[first], f"{locate(forecasts, first)}, level")
    return values


def horizons(forecasts: pd.DataFrame) -> np.ndarray:
    """The days that each return spans. An empty cell means 1."""
    values = _as_floats(forecasts["horizon"])
    values = np.where(forecasts["horizon"].isna().to_numpy(), 1, values)
    whole = np.isfinite(values) & (values >= 1) & (values == np.round(values))
    refuse(forecasts, "horizon", ~whole, "Give a whole number of days, such as 10.")
    return values.astype(int)


def realized_losses(forecasts: pd.DataFrame) -> np.ndarray:
    """Each day's loss: minus the return in the lower tail, the return in the upper.

    From here on the two tails are one case, and a hit is a loss above the VaR.
    """
    lower, upper = ((forecasts["tail"] == tail).to_numpy(bool, na_value=False) for tail in TAILS)
    unknown = ~(lower | upper)
    if unknown.any():
        word = forecasts["tail"].iloc[unknown.argmax()]
        refuse(forecasts, "tail", unknown, suggestion(word, TAILS))
    return np.where(lower, -1.0, 1.0) * numbers(forecasts, "return")


def shortfalls(forecasts: pd.DataFrame) -> np.ndarray:
    """The expected shortfall, which is optional: NaN where there is none."""
    if "es" not in forecasts.columns:
        return np.full(len(forecasts), np.nan)
    values = _as_floats(forecasts["es"])
    text = np.isnan(values) & forecasts["es"].notna().to_numpy()
    refuse(forecasts, "es", text, "Give a number, or leave it empty.")
    return values


def dates(forecasts: pd.DataFrame) -> np.ndarray:
    """The dates as values that sort in time. Day numbers serve as well as calendar dates."""
    column = forecasts["date"]
    if pd.api.types.is_numeric_dtype(column):
        return numbers(forecasts, "date")
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    if not pd.api.types.is_datetime64_any_dtype(column):
        # Guessing whether the day or the month comes first could reorder the hits unnoticed.
        column = pd.to_datetime(column.astype(object), format="ISO8601", errors="coerce", utc=True)
    if not isinstance(column.dtype, np.dtype):
        column = column.dt.tz_localize(None)
    values = column.to_numpy()
    refuse(forecasts, "date", np.isnat(values), "Write dates as 2016-01-04.")
    return values
