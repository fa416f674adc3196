"""`tailcast.forecast`: check the arguments, and hand them to the forecasting layer."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import pandas as pd
from tqdm.auto import tqdm

from tailcast.api.arguments import day, listed, whole
from tailcast.data.market import Market
from tailcast.errors import InputError, check_level, suggestion
from tailcast.forecasting.cleaning import cleaned_inputs
from tailcast.forecasting.request import Request, refuse_unfed
from tailcast.forecasting.series import Forecaster, SeriesForecasts
from tailcast.forecasting.workers import forecast_each
from tailcast.models.registry import find_model
from tailcast.rolling.inputs import inventory
from tailcast.rolling.question import TAILS, Question
from tailcast.rolling.variants import check_variant

QUIET_SECONDS = 2  # a shorter call shows no progress bar
logger = logging.getLogger(__name__)


def forecast(
    market: Market | Mapping[str, Market],
    model: str | Sequence[str],
    *,
    window: int | Literal["auto"] = 1000,
    levels: float | Sequence[float] = (0.01, 0.05),
    start: Any = None,
    end: Any = None,
    tail: str | Sequence[str] = "lower",
    variant: str = "default",
    calendar: bool = False,
    season: bool = False,
    overnight: bool = True,
    seed: int = 0,
    next_day: bool = False,
    horizon: int | None = None,
    cores: int = 1,
) -> pd.DataFrame:
    """VaR and expected shortfall, refitted every day on the `window` returns before it.

    Args:
        market: What `tailcast.load`, `tailcast.load_panel` or `tailcast.portfolio` returns.
        model: A name from `tailcast.model_names()`, or a list of names.
        window: The number of returns in each fit. `auto` takes half of the returns that a model
            can use, in steps of 50, from 100 to 1,000.
        levels: Tail probabilities, such as 0.01 for the 99% VaR.
        start, end: The first and last day to forecast; by default all that the window allows.
            With `calendar` or `season`, all models start on the same day, except those whose
            realized measures are too short for a ranking. In a panel, a series that is too young
            for `start` begins when it can.
        tail: `lower`, `upper`, or a list of both.
        variant: `default`, or one of those listed by `tailcast models`.
        calendar: Remove weekend and vacation effects before fitting, and restore them after.
        season: Add the yearly cycle to the scale of the NIG-DCS models.
        overnight: Let the night's return join the first slot of the NIG-DCS sums.
        seed: For the models that draw random numbers.
        next_day: Also forecast the day after the data ends. Its `return` is NaN.
        horizon: Forecast the sum of this many days' returns, up to 60.
        cores: The number of processes that share the work. It changes no number.

    Returns:
        A row for each model, tail, level and day, with the columns `date`, `model`, `variant`,
        `tail`, `level`, `return`, `var`, `es` and `status`. VaR and ES are positive losses.
        A panel adds `series`. A horizon adds `horizon` and `scaling`; `date` is then the first of
        the days. If a series or a model is left out, or a model's days are cut short, the reason
        is logged as a warning and kept in `attrs["left_out"]`.
    """
    models = [find_model(name) for name in listed(model, "model")]
    question = _question(levels, tail, variant, horizon)
    question.check_horizon(cleaned=calendar or season)
    windows = () if window == "auto" else (whole(window, "window"),)
    for each in models:
        check_variant(each, variant, list(question.levels))
        for length in windows:
            each.check_window(length)
    if whole(cores, "cores") == 0:
        raise InputError("cores: give 1 or more.")
    first, last = day(start, "start"), day(end, "end")
    request = Request(
        models=tuple(each.name for each in models),
        question=question,
        windows=windows,
        start=first and first.date(),
        end=last and last.date(),
        calendar=calendar,
        season=season,
        overnight=overnight,
        seed=whole(seed, "seed"),
        next_day=next_day,
        one_of_many=not isinstance(market, Market),
    )

    if isinstance(market, Market):
        if market.assets is None and any(each.portfolio for each in models):
            market = _as_a_book_of_one(market)
        (result,) = _forecasts({"": market}, request, cores).values()
        table, remarks = result.table, _remarks(result)
    else:
        table, remarks = _joined(_forecasts(_checked_panel(market), request, cores))
    table = table.drop(columns=["window", "sample"])
    for line in remarks:
        logger.warning("%s", line)
    if remarks:
        table.attrs["left_out"] = remarks
    return table


def _question(levels: Any, tail: Any, variant: str, horizon: Any) -> Question:
    wanted = tuple(check_level(level, "levels") for level in listed(levels, "levels"))
    tails = tuple(listed(tail, "tail"))
    if unknown := [name for name in tails if name not in TAILS]:
        raise InputError(f"tail: {unknown[0]!r} is not a tail. {suggestion(unknown[0], TAILS)}")
    days = None if horizon is None else whole(horizon, "horizon")
    return Question(wanted, tails, (variant,), days)


def _as_a_book_of_one(market: Market) -> Market:
    logger.warning("This is a single series, so models of a portfolio hold it as their one asset.")
    returns = market.daily[["return"]]
    return replace(market, assets=returns, weights=returns.assign(**{"return": 1.0}))


def _checked_panel(panel: Any) -> Mapping[str, Market]:
    if isinstance(panel, Mapping) and panel and all(isinstance(x, Market) for x in panel.values()):
        return panel
    raise InputError(
        "market: give tailcast.load(your file or DataFrame), not the data itself. For many series, "
        "give tailcast.load_panel(...)."
    )


def _forecasts(
    markets: Mapping[str, Market], request: Request, cores: int
) -> dict[str, SeriesForecasts]:
    refuse_unfed(request.models, {name: inventory(x) for name, x in markets.items()}, "model")
    forecasters = [Forecaster(cleaned_inputs(x, request), request) for x in markets.values()]
    windows = sum(len(run.days) for each in forecasters for run in each.agenda.runs)
    # The bar shows on a terminal or in a notebook, and never in a log.
    layout = "Forecasting {percentage:3.0f}% {bar} {elapsed}<{remaining}"
    bar = tqdm(total=windows, delay=QUIET_SECONDS, leave=False, disable=None, bar_format=layout)
    with bar:
        return dict(zip(markets, forecast_each(forecasters, cores, bar.update), strict=True))


def _joined(results: Mapping[str, SeriesForecasts]) -> tuple[pd.DataFrame, list[str]]:
    """One table for a panel, and what to say about its series."""
    tables, remarks, refusals = [], [], []
    for name, result in results.items():
        if result.error:
            refusals.append(f"{name} is left out. {result.error}")
            continue
        remarks += [f"{name}: {line}" for line in _remarks(result)]
        result.table.insert(0, "series", name)
        tables.append(result.table)
    filled = [table for table in tables if len(table)]
    if refusals and not filled:
        raise InputError(f"No series can be forecast. {refusals[0]}")
    return pd.concat(filled or tables[:1], ignore_index=True), remarks + refusals


def _remarks(result: SeriesForecasts) -> list[str]:
    reasons = [f"{model} {reason.removesuffix('.')}." for model, reason in result.left_out.items()]
    return reasons + result.notes
