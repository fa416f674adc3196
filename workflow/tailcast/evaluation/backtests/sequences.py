"""Hit sequences, observed or simulated, held as the days on which the hits fall."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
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
    overlap: int = 1  # see `Group.overlap`

    @classmethod
    def observed(cls, hit: np.ndarray, level: float, overlap: int = 1) -> Self:
        """From a boolean for each day. Several sequences are given as rows."""
        rows = np.atleast_2d(hit)
        days = rows.shape[1]
        times = np.full((rows.sum(axis=1).max() + 1, len(rows)), days + 1)
        for column, row in enumerate(rows):
            hit_days = np.flatnonzero(row) + 1
            times[: len(hit_days), column] = hit_days
        return cls(times, days, level, overlap)

    @classmethod
    def simulated(cls, days: int, level: float, draws: int, rng: np.random.Generator) -> Self:
        """Independent hits at the claimed rate: each waits a geometric time after the last."""
        mean_wait = -1 / np.log1p(-level)

        def waits(rounds: int) -> np.ndarray:
            exponential = rng.standard_exponential((rounds, draws))
            exponential *= mean_wait
            whole_days = exponential.astype(np.intp)
            whole_days += 1
            return whole_days

        # A round adds a hit to every sequence, until all have passed the last day. Some sequence is
        # all but sure to need the first rounds, so those are drawn at once.
        expected = days * level
        rounds = list(waits(1 + int(expected + np.sqrt(expected / 2))))
        for earlier, later in pairwise(rounds):
            later += earlier
        while rounds[-1].min() <= days:
            rounds.append(rounds[-1] + waits(1)[0])
        times = np.array(rounds)
        return cls(np.minimum(times, days + 1, out=times), days, level)

    @cached_property
    def is_hit(self) -> np.ndarray:
        """Which entries of `times` are hits rather than padding."""
        return self.times <= self.days

    @cached_property
    def count(self) -> np.ndarray:
        return count_true(self.is_hit)

    @cached_property
    def first(self) -> np.ndarray:
        """The day of the first hit, or days + 1."""
        return self.times[0]

    def latest(self, number: int) -> np.ndarray:
        """The days of the last `number` hits, latest first, and days + 1 where there are fewer."""
        sequences = len(self.count)
        rows = np.maximum(self.count - 1 - np.arange(number)[:, None], -1)  # Row -1 is padding.
        return self.times.take(rows * sequences + np.arange(sequences))

    @cached_property
    def durations(self) -> np.ndarray:
        """The days from each hit to the next, padded with zeros."""
        gaps = np.diff(self.times, axis=0).astype(float)
        gaps *= self.is_hit[1:]
        return gaps

    @cached_property
    def duration_powers(self) -> np.ndarray:
        """The sums of the durations' powers 0 to 3. The first is at least 1, to divide by."""
        d = self.durations
        square = d * d
        cubes = np.einsum("ij,ij->j", square, d)
        return np.array([np.maximum(self.count - 1, 1), d.sum(axis=0), square.sum(axis=0), cubes])

    @cached_property
    def pairs(self) -> np.ndarray:
        """The number of hits that follow another by exactly `overlap` days."""
        lag = self.overlap
        found = count_true(self.durations == lag)
        for back in range(2, min(lag + 1, len(self.times))):
            found += count_true(
                (self.times[back:] - self.times[:-back] == lag) & self.is_hit[back:]
            )
        return found

    def at_hits(self, by_day: np.ndarray) -> np.ndarray:
        """The values of `by_day` on the days of the hits, shaped like `times` and padded with 0."""
        return np.concatenate([[0], by_day, [0]]).take(self.times)


def count_true(flags: np.ndarray) -> np.ndarray:
    """Count the true values in each column, in the narrowest integer type for speed."""
    return flags.view(np.uint8).sum(axis=0, dtype=np.min_scalar_type(len(flags))).astype(int)
