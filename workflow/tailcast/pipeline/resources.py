"""What a job asks of a cluster: enough for its input, and twice as much on each retry.

docs/how-to/clusters.md gives the measurements behind the constants.
"""

from collections.abc import Iterable
from pathlib import Path

from tailcast.pipeline.schedule import Schedule, StudySeries, work
from tailcast.pipeline.user_files import files_in

BASE_MB, BASE_MINUTES = 1000, 10
MB_FOR_A_MB_OF_TEXT = 10
PACKING = 8  # how much larger a packed file is as text
MOST_MB_FOR_READING = 8000  # the reader refuses files that would need more
MB_FOR_1000_ROWS = 0.6  # of one series' forecasts
SECONDS_FOR_1000_FITS = 3
SECONDS_TO_SHOW_A_SERIES = 15
_TEXT = (".csv", ".tsv", ".txt")


def _doubled(amount: float, attempt: int) -> int:
    return round(amount * 2 ** (attempt - 1))


def base_memory(attempt: int) -> int:
    return _doubled(BASE_MB, attempt)


def base_minutes(attempt: int) -> int:
    return _doubled(BASE_MINUTES, attempt)


def reading_memory(paths: Iterable[str], attempt: int) -> int:
    megabytes = sum(map(_megabytes_as_text, files_in(paths)))
    return _doubled(BASE_MB + min(MB_FOR_A_MB_OF_TEXT * megabytes, MOST_MB_FOR_READING), attempt)


def _megabytes_as_text(file: Path) -> float:
    size = file.stat().st_size / 1e6 if file.exists() else 0
    return size if file.suffix.lower() in _TEXT else PACKING * size


def batch_memory(schedule: Schedule, series: list[StudySeries], attempt: int) -> int:
    """A job holds the forecasts of one series at a time."""
    question = schedule.settings.question
    groups = len(question.levels) * len(question.tails) * len(question.variants)
    rows = max(each.summary.returns * len(each.models) * groups for each in series)
    return _doubled(BASE_MB + MB_FOR_1000_ROWS * rows / 1000, attempt)


def batch_minutes(series: list[StudySeries], attempt: int) -> int:
    fits = sum(work(each) * len(each.models) for each in series)
    return _doubled(BASE_MINUTES + SECONDS_FOR_1000_FITS * fits / 1000 / 60, attempt)


def study_minutes(series: list[StudySeries], attempt: int) -> int:
    return _doubled(BASE_MINUTES + SECONDS_TO_SHOW_A_SERIES * len(series) / 60, attempt)
