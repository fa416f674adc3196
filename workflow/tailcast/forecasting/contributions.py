"""Each asset's Euler contribution to the VaR and ES that `dcc-fhs` gives for the next day."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from tailcast.data.market import Market
from tailcast.distributions.empirical import OrderStatistic
from tailcast.errors import InputError
from tailcast.forecasting.days import check_length
from tailcast.forecasting.request import Request
from tailcast.models import dcc
from tailcast.models.registry import MODELS
from tailcast.rolling.history import Block
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.loop import Run

MODEL = "dcc-fhs"
FEWEST_NEIGHBOURS = 10


def contributions_for(book: Market, request: Request, value: float | None) -> pd.DataFrame:
    """A row for each of the request's tails and levels, and for each asset."""
    if request.calendar:
        raise InputError("They would not add up to a forecast that uses `calendar`.")
    if request.end and pd.Timestamp(request.end) < book.daily.index[-1]:
        raise InputError("They are for tomorrow, and the league ends before the data does.")
    inputs = Inputs(book)
    names, state = _last_state(inputs, request.windows_of(MODEL, len(inputs.daily))[0])
    assert book.weights is not None
    tables = []
    for tail in request.question.tails:
        for level in request.question.levels:
            table = _split(state, names, tail, level).reindex(book.weights.columns, fill_value=0.0)
            table = _with_money(table, tail, value).rename_axis("series").reset_index()
            tables.append(table.assign(date=inputs.next_day, tail=tail, level=level))
    return pd.concat(tables, ignore_index=True)


def _split(state: dcc.DayState, names: list[str], tail: str, level: float) -> pd.DataFrame:
    sign = 1 if tail == "lower" else -1
    gains, returns = state.gains(), state.scenarios()
    totals = gains.sum(axis=1)
    to_logs = np.divide(returns, totals, out=np.ones_like(totals), where=totals != 0)
    order = np.argsort(sign * returns, kind="stable")
    parts = sign * (gains * to_logs[:, None])[order]  # each row adds up to its log return
    quantile = OrderStatistic(sign * returns[order][None, :]).tail(np.array([level]))[0].item()
    return pd.DataFrame(
        {
            "weight": state.weights,
            "var": -_at_quantile(parts.sum(axis=1), quantile, level) @ parts,
            "es": -_beyond_quantile(len(parts), level) @ parts,
        },
        index=names,
    )


def _with_money(table: pd.DataFrame, tail: str, value: float | None) -> pd.DataFrame:
    """The portfolio's loss in money, shared in the same proportions as its loss in log returns."""
    if value is None:
        return table
    sign = 1 if tail == "lower" else -1
    for risk in ("var", "es"):
        total = table[risk].sum()
        in_money = -sign * np.expm1(-sign * total) / total if total else 1.0
        table[f"{risk}_money"] = value * in_money * table[risk]
    return table


def _last_state(inputs: Inputs, length: int) -> tuple[list[str], dcc.DayState]:
    """The same fit as the rolling forecast's, which starts from that of the last anchor day."""
    history = inputs.daily
    days = len(history)
    MODELS[MODEL].check_window(length)
    check_length(history, length, "the portfolio")
    anchor = Run(MODELS[MODEL], history, length, range(days, days + 1)).anchor(days)

    # An asset that was sold when its prices ended has no part in tomorrow's risk.
    columns = dict(history.columns)
    for name in dcc.asset_names(history):
        is_unpriced = np.isnan(columns[f"asset_{name}"][anchor - length :]).any()
        if is_unpriced and columns[f"weight_{name}"][-1] == 0:
            del columns[f"asset_{name}"]
    block = Block(replace(history, columns=columns), length, range(anchor, days + 1))
    estimates, _ = dcc.estimate(block)
    last = {name: x[-1:] for name, x in estimates.items()}
    state = next(dcc.day_states(replace(block, days=block.days[-1:]), last))
    return dcc.asset_names(block.history), state


def _beyond_quantile(scenarios: int, level: float) -> np.ndarray:
    """The weight of each of the ordered scenarios in the ES."""
    mass = level * scenarios
    return np.clip(mass - np.arange(scenarios), 0, 1) / mass


def _at_quantile(ordered: np.ndarray, quantile: float, level: float) -> np.ndarray:
    """The weights of a local linear regression on the portfolio's return, taken at its quantile.

    One scenario alone would be mostly noise. A line through the neighbouring ones averages it out
    and, unlike their mean, adds up to the quantile exactly.
    """
    centre = math.ceil(level * len(ordered) - 1e-9) - 1
    reach = max(2 * level * len(ordered), FEWEST_NEIGHBOURS)
    kernel = np.maximum(1 - np.abs(np.arange(len(ordered)) - centre) / reach, 0)
    kernel /= kernel.sum()
    centred = ordered - kernel @ ordered
    spread = kernel @ centred**2
    if spread == 0:
        return kernel
    return kernel * (1 + centred * (quantile - kernel @ ordered) / spread)
