"""What the machinery knows of a model. Standard library only: the Snakefile imports this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from tailcast.errors import InputError

SMALLEST_WINDOW = 100


@dataclass(frozen=True, eq=False)
class Model:
    """A model's functions are named "module.function", within `tailcast.models`.

    Each also takes the `options` as keywords:

        forecast(block) -> Predictive                        fit every window of a block
        rebuild(block, predictive) -> Distribution                see below
        ahead(block, predictive, horizon) -> Predictive  the sum of the next `horizon` returns

    A distribution that holds a window's residuals is too large to keep for every day. With `rebuild` it is
    not stored, and is made again, bit for bit, from the data and the predictive's `parameters`.
    `rebuild` and `ahead` fit nothing, and their blocks may begin on any day.
    """

    name: str
    label: str  # as in its paper's tables
    forecast: str
    options: Mapping[str, Any] = field(default_factory=dict)
    needs: tuple[str, ...] = ()  # realized measures; every model needs daily returns
    variants: tuple[str, ...] = ()  # beside those that every model has
    smallest_window: int = SMALLEST_WINDOW
    prefers: tuple[str, ...] = ()  # measures used where the series has them
    rebuild: str = ""
    ahead: str = ""  # without it, longer horizons use the square root of time
    per_level: bool = False  # fitted anew for each of the block's `levels` and `tails`
    seeded: bool = False  # its one-day forecast draws random numbers, from `block.seeds()`
    regressor: bool = False  # reads the column that the user chose as `regressor`
    portfolio: bool = False  # reads a portfolio's assets and weights
    in_league: bool = True  # one of `models: all`
    registered: bool = False  # a user's model

    @property
    def family(self) -> str:
        """The models that are fitted in one job: those of one module, or one of the user's."""
        if self.registered:
            return f"plugin-{self.name}"
        return self.forecast.partition(".")[0]

    @property
    def slot_minutes(self) -> int | None:
        return self.options.get("minutes")

    @property
    def inputs(self) -> str:
        if self.slot_minutes:
            return f"bars that make {self.slot_minutes}-minute slots"
        if self.prefers:
            return f"daily closes; uses {', '.join(self.prefers)} or the range if there"
        if self.regressor:
            return "daily closes and a `regressor` column"
        if self.portfolio:
            return "a portfolio of several assets"
        return ", ".join(self.needs) or "daily closes"

    @property
    def modules(self) -> list[str]:
        """Where its functions live, that of `forecast` first."""
        names = filter(None, (self.forecast, self.rebuild, self.ahead))
        return [f"tailcast.models.{name.rpartition('.')[0]}" for name in names]

    def function(self, name: str) -> Callable[..., Any]:
        """The function that `forecast`, `rebuild` or `ahead` names."""
        module, _, function = name.rpartition(".")
        return getattr(import_module(f"tailcast.models.{module}"), function)

    def check_window(self, window: int, where: str = "window") -> None:
        if window < self.smallest_window:
            raise InputError(
                f"{where}: {window} returns are too few for {self.name}. Give at least "
                f"{self.smallest_window}."
            )
