"""The settings of a P&L file, checked. Standard library only: the Snakefile imports this."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Self

from tailcast.errors import InputError, check_level
from tailcast.readers.settings import (
    Checks,
    FileSettings,
    checked_settings,
    checks_of,
    name_or_position,
    one_of,
)

KEY_COLUMNS = ("date", "desk", "model", "level", "measure")
AMOUNT_COLUMNS = ("pnl", "actual", "hypothetical", "var", "es")
SCALED = ("pnl", "var", "es")


@dataclass(frozen=True)
class ColumnChoice:
    """One entry of `columns`: the file's column, what it holds, and its level if one is given."""

    ours: str
    theirs: str | int
    level: float | None = None


@dataclass(frozen=True)
class PnlSettings:
    """How to read a P&L file. `docs/how-to/pnl.md` describes each setting."""

    path: str
    columns: tuple[ColumnChoice, ...] = ()
    level: float | None = None
    var_sign: str | None = None
    pnl_sign: str | None = None
    scale: Mapping[str, float] = field(default_factory=dict)
    var_for: str | None = None
    empty_days: str | None = None
    missing_days: tuple[date, ...] = ()
    duplicates: str | None = None
    start: date | None = None
    end: date | None = None
    simulated: bool = False
    date_order: str | None = None
    date_origin: date | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None

    @classmethod
    def parse(cls, given: Any, where: str = "pnl") -> Self:
        """Check a path, or a mapping with `path`. `where` names its source in errors."""
        mapping = given if isinstance(given, Mapping) else {"path": given}
        checked = checked_settings(mapping, _CHECKS, where)
        if "path" not in checked:
            raise InputError(f"{where}: `path` is missing. Give the file of P&L and VaR.")
        return cls(**checked)

    def chosen(self, *ours: str) -> list[ColumnChoice]:
        return [choice for choice in self.columns if choice.ours in ours]

    @property
    def file(self) -> FileSettings:
        """What the reader of tables, dates and numbers needs."""
        return FileSettings(
            self.path,
            columns={choice.ours: choice.theirs for choice in self.chosen("date")},
            date_order=self.date_order,
            date_origin=self.date_origin,
            decimal=self.decimal,
            encoding=self.encoding,
            sheet=self.sheet,
        )


def _level(value: Any) -> float:
    if isinstance(value, str) and value.replace(".", "", 1).isdecimal():
        value = float(value)  # JSON has only text for keys
    return round(check_level(value, "the level"), 12)


def _columns(value: Any) -> tuple[ColumnChoice, ...]:
    if not isinstance(value, Mapping):
        raise InputError("expected our names with the file's, such as {pnl: Result, var: 3}.")
    choices = []
    for key, theirs in value.items():
        ours = one_of(*KEY_COLUMNS, *AMOUNT_COLUMNS)(key)
        if isinstance(theirs, Mapping) and ours in ("var", "es"):
            choices += [
                ColumnChoice(ours, name_or_position(x), _level(at)) for at, x in theirs.items()
            ]
        elif isinstance(theirs, list | tuple) and ours not in ("date", "level"):
            choices += [ColumnChoice(ours, name_or_position(x)) for x in theirs]
        else:
            choices.append(ColumnChoice(ours, name_or_position(theirs)))
    return tuple(choices)


def _scale(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise InputError("expected a factor for pnl, var or es, such as {var: 1000}.")
    factors = {}
    for key, given in value.items():
        try:
            factor = float(given)  # YAML takes 1e6 for text
        except (TypeError, ValueError):
            factor = math.nan
        if not 0 < factor < math.inf:
            raise InputError(f"{given!r} is not a positive number. Give one, as in {{var: 1000}}.")
        factors[one_of(*SCALED)(key)] = factor
    return factors


def _flag(value: Any) -> bool:
    return one_of("true", "false")(value) == "true"


_AS_FOR_PRICES = (
    "path", "missing_days", "duplicates", "start", "end", "date_order", "decimal", "encoding",
    "sheet", "date_origin",
)  # fmt: skip
_CHECKS: Checks = {
    "columns": _columns,
    "level": _level,
    "var_sign": one_of("positive", "negative"),
    "pnl_sign": one_of("profit", "loss"),
    "scale": _scale,
    "var_for": one_of("same_day", "next_day"),
    "empty_days": one_of("exceptions", "holidays"),
    "simulated": _flag,
    **checks_of(*_AS_FOR_PRICES),
}
