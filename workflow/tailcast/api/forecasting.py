"""`tailcast.forecast`."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd
from tqdm.auto import tqdm

from tailcast.api.arguments import day, listed, whole
from tailcast.data.market import Market
from tailcast.errors import InputError, ModelError, check_level, suggestion
from tailcast.models.registry import find_model
from tailcast.rolling.design import (
    Inputs,
    Span,
    estimate_calendar,
    estimate_season,
    obstacle,
)
from tailcast.rolling.loop import roll
from tailcast.rolling.model import Model
from tailcast.rolling.predictive import Forecasts
from tailcast.rolling.question import TAILS, Question
from tailcast.rolling.risk import risk_table
from tailcast.rolling.variants import check_variant
from tailcast.rolling.windows import automatic_window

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
) -> pd.DataFrame:
    """VaR and expected shortfall, refitted every day on the `window` returns before it.

    Args:
        market: What `tailcast.load`, `tailcast.load_panel` or `tailcast.portfolio` returns.
        model: A name from `tailcast.model_names()`, or a list of names.
        window: The number of returns in each fit. `auto` takes half of each series' returns, in
            steps of 50, from 100 to 1,000.
        levels: Tail probabilities, such as 0.01 for the 99% VaR.
        start, end: The first and last day to forecast; by default all that the window allows.
            With `calendar` or `season`, all models start on the same day. In a panel, a series
            that is too young for `start` begins when it can.
        tail: `lower`, `upper`, or a list of both.
        variant: `default`, or one of those listed by `tailcast models`.
        calendar: Remove weekend and vacation effects before fitting, and restore them after.
        season: Add the yearly cycle to the scale of the NIG-DCS models.
        overnight: Let the night's return join the first slot of the NIG-DCS sums.
        seed: For the models that draw random numbers.
        next_day: Also forecast the day after the data ends. Its `return` is NaN.
        horizon: Forecast the sum of this many days' returns, up to 60.

    Returns:
        A row for each model, tail, level and day, with the columns `date`, `model`, `variant`,
        `tail`, `level`, `return`, `var`, `es` and `status`. VaR and ES are positive losses.
        A panel adds `series`. A horizon adds `horizon` and `scaling`; `date` is then the first of
        the days. What a panel's series or a registered model could not give is logged as a
        warning, and kept in `attrs["left_out"]`.
    """
    models = [find_model(name) for name in listed(model, "model")]
    question = _question(levels, tail, variant, horizon)
    question.check_horizon(cleaned=calendar or season)
    for each in models:
        check_variant(each, variant, list(question.levels))
        if window != "auto":
            each.check_window(whole(window, "window"))
    request = _Request(
        models=models,
        question=question,
        window=None if window == "auto" else whole(window, "window"),
        start=day(start, "start"),
        end=day(end, "end"),
        calendar=calendar,
        season=season,
        overnight=overnight,
        seed=whole(seed, "seed"),
        next_day=next_day,
    )
    left_out: list[str] = []
    if isinstance(market, Market):
        if market.assets is None and any(each.portfolio for each in models):
            market = _as_a_book_of_one(market)
        with _progress(1) as bar:
            table = _one_series(market, request, bar, left_out)
    else:
        panel = _checked_panel(market)
        with _progress(len(panel)) as bar:
            table = _many_series(panel, request, bar, left_out)
    for line in left_out:
        logger.warning("%s", line)
    if left_out:
        table.attrs["left_out"] = left_out
    return table


@dataclass(frozen=True)
class _Request:
    """The checked arguments of `forecast`."""

    models: list[Model]
    question: Question
    window: int | None  # None for `auto`
    start: pd.Timestamp | None
    end: pd.Timestamp | None
    calendar: bool
    season: bool
    overnight: bool
    seed: int
    next_day: bool

    def span(self, market: Market) -> Span:
        returns = min(len(history) for history in map(Inputs(market).history, self.models))
        window = self.window or automatic_window(returns)
        return Span(window, self.start, self.end, self.next_day)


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


def _progress(series: int) -> tqdm:
    """Shown on a terminal or in a notebook, and never in a log."""
    layout = "Forecasting {percentage:3.0f}% {bar} {elapsed}<{remaining}"
    return tqdm(total=series, delay=QUIET_SECONDS, leave=False, disable=None, bar_format=layout)


def _many_series(
    panel: Mapping[str, Market], request: _Request, bar: tqdm, left_out: list[str]
) -> pd.DataFrame:
    """A series or a model that cannot run is left out, and the rest go on."""
    for model in request.models:
        reasons = {name: obstacle(model, market) for name, market in panel.items()}
        if all(reasons.values()):
            name, reason = next(iter(reasons.items()))
            raise InputError(f"model: no series can feed {model.name}. On {name} it {reason}.")
        left_out += [f"{name}: {model.name} {why}." for name, why in reasons.items() if why]

    tables, refusals = [], []
    for done, (name, market) in enumerate(panel.items(), 1):
        fed = [model for model in request.models if not obstacle(model, market)]
        failures: list[str] = []
        try:
            if fed:
                table = _member(market, replace(request, models=fed), bar, failures)
                table.insert(0, "series", name)
                tables.append(table)
        except InputError as error:
            refusals.append(f"{name} is left out. {error}")
        left_out += [f"{name}: {failure}" for failure in failures]
        bar.update(max(done - bar.n, 0))
    if not tables:
        raise InputError(f"No series can be forecast. {refusals[0]}")
    left_out += refusals
    return pd.concat(tables, ignore_index=True)


def _member(market: Market, request: _Request, bar: tqdm, failures: list[str]) -> pd.DataFrame:
    """If a series' realized measures fall short, the models that need none still run."""
    from_closes = [model for model in request.models if not model.needs]
    try:
        return _one_series(market, _starting_when_it_can(market, request), bar, failures)
    except InputError as error:
        if not from_closes or from_closes == request.models:
            raise
        failures.append(f"The models of realized measures are left out. {error}")
        return _member(market, replace(request, models=from_closes), bar, failures)


