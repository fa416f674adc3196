"""The table of forecasts, with a row for each model, case and day. Its columns are set here."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailcast.data.market import Market
from tailcast.rolling.horizons import scaling, sums_ahead
from tailcast.rolling.loop import Run
from tailcast.rolling.predictive import STATUSES
from tailcast.rolling.question import Question
from tailcast.rolling.risk import cases

COLUMNS = [
    "window", "sample", "date", "model", "variant", "tail", "level",
    "return", "var", "es", "status",
]  # fmt: skip
HORIZON_COLUMNS = ["horizon", "scaling"]  # only if a horizon was asked for


def forecast_rows(
    results: Sequence[tuple[Run, np.ndarray]], market: Market, question: Question
) -> pd.DataFrame:
    """From each run's `risks`. The next day's rows have no `return`."""
    columns = COLUMNS if question.horizon is None else COLUMNS + HORIZON_COLUMNS
    outcomes = {name: _outcomes(market, name, question.days_ahead) for name in question.variants}
    # Thousands of small frames would be slow, so the table is put together from arrays.
    labels, dates, returns, risks = [], [], [], []
    for run, values in results:
        days = run.dates.to_numpy()
        places = market.daily.index.to_numpy().searchsorted(days)
        for i, case in enumerate(cases(run.model, question)):
            observed = outcomes[case.variant][places]
            kept = ~np.isnan(observed) | (places == len(market.daily))
            method = scaling(run.model, case.variant) if question.looks_ahead else ""
            of_run = {"window": run.window, "sample": run.sample, "model": run.model.name}
            labels.append(
                {**of_run, **case._asdict(), "horizon": question.horizon, "scaling": method}
            )
            dates.append(days[kept])
            returns.append(observed[kept])
            risks.append(values[kept, i])
    if not labels:
        return pd.DataFrame(columns=columns)

    repeated = np.repeat(np.arange(len(labels)), [len(days) for days in dates])
    table = pd.DataFrame(labels).filter(columns).take(repeated).reset_index(drop=True)
    table["date"], table["return"] = np.concatenate(dates), np.concatenate(returns)
    risk = np.concatenate(risks)
    table["var"], table["es"] = risk["var"], risk["es"]
    table["status"] = pd.Series(STATUSES).array.take(risk["status"].astype(int))
    return table[columns]


def _outcomes(market: Market, variant: str, horizon: int) -> np.ndarray:
    """The returns that a variant forecasts, on each of the market's days and on the next."""
    if variant == "open-to-close":
        return np.append(market.daily["open_to_close"], np.nan)
    return np.append(sums_ahead(market.daily["return"], horizon), np.nan)


def with_file_columns(
    table: pd.DataFrame, market: Market, points: bool, value: float | None
) -> pd.DataFrame:
    """Add the columns that the workflow's files have and `tailcast.forecast` does not.

    They are the VaR as a change in the price, and VaR and ES in money for a position of `value`.
    """
    if points:
        closes = market.daily["close"].ffill()
        before = closes.to_numpy()[closes.index.searchsorted(pd.DatetimeIndex(table["date"])) - 1]
        table = table.assign(var_points=before * as_share(table, "var"))
    if value:
        table = table.assign(
            var_money=value * as_share(table, "var"), es_money=value * as_share(table, "es")
        )
    return table


def as_share(table: pd.DataFrame, column: str) -> np.ndarray:
    """A loss in log returns as a share of the position's value."""
    sign = np.where(table["tail"] == "lower", -1, 1)
    return sign * np.expm1(sign * table[column].to_numpy(float))
