"""The settings of a run, typed. Standard library only: the Snakefile imports this."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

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


@dataclass(frozen=True)
class Design:
    """How a study prepares every one of its series."""

    model_windows: Mapping[str, int] = field(default_factory=dict)
    uses_measures: bool = False  # whether any of its models needs realized measures
    calendar: bool = False
    season: bool = False
    overnight: bool = True
    lenient: bool = False  # a series that cannot be used is listed, and the rest run


@dataclass(frozen=True)
class StudySettings:
    key: str
    models: tuple[str, ...]
    period: Period
    design: Design
    question: Question
    mcs_size: float
    series: tuple[str, ...]  # empty for those that the data set names
    samples: Mapping[str, Config]  # periods of single series


@dataclass(frozen=True)
class Member:
    """One series as a job gets it."""

    key: str  # its name in file names
    name: str
    market: str  # the path
    digest: str  # of the market's numbers, so that only new numbers cause new fits
    period: Period

    @classmethod
    def restore(cls, plain: Mapping[str, Any]) -> Self:
        return cls(**{**plain, "period": Period(**plain["period"])})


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
