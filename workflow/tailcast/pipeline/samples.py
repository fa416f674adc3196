"""One study on one series: from its settings to the models, windows and days to run."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import pandas as pd

from tailcast.data.market import Market
from tailcast.models.registry import MODELS, Model
from tailcast.rolling.design import Inputs, Span, automatic_window, obstacle

Settings = Mapping[str, Any]


def read_inputs(files: Mapping[str, Any], overnight: bool = True) -> Inputs:
    """The market in `files`, with the calendar effects and the season where a study has them."""
    calendar, season = (
        pd.read_parquet(files[name]) if files.get(name) else None for name in ("calendar", "season")
    )
    return Inputs(Market.read(files["market"]), calendar, season, overnight)


def spans(inputs: Inputs, settings: Settings) -> list[Span]:
    """A span for each of the study's windows. With no `start`, the first that suits all models."""
    enough = inputs.market.daily.filter(["rv"]).count().sum() > MODELS["rg"].smallest_window
    shortest = inputs.realized if settings["uses_measures"] and enough else inputs.daily
    given = automatic_window(len(shortest)) if settings["window"] == "auto" else settings["window"]
    start, end = (pd.Timestamp(settings[k]) if settings[k] else None for k in ("start", "end"))
    own_windows = [
        (inputs.history(MODELS[name]), window)
        for name, window in settings["model_windows"].items()
        if not obstacle(MODELS[name], inputs.market)
    ]

    def earliest(window: int) -> pd.Timestamp:
        limits = [(shortest, window), *own_windows]
        return max(Span(length).first_day(history) for history, length in limits)

    windows = sorted(given) if isinstance(given, list) else [given]
    return [Span(window, start or earliest(window), end) for window in windows]


def earliest_span(inputs: Inputs, settings: Settings) -> Span:
    """The span whose first window lies before every forecast of the study."""
    return spans(inputs, settings)[0]


def runs(inputs: Inputs, settings: Settings) -> Iterator[tuple[Sequence[Model], Span]]:
    """The models that the series can feed, in groups that share a span."""
    models = [MODELS[n] for n in settings["models"] if not obstacle(MODELS[n], inputs.market)]
    own = settings["model_windows"]
    for span in spans(inputs, settings) if models else []:
        for window, group in groupby(models, lambda model: own.get(model.name)):
            yield list(group), Span(window or span.window, span.start, span.end)
