"""A model's output: for each day, the distribution of the return, and how its fit went."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tailcast.distributions.base import Distribution

STATUSES = ("ok", "bound", "repaired", "failed")  # from best to worst


@dataclass(frozen=True)
class Predictive:
    """return = location + scale * X, where X follows `distribution`. Arrays have one row a day."""

    location: np.ndarray
    scale: np.ndarray
    distribution: Distribution
    status: np.ndarray
    parameters: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __getitem__(self, days: slice) -> "Predictive":
        return Predictive(
            self.location[days],
            self.scale[days],
            replace(
                self.distribution, **{name: x[days] for name, x in vars(self.distribution).items()}
            ),
            self.status[days],
            {name: x[days] for name, x in self.parameters.items()},
        )

    def risk(self, levels: np.ndarray, tail: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """VaR and ES as positive losses, and their status, each by day and level."""
        lower = tail == "lower"
        distribution, repaired = (
            self.distribution if lower else self.distribution.mirrored()
        ).repaired(levels)
        location = (self.location if lower else -self.location)[:, None]
        var, es = (-(location + self.scale[:, None] * x) for x in distribution.tail(levels))
        status = worst(
            [self.status[:, None], flag(repaired, "repaired"), flag(~np.isfinite(var), "failed")]
        )
        return var, np.maximum(es, var), status


def flag(days: np.ndarray, status: str) -> np.ndarray:
    return np.where(days, status, "ok")


def all_ok(days: int) -> np.ndarray:
    return np.full(days, "ok")


def worst(statuses: Sequence[np.ndarray]) -> np.ndarray:
    """The status of a forecast that rests on several fits."""
    stacked = np.array(np.broadcast_arrays(*statuses))
    return np.select([(stacked == s).any(axis=0) for s in STATUSES[:0:-1]], STATUSES[:0:-1], "ok")


def status_codes(statuses: np.ndarray) -> np.ndarray:
    """Each status as its place in STATUSES."""
    return np.select([statuses == name for name in STATUSES], range(len(STATUSES))).astype("u1")
