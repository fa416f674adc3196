"""One study on one series: from its settings to the models, windows and days to run."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import pandas as pd

from tailcast.data.market import Market
from tailcast.errors import COULD_NOT_RUN, InputError, ModelError
from tailcast.models.registry import MODELS
from tailcast.pipeline.settings import Design, Member, Period
from tailcast.rolling.design import Inputs, Span
from tailcast.rolling.loop import Part, fit_in_sample, roll
from tailcast.rolling.model import SMALLEST_WINDOW, Model
from tailcast.rolling.predictive import Forecasts
from tailcast.rolling.question import Question
from tailcast.rolling.windows import automatic_window


@dataclass(frozen=True)
class Fitting:
    """What one job fits on each of its series."""

    models: Sequence[str]
    seed: int
    question: Question | None = None  # only for the models that are fitted for each level
    in_sample: Sequence[str] = ()
    part: Part = field(default_factory=Part)
    next_day: bool = False
    past: bool = True


def read_inputs(
    member: Member, design: Design, calendars: str | None = None, seasons: str | None = None
) -> Inputs:
    """The market, with its calendar effects and its season from the folders that hold them."""

    def read(folder: str | None) -> pd.DataFrame | None:
        file = Path(folder or "", f"{member.key}.parquet")
        return pd.read_parquet(file) if folder and file.exists() else None

    return Inputs(Market.read(member.market), read(calendars), read(seasons), design.overnight)


def spans(inputs: Inputs, period: Period, design: Design) -> list[Span]:
    """A span for each of the study's windows. With no `start`, the first that suits all models.

    The first span's first window lies before every forecast of the study.
    """
    measured = inputs.inventory.measures.get("rv", 0) > SMALLEST_WINDOW
    shortest = inputs.realized if design.uses_measures and measured else inputs.daily
    if isinstance(period.window, str):
        windows = [automatic_window(len(shortest))]
    else:
        windows = sorted(period.window) if isinstance(period.window, list) else [period.window]
    own_windows = [
        (inputs.history(MODELS[name]), window)
        for name, window in design.model_windows.items()
        if not inputs.inventory.obstacle(MODELS[name])
    ]

    def start(window: int) -> pd.Timestamp:
        if period.start and not design.lenient:
            return pd.Timestamp(period.start)
        limits = [(shortest, window), *own_windows]
        earliest = max(Span(length).first_day(history) for history, length in limits)
        return max(earliest, pd.Timestamp(period.start or earliest))

    end = pd.Timestamp(period.end) if period.end else None
    return [Span(window, start(window), end) for window in windows]


def unless_unusable(design: Design) -> AbstractContextManager[None]:
    """Pass over a series that cannot be used, if that is allowed. `estimate` says why."""
    return suppress(InputError) if design.lenient else nullcontext()


def estimate(
    inputs: Inputs, period: Period, design: Design, fitting: Fitting, failures: dict[str, str]
) -> Iterator[Forecasts]:
    """The forecasts of the models that the series can feed. Those that fail join `failures`."""
    models = [MODELS[name] for name in fitting.models]
    models = [model for model in models if not inputs.inventory.obstacle(model)]
    if not models:
        return
    try:
        study_spans = spans(inputs, period, design)
    except InputError as error:
        _give_up(models, error, design, failures)
        return

    def kind(model: Model) -> tuple[int | None, bool]:
        return design.model_windows.get(model.name), bool(model.needs)

    for study_span in study_spans:
        for (own_window, needs_measures), alike in groupby(models, kind):
            window, group = own_window or study_span.window, list(alike)
            span = Span(window, study_span.start, study_span.end, fitting.next_day, fitting.past)
            if needs_measures and (last := last_measured_day(inputs, window)):
                span = replace(span, end=min(last, span.end or last))
            try:
                yield from _fit(inputs, group, span, fitting, failures)
            except InputError as error:
                _give_up(group, error, design, failures)


def _fit(
    inputs: Inputs, models: list[Model], span: Span, fitting: Fitting, failures: dict[str, str]
) -> Iterator[Forecasts]:
    for model in models:
        if model.name in fitting.in_sample and fitting.part.index == 0:
            yield fit_in_sample(inputs, model, span, fitting.seed)
    errors: list[ModelError] = []
    yield from roll(inputs, models, span, fitting.seed, fitting.part, fitting.question, errors)
    failures |= {error.model: error.problem for error in errors}


def _give_up(
    models: list[Model], error: InputError, design: Design, failures: dict[str, str]
) -> None:
    if not design.lenient:
        raise error
    failures |= {model.name: f"{COULD_NOT_RUN}{error}" for model in models}


def last_measured_day(inputs: Inputs, window: int) -> pd.Timestamp | None:
    """If realized measures end so early that the last window mostly lacks them, their last day."""
    rv = inputs.table.get("rv")
    if rv is None or rv.count() == 0 or len(rv) < window:
        return None
    last = rv.last_valid_index()
    return last if (rv.index > last).sum() > window / 2 else None
