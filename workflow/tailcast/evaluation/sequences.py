"""Hit sequences, observed or simulated, held as the days on which the hits fall."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np


@dataclass(frozen=True)
class HitSequences:
    """Sequences of `days` days from a VaR that claims to be hit with probability `level`.

    Column i of `times` lists the hits of sequence i as day numbers from 1, then repeats days + 1
    at least once. Hits are rare, so this is far smaller than the zeros and ones. Each statistic is
    written once, for many columns, and the observed sequence is the case of a single column.
    """

    times: np.ndarray
    days: int
    level: float

    @classmethod
    def observed(cls, hit: np.ndarray, level: float) -> Self:
        times = np.flatnonzero(np.append(hit, True)) + 1
        return cls(times[:, None], len(hit), level)

    @classmethod
    def simulated(cls, days: int, level: float, draws: int, rng: np.random.Generator) -> Self:
        """Independent hits at the claimed rate: each waits a geometric time after the last."""
        mean_wait = -1 / np.log1p(-level)
        time = np.zeros(draws, dtype=np.int64)
        times = []
        while time.min() <= days:
            wait = 1 + (mean_wait * rng.standard_exponential(draws)).astype(np.int64)
            time = time + wait
            times.append(time)
        return cls(np.minimum(times, days + 1), days, level)

    @cached_property
    def is_hit(self) -> np.ndarray:
        """Which entries of `times` are hits rather than padding."""
        return self.times <= self.days

    @cached_property
    def count(self) -> np.ndarray:
        return self.is_hit.sum(axis=0)

    @cached_property
    def first(self) -> np.ndarray:
        """The day of the first hit, or days + 1."""
        return self.times[0]

    @cached_property
    def last(self) -> np.ndarray:
        """The day of the last hit, or days + 1."""
        return self.times[self.count - 1, np.arange(len(self.count))]

    @cached_property
    def durations(self) -> np.ndarray:
        """The days from each hit to the next, padded with zeros."""
        return (np.diff(self.times, axis=0) * self.is_hit[1:]).astype(float)
