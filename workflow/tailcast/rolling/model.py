"""What the machinery knows of a model. Standard library only: the Snakefile imports this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from typing import Any

from tailcast.errors import InputError

SMALLEST_WINDOW = 100


@dataclass(frozen=True, eq=False)
class Model:
    """A model's functions are named "module.function", within `tailcast.models`.

    Each also takes the `options` as keywords:

        forecast(block) -> Predictive                    fit every window of a block
        rebuild(block, predictive) -> Distribution       see below
        ahead(block, predictive, horizon) -> Predictive  the sum of the next `horizon` returns
        fit_once(block) -> SingleFit                     one window's estimates and their errors
        audit(block, var) -> None                        raise if the forecasts cannot be honest

    A distribution that holds a window's residuals is too large to store for every day. A model
    with `rebuild` makes it again, bit for bit, from the data and the predictive's `parameters`.
    `rebuild` and `ahead` fit nothing, and their blocks may begin on any day. `audit` is given each
    day's one-day 5% VaR in both tails, and whole blocks, however their days were fitted.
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
    fit_once: str | None = None  # by default made from `forecast`; "" if there is no such fit
    audit: str = ""
    per_level: bool = False  # fitted anew for each of the block's `levels` and `tails`
    seeded: bool = False  # its one-day forecast draws random numbers, from `block.seeds()`
    regressor: bool = False  # reads the column that the user chose as `regressor`
    portfolio: bool = False  # reads a portfolio's assets and weights
    in_league: bool = True  # one of `models: all`
    anchored: bool = True  # a fit may start from the fit of an earlier window, its anchor
    registered: bool = False  # a user's model
    source: str = ""  # for a plugin, a hash of its files

    @cached_property
    def definition(self) -> str:
        """All that decides the model's numbers, beside tailcast's own code."""
        if self.registered:
            return f"{self.name} {self.source}"
        return repr(replace(self, label="", in_league=True))

    @property
    def family(self) -> str:
        """The models of one module make a family. Each of the user's is a family of its own."""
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
        """The function that `forecast`, `rebuild`, `ahead` or `fit_once` names."""
        module, _, function = name.rpartition(".")
        return getattr(import_module(f"tailcast.models.{module}"), function)

    def check_window(self, window: int, where: str = "window") -> None:
        if window < self.smallest_window:
            raise InputError(
                f"{where}: {window} returns are too few for {self.name}. Give at least "
                f"{self.smallest_window}."
            )
