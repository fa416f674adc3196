"""The settings of a run, typed. Standard library only: the Snakefile imports this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

from tailcast.forecasting.request import Request
from tailcast.rolling.question import Question

Config = dict[str, Any]  # as YAML gives it


@dataclass(frozen=True)
class Period:
    """The days that a study forecasts on one series. Dates are ISO strings."""

    window: int | list[int] | str = "auto"
    start: str | None = None
    end: str | None = None

    def overridden_by(self, given: Mapping[str, Any]) -> Self:
        return replace(self, **{key: given[key] for key in vars(self) if key in given})

    def applied_to(self, request: Request) -> Request:
        windows = self.window if isinstance(self.window, list) else [self.window]
        return replace(
            request,
            windows=tuple(sorted(length for length in windows if isinstance(length, int))),
            start=date.fromisoformat(self.start) if self.start else None,
            end=date.fromisoformat(self.end) if self.end else None,
        )


@dataclass(frozen=True)
class StudySettings:
    key: str
    models: tuple[str, ...]  # in the order of the config
    period: Period
    request: Request  # for every series; `Period.applied_to` adds each one's windows and days
    mcs_size: float
    series: tuple[str, ...]  # empty for those that the data set names
    samples: Mapping[str, Config]  # periods of single series

    @property
    def question(self) -> Question:
        return self.request.question


@dataclass(frozen=True)
class Task:
    """One series as a job gets it."""

    name: str
    key: str  # its name in file names
    market: str  # the file
    request: Request
    store: str  # the folder of its fits
    calendar: str = ""  # the folders of the cleaning steps, if the request uses them
    season: str = ""
    # The rest is for the jobs that write forecasts.
    in_points: bool = False
    value: float | None = None
    oracle: str = ""  # for a simulated series, the file of its true distributions
    own_var: Config | None = None
    own_var_stamps: Sequence[str] = ()  # so that a change to that file reruns the job


@dataclass(frozen=True)
class Source:
    """Files that are read together: those of one series or, with `many`, perhaps of several."""

    name: str
    reading: Config  # for `SeriesSettings.parse`
    many: bool = False
    picks: Mapping[str, str] = field(default_factory=dict)  # our name for each symbol wanted

    @property
    def paths(self) -> list[str]:
        return [file["path"] for file in self.reading["files"]]

    @property
    def names(self) -> list[str]:
        """Of its series, as far as they are known before it is read."""
        return list(self.picks) or [self.name]
