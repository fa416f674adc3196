"""Forecast one series. `tailcast.forecast` and the workflow's jobs all come through here."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tailcast.errors import InputError, ModelError
from tailcast.forecasting.days import make_agenda
from tailcast.forecasting.fitters import Fitter, StoredFitter
from tailcast.forecasting.parts import WHOLE, Part
from tailcast.forecasting.request import Request
from tailcast.forecasting.rows import forecast_rows
from tailcast.rolling.inputs import Inputs
from tailcast.rolling.loop import Run
from tailcast.rolling.risk import audit

_NO_OPENS = (
    "variant: open-to-close needs the day's opening price or its open-to-close return, which the "
    "series lacks. Leave the variant out."
)


@dataclass(frozen=True)
class Piece:
    """What came of one block of one run: its values, or the error that stopped the model."""

    run: int  # its place in the agenda
    days: range
    values: Any = None
    error: InputError | None = None


@dataclass(frozen=True)
class SeriesForecasts:
    """A series' rows, and an account of every model that has none."""

    table: pd.DataFrame
    unfed: dict[str, str]  # for each model, the data that it needs and lacks
    failures: dict[str, InputError]
    notes: list[str]

    @property
    def left_out(self) -> dict[str, str]:
        """For each model without rows, the reason, worded to follow the model's name."""
        failed = {
            name: error.problem if isinstance(error, ModelError) else f"could not run: {error}"
            for name, error in self.failures.items()
        }
        return self.unfed | failed

    @property
    def error(self) -> InputError | None:
        """Why the series cannot be used, if every model that it could feed has failed."""
        return next(iter(self.failures.values()), None) if self.table.empty else None


class Forecaster:
    """One request on one series. With a `store`, fits are kept in that folder between runs.

    A model that cannot run is left out with its reason, and the others go on.
    """

    def __init__(self, inputs: Inputs, request: Request, store: Path | None = None) -> None:
        self.inputs, self.agenda = inputs, make_agenda(inputs, request)
        self.request = self._without_impossible_variants(request)
        if inputs.season is not None and inputs.season.empty:
            self.agenda.note("The first window spans under two years, so no season is used.")
        self._fitter = Fitter(inputs, self.request)
        if store is not None:
            self._fitter = StoredFitter(inputs, self.request, store)

    def forecasts(self) -> SeriesForecasts:
        return self.joined(self.risks())

    def fit(self, part: Part = WHOLE) -> None:
        """Add the fits that the store lacks. A model that fails is reported by `forecasts`."""
        for _ in self._pieces(self._fitter.fits, part):
            pass

    def risks(self, part: Part = WHOLE) -> Iterator[Piece]:
        """VaR and ES on a part of the days. Other processes may compute the other parts."""
        return self._pieces(self._fitter.risks, part)

    def joined(self, pieces: Iterable[Piece]) -> SeriesForecasts:
        """The table from the `risks` of all parts, in the order of the parts."""
        failures = dict(self.agenda.failures)
        by_run: dict[int, list[Piece]] = {}
        for piece in pieces:
            by_run.setdefault(piece.run, []).append(piece)
        finished = []
        for place in sorted(by_run):
            run = self.agenda.runs[place]
            try:
                finished.append((run, _values(run, by_run[place])))
            except InputError as error:
                failures.setdefault(run.model.name, error)
        finished = [(run, values) for run, values in finished if run.model.name not in failures]
        table = forecast_rows(finished, self.inputs.market, self.request.question)
        result = SeriesForecasts(table, self.agenda.unfed, failures, list(self.agenda.notes))
        if result.error and not self.request.one_of_many:
            raise result.error
        return result

    def estimates(self, run: Run) -> pd.DataFrame:
        """By date: the model's parameters, and its distribution's shape, location and scale."""
        frames = []
        for block in run.blocks():
            fits = self._fitter.fits(block)
            shape = vars(fits.distribution)
            numbers = {name: x for name, x in shape.items() if x is not None and x.ndim == 1}
            columns = {**fits.parameters, **numbers, "location": fits.location, "scale": fits.scale}
            frames.append(pd.DataFrame(columns, block.dates, dtype=float))
        return pd.concat(frames)

    def _pieces(self, compute: Callable[[Run], Any], part: Part) -> Iterator[Piece]:
        """All models take a block before any takes the next, so that they can share its fits."""
        blocks = [
            (place, block)
            for place, run in enumerate(self.agenda.runs)
            for block in part.of(run).blocks()
        ]
        failed = set()
        for place, block in sorted(blocks, key=lambda pair: _turn(pair[1])):
            if block.model.name in failed:
                continue
            try:
                yield Piece(place, block.days, compute(block))
            except InputError as error:
                failed.add(block.model.name)
                yield Piece(place, block.days, error=error)

    def _without_impossible_variants(self, request: Request) -> Request:
        variants = request.question.variants
        if "open-to-close" not in variants or "open_to_close" in self.inputs.market.daily:
            return request
        others = tuple(name for name in variants if name != "open-to-close")
        if others:
            self.agenda.note("Without opening prices there is no open-to-close variant.")
        else:
            error = InputError(_NO_OPENS)
            self.agenda.failures |= {run.model.name: error for run in self.agenda.runs}
            self.agenda.runs.clear()
        return replace(request, question=replace(request.question, variants=others))


def _values(run: Run, pieces: list[Piece]) -> np.ndarray:
    """The risks of a whole run. Raises the error that stopped it, or that its audit finds."""
    for piece in pieces:
        if piece.error:
            raise piece.error
    values = np.concatenate([piece.values for piece in pieces])
    audit(run, values)
    return values


def _turn(block: Run) -> tuple[int, bool, bool, int]:
    return block.window, bool(block.model.needs), not block.in_sample, block.block_number
