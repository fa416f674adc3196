"""Bring amounts to one unit, with profits positive and VaR and ES as positive losses."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.notes import Notes
from tailcast.readers.pnl.columns import Amounts
from tailcast.readers.pnl.settings import PnlSettings

MULTIPLE_NAMES = {1e3: "thousands", 1e4: "ten thousands", 1e6: "millions", 1e9: "billions"}


def standardised(
    columns: list[Amounts], settings: PnlSettings, notes: Notes
) -> tuple[list[Amounts], str]:
    """The columns in our conventions, and the name of their unit."""
    multiples = {column.header.multiple for column in columns}
    same_unit = len(multiples) == 1 and not settings.scale
    result = []
    for column in columns:
        _refuse_infinite(column)
        factor = 1.0 if same_unit else _factor(column, settings, notes)
        signs = (
            _pnl_sign(column, settings, notes) if column.is_pnl else _signs(column, settings, notes)
        )
        rows = column.rows.assign(amount=column.rows["amount"] * factor * signs + 0.0)
        result.append(replace(column, rows=rows))
    currencies = {column.header.currency for column in columns} - {""}
    currency = currencies.pop() if len(currencies) == 1 else ""
    multiple = MULTIPLE_NAMES.get(multiples.pop() or 1, "") if same_unit else ""
    return result, f"{currency} {multiple}".strip()


def _refuse_infinite(column: Amounts) -> None:
    infinite = column.rows["line"][np.isinf(column.rows["amount"])]
    if len(infinite):
        raise InputError(
            f"{column.where(infinite.iloc[0])}: {column.label} is infinite. Correct or clear it."
        )


def _factor(column: Amounts, settings: PnlSettings, notes: Notes) -> float:
    measure = "pnl" if column.is_pnl else column.header.measure
    factor = settings.scale.get(measure)
    if factor is None and measure == "es":
        factor = settings.scale.get("var")
    factor = factor or column.header.multiple or 1.0
    if factor != 1:
        notes.add("assumed", f"{column.label} is multiplied by {factor:,.10g}.")
    return factor


def _pnl_sign(column: Amounts, settings: PnlSettings, notes: Notes) -> int:
    if settings.pnl_sign:
        return -1 if settings.pnl_sign == "loss" else 1
    if column.header.measure != "loss":
        return 1
    notes.add(
        "warning",
        f"A positive number under {column.label} is taken to be a loss. Set `pnl_sign`: loss "
        "confirms that, and profit is for losses with a minus sign.",
    )
    return -1


def _signs(column: Amounts, settings: PnlSettings, notes: Notes) -> pd.Series:
    """For each row, the sign that turns its VaR or ES into a positive loss.

    All rows of one desk and model must follow the same convention.
    """
    signs = pd.Series(1, column.rows.index)
    for _, rows in column.rows.groupby(["desk", "model"]):
        negative, positive = rows[rows["amount"] < 0], rows[rows["amount"] > 0]
        usual = "negative" if len(negative) > len(positive) else "positive"
        odd = positive if usual == "negative" else negative
        if len(odd) and not settings.var_sign:
            first = odd.iloc[0]
            raise InputError(
                f"{column.where(first['line'])}: {column.label} is {first['amount']:,.10g}, "
                f"but it is {usual} on {max(len(negative), len(positive)):,} other days. "
                "Correct its sign. If a profit was forecast even in the tail, set `var_sign` to "
                f"{usual}."
            )
        if settings.var_sign not in (None, usual) and len(negative) + len(positive):
            raise InputError(
                f"{column.table.name}: `var_sign` is {settings.var_sign}, but {column.label} is "
                f"mostly {usual}. Set it to {usual}, or leave it out."
            )
        if usual == "negative":
            signs[rows.index] = -1
            notes.add(
                "assumed", f"{column.label} is negative, so it gives a loss with a minus sign."
            )
    return signs
