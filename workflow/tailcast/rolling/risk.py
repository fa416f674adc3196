"""From predictive distributions to VaR and expected shortfall, at any levels and horizon."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcast.data.market import Market
from tailcast.errors import InputError
from tailcast.rolling.design import Inputs
from tailcast.rolling.history import Block
from tailcast.rolling.horizons import look_ahead, scaling, sums_ahead
from tailcast.rolling.predictive import STATUSES, Forecasts
from tailcast.rolling.question import Question
from tailcast.rolling.variants import apply_variant, defined_levels, variants_of

_KEYS = ["window", "sample", "date", "model", "variant", "tail", "level"]
COLUMNS = [*_KEYS, "return", "var", "es", "status"]
SIMULATED_AT_ONCE = 256  # days, each of which holds thousands of paths


class _Group(NamedTuple):
    window: int
    sample: str
    model: str
    variant: str
    tail: str
    level: float
    scaling: str


@dataclass(frozen=True)
class _Rows:
    """A group's values on some days. Arrays, since thousands of small frames would be slow."""

    dates: np.ndarray
    returns: np.ndarray
    var: np.ndarray
    es: np.ndarray
    status: np.ndarray


def risk_table(
    forecasts: Iterable[Forecasts], inputs: Inputs, question: Question, seed: int
) -> pd.DataFrame:
    """A row a day for each level, tail and variant that a model has. The next day has no return."""
    outcomes = {
        variant: _outcomes(inputs.market, variant, question.horizon or 1)
        for variant in question.variants
    }
    groups: dict[_Group, list[_Rows]] = {}
    for run in forecasts:
        for piece in _pieces(run, question):
            for group, rows in _risks(piece, inputs, question, outcomes, seed):
                groups.setdefault(group, []).append(rows)
    table = _table(groups)
    if question.horizon is None:
        return table[COLUMNS]
    return table.assign(horizon=question.horizon)[[*COLUMNS, "horizon", "scaling"]]


def _outcomes(market: Market, variant: str, horizon: int) -> pd.Series:
    """The returns that a variant forecasts."""
    if variant != "open-to-close":
        return sums_ahead(market.daily["return"], horizon)
    if "open_to_close" not in market.daily:
        raise InputError(
            "variant: open-to-close needs the day's opening price or its open-to-close return, "
            "which the series lacks. Leave the variant out."
        )
    return market.daily["open_to_close"]


def _pieces(run: Forecasts, question: Question) -> Iterator[Forecasts]:
    if not (question.looks_ahead and run.model.ahead):
        yield run
        return
    for first in range(0, len(run.dates), SIMULATED_AT_ONCE):
        days = slice(first, first + SIMULATED_AT_ONCE)
        yield replace(run, dates=run.dates[days], predictive=run.predictive[days])


def _risks(
    run: Forecasts, inputs: Inputs, question: Question, outcomes: dict[str, pd.Series], seed: int
) -> Iterator[tuple[_Group, _Rows]]:
    model, dates = run.model, run.dates.to_numpy()
    is_next_day = dates > inputs.market.daily.index[-1].to_datetime64()
    for variant in question.variants:
        if variant not in variants_of(model):
            continue
        if not (levels := defined_levels(model, variant, list(question.levels))):
            continue
        predictive = apply_variant(run.predictive, model, variant)
        if question.horizon is not None and question.looks_ahead:
            block = block_of(run, inputs, seed)
            predictive = look_ahead(model, variant, block, predictive, question.horizon)
        returns = outcomes[variant].reindex(run.dates).to_numpy()
        kept = ~np.isnan(returns) | is_next_day  # a past day needs an outcome to test against
        method = scaling(model, variant) if question.looks_ahead else ""
        for tail in question.tails:
            var, es, status = predictive.risk(np.array(levels), tail)
            for i, level in enumerate(levels):
                group = _Group(run.window, run.sample, model.name, variant, tail, level, method)
                rows = _Rows(dates[kept], returns[kept], var[kept, i], es[kept, i], status[kept, i])
                yield group, rows


def block_of(run: Forecasts, inputs: Inputs, seed: int) -> Block:
    """The windows behind out-of-sample forecasts."""
    history = inputs.history(run.model)
    first = int(history.dates.searchsorted(run.dates[0]))
    return Block(history, run.window, range(first, first + len(run.dates)), seed)


def rebuilt(run: Forecasts, inputs: Inputs, seed: int) -> Forecasts:
    """Stored forecasts with their distribution, if it was too large to store."""
    model, stored = run.model, run.predictive
    if not model.rebuild:
        return run
    distribution = model.function(model.rebuild)(
        block_of(run, inputs, seed), stored, **model.options
    )
    return replace(run, predictive=replace(stored, distribution=distribution))


def _table(groups: dict[_Group, list[_Rows]]) -> pd.DataFrame:
    if not groups:
        return pd.DataFrame(columns=[*COLUMNS, "scaling"])
    parts = [rows for runs in groups.values() for rows in runs]
    sizes = [sum(len(rows.dates) for rows in runs) for runs in groups.values()]
    keys = pd.DataFrame(list(groups))
    table = keys.take(np.repeat(np.arange(len(keys)), sizes)).reset_index(drop=True)
    table["date"] = np.concatenate([rows.dates for rows in parts])
    table["return"] = np.concatenate([rows.returns for rows in parts])
    table["var"] = np.concatenate([rows.var for rows in parts])
    table["es"] = np.concatenate([rows.es for rows in parts])
    status = np.concatenate([rows.status for rows in parts])
    codes = np.select([status == name for name in STATUSES], range(len(STATUSES)))
    table["status"] = pd.Series(STATUSES).array.take(codes)
    return table


def in_points(table: pd.DataFrame, market: Market) -> np.ndarray:
    """VaR as a change in the price, from the close before each day."""
    closes = market.daily["close"].ffill()
    before = closes.to_numpy()[closes.index.searchsorted(pd.DatetimeIndex(table["date"])) - 1]
    return before * as_share(table, "var")


def as_share(table: pd.DataFrame, column: str) -> np.ndarray:
    """A loss in log returns as a share of the position's value."""
    sign = np.where(table["tail"] == "lower", -1, 1)
    return sign * np.expm1(sign * table[column].to_numpy(float))
