"""Forecast several series in one process or in many, with the same numbers either way."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from math import ceil
from operator import itemgetter
from pickle import PicklingError

from tailcast.errors import InputError
from tailcast.forecasting.parts import Part, share
from tailcast.forecasting.series import Forecaster, Piece, SeriesForecasts

Progress = Callable[[int], object]  # is told of each further number of windows fitted


def forecast_each(
    forecasters: Sequence[Forecaster], cores: int, progress: Progress
) -> Iterator[SeriesForecasts]:
    found = _in_turn(forecasters) if cores == 1 else _from_workers(forecasters, cores)
    by_series = groupby(found, key=itemgetter(0))
    for forecaster in forecasters:
        pieces = []
        if any(run.days for run in forecaster.agenda.runs):
            for _, piece in next(by_series)[1]:
                pieces.append(piece)
                progress(len(piece.days))
        yield forecaster.joined(pieces)


def _in_turn(forecasters: Sequence[Forecaster]) -> Iterator[tuple[int, Piece]]:
    for place, forecaster in enumerate(forecasters):
        yield from ((place, piece) for piece in forecaster.risks())


def _from_workers(forecasters: Sequence[Forecaster], cores: int) -> Iterator[tuple[int, Piece]]:
    """A series is split by its days where that keeps every core busy to the end."""
    from joblib import Parallel, delayed

    series = len(forecasters)
    shares = cores * ceil(series / cores)
    tasks = [task for number in range(shares) for task in share(series, number, shares)]
    # joblib would otherwise hand large arrays over as read-only files.
    parallel = Parallel(cores, "loky", return_as="generator", max_nbytes=None, batch_size=1)
    try:
        results = parallel(delayed(_risks)(forecasters[place], part) for place, part in tasks)
        for (place, _), pieces in zip(tasks, results, strict=True):
            yield from ((place, piece) for piece in pieces)
    except PicklingError as error:
        raise InputError(
            "cores: a registered model cannot be sent to another process, perhaps because it "
            "holds an open file or a lock. Open that inside the function, or give cores=1."
        ) from error


def _risks(forecaster: Forecaster, part: Part) -> list[Piece]:
    return list(forecaster.risks(part))
