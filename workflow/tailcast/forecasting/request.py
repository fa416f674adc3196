"""What to forecast on one series. Standard library only: the Snakefile imports this."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

from tailcast.errors import InputError
from tailcast.models.registry import MODELS
from tailcast.rolling.inventory import Inventory
from tailcast.rolling.question import Question
from tailcast.rolling.windows import automatic_window


@dataclass(frozen=True)
class Request:
    """`tailcast.forecast` makes one from its arguments, and the workflow from the config."""

    models: tuple[str, ...]
    question: Question
    windows: tuple[int, ...] = ()  # in rising order; none for `window: auto`
    model_windows: Mapping[str, int] = field(default_factory=dict)  # these replace `windows`
    start: date | None = None
    end: date | None = None
    calendar: bool = False
    season: bool = False
    overnight: bool = True
    seed: int = 0
    past: bool = True  # forecast the days that the data covers
    next_day: bool = False  # forecast the day after them
    in_sample: tuple[str, ...] = ()  # models whose fitted values on the first window are wanted
    # One of many series may begin after `start`, and it is no error if nothing can run on it.
    one_of_many: bool = False

    def windows_of(self, model: str, returns: int) -> tuple[int, ...]:
        """The lengths of window for a model that can use this many of the series' returns."""
        if model in self.model_windows:
            return (self.model_windows[model],)
        return self.windows or (automatic_window(returns),)

    @property
    def starts_together(self) -> bool:
        """Whether the models wait for each other. Otherwise each starts as soon as it can.

        Calendar effects and the season are estimated once, on days before every forecast. And
        models with windows of their own are meant to be judged on the same days as the rest.
        """
        return self.calendar or self.season or bool(self.model_windows)

    def for_fitting(self) -> Self:
        """The request for the past days' fits, without any setting that they do not depend on."""
        models = [MODELS[name] for name in self.models]
        question = Question(levels=())
        if any(model.per_level for model in models):
            question = Question(self.question.levels, self.question.tails)
        seed = self.seed if any(model.seeded for model in models) else 0
        return replace(self, question=question, seed=seed, next_day=False)


def refuse_unfed(models: Iterable[str], series: Mapping[str, Inventory], where: str) -> None:
    """A model that the user named is an error if none of the series has the data that it needs."""
    for model in (MODELS[name] for name in models):
        reasons = {name: inventory.obstacle(model) for name, inventory in series.items()}
        if not all(reasons.values()):
            continue
        name, reason = next(iter(reasons.items()))
        problem = f"{model.name} {reason}"
        if name:
            problem = f"no series can feed {model.name}: on {name}, {problem}"
        raise InputError(
            f"{where}: {problem}. Load a file with {model.inputs}, or leave the model out."
        )
