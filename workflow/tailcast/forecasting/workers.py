"""Forecast several series in one process or in many, with the same numbers either way."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from math import ceil
from pickle import PicklingError

from tailcast.errors import InputError
from tailcast.forecasting.parts import Part, share
from tailcast.forecasting.series import Forecaster, Piece, SeriesForecasts

Progress = Callable[[int], object]  # is told of each further number of windows fitted


def forecast_each(
    forecasters: Sequence[Forecaster], cores: int, progress: Progress
) -> Iterator[SeriesForecasts]:
    if cores == 1:
        by_series: Iterable[Iterable[Piece]] = (each.risks() for each in forecasters)
    else:
        by_series = _from_workers(forecasters, cores)
    for forecaster, coming in zip(forecasters, by_series, strict=True):
        pieces = []
        for piece in coming:
            pieces.append(piece)
            progress(len(piece.days))
        yield forecaster.joined(pieces)


def _from_workers(forecasters: Sequence[Forecaster], cores: int) -> Iterator[Iterable[Piece]]:
    """Each series' pieces. A series is split by its days where that keeps every core busy."""
    from joblib import Parallel, delayed

    series = len(forecasters)
    shares = cores * ceil(series / cores)
    tasks = [task for number in range(shares) for task in share(series, number, shares)]
    # joblib would otherwise hand large arrays over as read-only files.
    parallel = Parallel(cores, "loky", return_as="generator", max_nbytes=None, batch_size=1)
    try:
        results = parallel(delayed(_risks)(forecasters[place], part) for place, part in tasks)
        for count in Counter(place for place, _ in tasks).values():
            yield [piece for pieces in islice(results, count) for piece in pieces]
        next(results, None)  # lets joblib see that it has finished
    except PicklingError as error:
        raise InputError(
            "cores: a registered model cannot be sent to another process, perhaps because it "
            "holds an open file or a lock. Open that inside the function, or give cores=1."
        ) from error


def _risks(forecaster: Forecaster, part: Part) -> list[Piece]:
    return list(forecaster.risks(part))