def _starting_when_it_can(market: Market, request: _Request) -> _Request:
    if request.start is None:
        return request
    return replace(request, start=max(request.start, _first_common_day(market, request)))


def _first_common_day(market: Market, request: _Request) -> pd.Timestamp:
    span = Span(request.span(market).window)
    return max(span.first_day(history) for history in map(Inputs(market).history, request.models))


def _one_series(market: Market, request: _Request, bar: tqdm, failures: list[str]) -> pd.DataFrame:
    for model in request.models:
        if reason := obstacle(model, market):
            raise InputError(f"model: {model.name} {reason}. Load a file with {model.inputs}.")
    span = request.span(market)
    if (request.calendar or request.season) and span.start is None:
        span = replace(span, start=_first_common_day(market, request))  # one first window for all
    inputs = _cleaned(market, span, request)

    errors: list[ModelError] = []
    runs = roll(
        inputs, request.models, span, request.seed, question=request.question, errors=errors
    )
    counted = _counted(runs, inputs, span, request, bar)
    table = risk_table(counted, inputs, request.question, request.seed)
    if len(errors) == len(request.models):
        raise errors[0]
    failures += [str(error) for error in errors]
    if errors:
        table = table[~table["model"].isin([error.model for error in errors])]
    place = {model.name: i for i, model in enumerate(request.models)}
    table = table.sort_values("model", key=lambda names: names.map(place), kind="stable")
    return table.drop(columns=["window", "sample"]).reset_index(drop=True)


def _cleaned(market: Market, span: Span, request: _Request) -> Inputs:
    calendar = estimate_calendar(market, span) if request.calendar else None
    inputs = Inputs(market, calendar, None, request.overnight)
    if not request.season:
        return inputs
    cycle = estimate_season(inputs, span)
    if cycle.empty:
        logger.warning("The first window spans under two years, so no season is used.")
    return replace(inputs, season=cycle)


def _counted(
    runs: Iterator[Forecasts], inputs: Inputs, span: Span, request: _Request, bar: tqdm
) -> Iterator[Forecasts]:
    """`runs`, moving the bar by one in all."""
    for run in runs:
        yield run
        days = len(span.days(inputs.history(run.model), "the series"))
        share = len(run.dates) / days / len(request.models)
        bar.update(share * (1 - 1e-9))  # rounding must not carry it past the end
