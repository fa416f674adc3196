"""Each model's window and days on a series, and the reason if it has none.

A model sees all the history that its inputs have. So a model of closes keeps its window and its
days, however late the series' realized measures begin and however early they end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.forecasting.request import Request
from tailcast.models.registry import MODELS
from tailcast.rolling.history import History
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.loop import Run
from tailcast.rolling.model import SMALLEST_WINDOW
from tailcast.rolling.windows import too_short_to_compare


@dataclass
class Agenda:
    """What a request comes to on one series. Models are known by name."""

    runs: list[Run] = field(default_factory=list)  # in the order of the result's rows
    unfed: dict[str, str] = field(default_factory=dict)  # the data that a model needs and lacks
    failures: dict[str, InputError] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def make_agenda(inputs: Inputs, request: Request) -> Agenda:
    agenda = Agenda()
    for longest_runs in filter(None, _longest_runs(inputs, request, agenda)):
        start = _start(longest_runs, request)
        for longest in longest_runs:
            try:
                run = _between(longest, start, _end(longest, start, request, agenda), request)
                _check_windows(run)
            except InputError as error:
                agenda.failures.setdefault(longest.model.name, error)
                continue
            if request.start and longest.dates[0] > start:
                agenda.note(
                    f"Some models are forecast from {longest.dates[0]:%Y-%m-%d}, later than "
                    f"`start`, because they need {run.window:,} earlier days for their window."
                )
            if run.model.name in request.in_sample:
                first = run.days.start
                agenda.runs.append(
                    replace(run, days=range(first - run.window, first), in_sample=True)
                )
            agenda.runs.append(run)
    agenda.runs = [run for run in agenda.runs if run.model.name not in agenda.failures]
    return agenda


def first_window(inputs: Inputs, request: Request) -> pd.DatetimeIndex | None:
    """The window before the series' first forecast; None if no model can run on the series."""
    longest_runs = _longest_runs(inputs, request, Agenda())[0]
    if not longest_runs:
        return None
    dates = inputs.daily.dates[:-1]
    before = dates[dates < _start(longest_runs, request)]
    return before[-shared_window(_comparable(longest_runs), request) :]


def shared_window(runs: Sequence[Run], request: Request) -> int:
    """The runs' shortest window. Those of `model_windows` count only if there are no others."""
    usual = [run for run in runs if run.model.name not in request.model_windows]
    return min(run.window for run in usual or runs)


def check_length(history: History, window: int, subject: str) -> None:
    returns = len(history)
    if window < returns:
        return
    remedy = f"Choose a window below {returns:,}."
    if returns <= SMALLEST_WINDOW:
        remedy = f"Give more days: most models need a window of {SMALLEST_WINDOW} or more."
    raise InputError(
        f"window: {subject} has {returns:,} returns, and a window of {window:,} leaves none to "
        f"forecast. {remedy}"
    )


def _longest_runs(inputs: Inputs, request: Request, agenda: Agenda) -> list[list[Run]]:
    """For each of the request's windows, every model's run on all the days that it allows."""
    by_window: list[list[Run]] = [[] for _ in range(len(request.windows) or 1)]
    for model in (MODELS[name] for name in request.models):
        if obstacle := inputs.inventory.obstacle(model):
            agenda.unfed[model.name] = obstacle
            continue
        history = inputs.history(model)
        windows = request.windows_of(model.name, len(history))
        runs = [Run(model, history, window, range(window, len(history))) for window in windows]
        try:
            check_length(history, max(windows), _subject(runs[0]))
        except InputError as error:
            agenda.failures[model.name] = error
            continue
        for same_window, run in zip(by_window, runs, strict=True):
            same_window.append(run)
    return by_window


def _subject(run: Run) -> str:
    return "the part of the series with realized measures" if run.model.needs else "the series"


