"""What every distribution offers: its lower tail, for many days at once."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import ClassVar, Self

import numpy as np

from tailcast.estimation.recursion import Formulas, Names, Parameter
from tailcast.estimation.symbols import Symbol, Value

Tail = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Distribution(ABC):
    """A distribution for each day. Every field is an array with one row a day."""

    @abstractmethod
    def tail(self, levels: np.ndarray) -> Tail:
        """The quantiles at `levels`, and the means below them, as arrays of day by level."""

    def mirrored(self) -> Self:
        """The distribution of minus the variable. Asymmetric distributions override this."""
        return self

    def repaired(self, levels: np.ndarray) -> tuple["Distribution", np.ndarray]:
        """A distribution that is valid at `levels`, and the days and levels where it differs."""
        return self, np.array(False)


@dataclass(frozen=True)
class Innovation(Distribution):
    """A distribution with mean 0 and variance 1 whose shape can be estimated."""

    parameters: ClassVar[tuple[Parameter, ...]] = ()

    @staticmethod
    def estimates(p: Names) -> Formulas:
        """The distribution's fields in terms of its `parameters`."""
        return {}

    @classmethod
    def shape_from(cls, results: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """The distribution's fields, from among the results of a fit."""
        return {field.name: results[field.name] for field in fields(cls)}

    @staticmethod
    def variance_below_zero(p: Names) -> Value:
        """E z^2 1[z < 0], which is a half for a symmetric distribution."""
        return 0.5

    @staticmethod
    @abstractmethod
    def mean_absolute(p: Names) -> Value:
        """E |z|."""

    @staticmethod
    @abstractmethod
    def log_density(z: Symbol, p: Names) -> Symbol: ...
