"""A file's P&L beside its VaR, day by day, in one sign convention and one unit."""

from dataclasses import dataclass

import pandas as pd

from tailcast.readers.notes import Note
from tailcast.readers.storage import Stored

KINDS = ("actual", "hypothetical")
TRACK = ["desk", "model", "level", "kind"]
"""The columns that identify a track: one sequence of daily P&L and VaR that is backtested."""


@dataclass(frozen=True, eq=False)
class Ledger(Stored):
    """`rows` has a row for each track and business day, indexed by date.

    Its columns are those of `TRACK`, then `pnl` (a profit is positive), `var` and `es` (positive
    losses). An amount that the file lacks is NaN. A lone desk or model has an empty name.
    """

    name: str  # of the file
    rows: pd.DataFrame
    unit: str  # such as "EUR thousands", or empty if the file does not say
    simulated: bool
    notes: tuple[Note, ...]


def confidence(level: float) -> str:
    """A level written as a confidence: '99%' for 0.01."""
    return f"{100 * (1 - level):.6g}%"


def var_name(desk: str, model: str, level: float) -> str:
    """A name such as 'the 99% VaR of Rates, model HS'. An empty desk or model is left out."""
    owner = ", ".join(filter(None, [desk, f"model {model}" if model else ""]))
    return f"the {confidence(level)} VaR" + (f" of {owner}" if owner else "")
