"""Checks of the arguments that the public calls share."""

import re
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import pandas as pd

from tailcast.errors import InputError


def listed(value: Any, name: str) -> list[Any]:
    """One value, or several without their repeats."""
    many = isinstance(value, Iterable) and not isinstance(value, str)
    if not (items := list(dict.fromkeys(value)) if many else [value]):
        raise InputError(f"{name}: the list is empty. Give at least one.")
    return items


def whole(value: Any, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{name}: {value!r} is not a whole number from 0 up.")
    return int(value)


def day(value: Any, name: str) -> pd.Timestamp | None:
    """A date. As an `end`, a year or a month stands for its last day."""
    if value is None:
        return None
    try:
        if name == "end" and re.fullmatch(r"\d{4}(-\d\d)?", str(value)):
            return pd.Period(str(value)).end_time.normalize()
        return pd.to_datetime(str(value), format="ISO8601").tz_localize(None).normalize()
    except (ValueError, AttributeError):
        raise InputError(f"{name}: {value!r} is not a date. Write it as 2016-01-04.") from None
