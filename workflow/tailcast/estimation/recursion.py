"""What a model tells the engine: its parameters, its recursion and the data of its windows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from tailcast.estimation.symbols import Symbol, Value

Formulas = dict[str, Value]
Wanted = tuple[int, ...] | None  # the rows of a block whose results will be used; None for all
ALIGNMENT = 32  # a block of windows begins at a multiple of this from the series' first window


@dataclass(frozen=True)
class Parameter:
    """A parameter, its bounds, and the range that random starting values are drawn from."""

    name: str
    bounds: tuple[float, float]
    starts: tuple[float, float]

    @classmethod
    def fixed(cls, name: str, value: float = 0.0) -> "Parameter":
        return cls(name, (value, value), (value, value))


@dataclass(frozen=True)
class Search:
    """How hard to look for the highest of a likelihood's maxima."""

    starts: int = 4  # cold starts at each anchor window
    keep: int = 1  # an anchor's best distinct maxima, from which the windows after it start
    spacing: int = 32  # days between anchors; must divide ALIGNMENT


class Names:
    """Symbols by attribute: `p.omega`, `state.h`, `day.r`."""

    def __init__(self, symbol: Callable[[str], Symbol]) -> None:
        self._symbol = symbol

    def __getattr__(self, name: str) -> Symbol:
        return self._symbol(name)

    __getitem__ = __getattr__


class Recursion(ABC):
    """A filter and its log-likelihood, written as formulas of symbols.

    `p` holds the parameters and the window's constants, `state` what `start` or the last `step`
    returned, and `day` the day's value in each of the window's columns. Subclasses are frozen
    dataclasses: equal recursions share one compiled kernel.
    """

    search: ClassVar[Search] = Search()
    recorded: ClassVar[tuple[str, ...]] = ()  # states whose daily path can be asked for
    # By default the data are rounded to single precision, and a product and a sum may be rounded
    # as one operation. An exact recursion does neither, so its arithmetic is that of NumPy.
    exact: ClassVar[bool] = False

    @property
    @abstractmethod
    def parameters(self) -> tuple[Parameter, ...]: ...

    @abstractmethod
    def start(self, p: Names) -> Formulas:
        """The states on the window's first day."""

    @abstractmethod
    def step(self, p: Names, state: Names, day: Names) -> Formulas:
        """The states on the next day."""

    @abstractmethod
    def finish(self, p: Names, state: Names) -> Formulas:
        """The fit's results from the states after the last day.

        `loglik` is maximised. A positive `bound` flags the fit. A window with missing data is
        optimised once more, with each constant replaced by the result of the same name, if any.
        """

    def draw(self, p: Names, state: Names, shock: Names) -> Formulas:
        """For simulation: the columns that `step` reads, `r` among them, from the day's shocks."""
        raise NotImplementedError(f"{type(self).__name__} cannot be simulated")


@dataclass(frozen=True)
class Windows:
    """The data of a batch of fits, in standard units. A fit sees its own row and nothing else."""

    columns: Mapping[str, np.ndarray]  # window by day; NaN where missing
    constants: Mapping[str, np.ndarray | float] = field(default_factory=dict)  # by window
    wanted: Wanted = None  # a model passes on `block.wanted`, so that no other row is optimised

    def extended(
        self, columns: Mapping[str, np.ndarray], constants: Mapping[str, np.ndarray | float]
    ) -> "Windows":
        return Windows({**self.columns, **columns}, {**self.constants, **constants}, self.wanted)