def _comparable(runs: Sequence[Run]) -> list[Run]:
    """Without those whose measures are too short for a ranking. No other model waits for them."""
    longest = max(len(run.days) for run in runs)
    return [
        run
        for run in runs
        if not (run.model.needs and too_short_to_compare(len(run.days), longest))
    ]


def _start(longest_runs: Sequence[Run], request: Request) -> pd.Timestamp:
    """The first day to forecast. A model whose window does not allow that begins later."""
    earliest = min(longest_runs, key=lambda run: run.dates[0])
    if request.start:
        start = pd.Timestamp(request.start)
        if start >= earliest.dates[0]:
            return start
        if not request.one_of_many:
            raise InputError(
                f"start: {_subject(earliest)} has {earliest.history.dates.searchsorted(start):,} "
                f"returns before {start:%Y-%m-%d}, fewer than the window of {earliest.window:,}. "
                f"Start on {earliest.dates[0]:%Y-%m-%d} or later, or shorten the window."
            )
    if request.starts_together:
        return max(run.dates[0] for run in _comparable(longest_runs))
    return earliest.dates[0]


def _end(run: Run, start: pd.Timestamp, request: Request, agenda: Agenda) -> pd.Timestamp:
    """The last day to forecast: `end`, or sooner if the last window would mostly lack a measure."""
    history = run.history
    end = pd.Timestamp(request.end) if request.end else history.dates[-1]
    if not run.model.needs:
        return end
    measures = (history.columns[name] for name in run.model.needs)
    last_known = min(np.flatnonzero(~np.isnan(measure))[-1] for measure in measures)
    last_day = history.dates[last_known]
    if len(history) - 1 - last_known <= run.window / 2 or last_day >= end:
        return end
    if last_day < (first_day := max(start, run.dates[0])):
        raise InputError(
            f"The realized measures end on {last_day:%Y-%m-%d}, before the first day to forecast, "
            f"{first_day:%Y-%m-%d}. Give later measures, a shorter window or an earlier `start`."
        )
    agenda.note(
        f"Its realized measures end on {last_day:%Y-%m-%d}, and so do the forecasts of the models "
        "that need them."
    )
    return last_day


def _between(longest: Run, start: pd.Timestamp, end: pd.Timestamp, request: Request) -> Run:
    dates = longest.history.dates[:-1]
    first = max(int(dates.searchsorted(start)), longest.window)
    stop = int(dates.searchsorted(end, "right"))
    next_day = 1 if request.next_day and stop == len(dates) else 0
    if first >= stop + next_day:
        raise InputError(
            f"start, end: there is no day to forecast between them. With a window of "
            f"{longest.window:,}, {_subject(longest)} can be forecast from "
            f"{longest.dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}."
        )
    return replace(longest, days=range(first if request.past else stop, stop + next_day))


def _check_windows(run: Run) -> None:
    """Refuse a run with a window that no model could be fitted on."""
    returns = run.history.columns["return"]
    changes = _counts(np.diff(returns, prepend=returns[0]) != 0, run.days, run.window - 1)
    _refuse(run, changes == 0, "has no price changes")
    for measure in run.model.needs:
        known = _counts(~np.isnan(run.history.columns[measure]), run.days, run.window)
        _refuse(run, known < run.window / 2, f"lacks {measure} on most days")


def _counts(events: np.ndarray, days: range, length: int) -> np.ndarray:
    """How many events fall in the `length` days before each of `days`."""
    so_far = np.append(0, np.cumsum(events))
    positions = np.arange(days.start, days.stop)
    return so_far[positions] - so_far[positions - length]


def _refuse(run: Run, unusable: np.ndarray, problem: str) -> None:
    if not unusable.any():
        return
    first, last = run.dates[unusable][[0, -1]]
    more = f", as do {unusable.sum() - 1:,} more up to {last:%Y-%m-%d}" if last > first else ""
    raise InputError(
        f"The window of {run.window:,} days before {first:%Y-%m-%d} {problem}{more}. Set `start` "
        "or `end` to leave these days out."
    )
