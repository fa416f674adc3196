"""Share the days of several series evenly among jobs or processes."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from tailcast.estimation.recursion import ALIGNMENT
from tailcast.rolling.loop import Run


@dataclass(frozen=True)
class Part:
    """A stretch of a series' days, between two shares of them."""

    start: Fraction
    stop: Fraction

    def of(self, run: Run) -> Run:
        """The part's days of a run. Parts meet at anchors, so no search is made twice."""
        if run.in_sample:
            return run if self.start == 0 else run.on(0, 0)
        anchors = range(run.anchor(run.days.start), run.days.stop, ALIGNMENT)
        first, stop = (int(share * len(anchors)) * ALIGNMENT for share in (self.start, self.stop))
        return run.on(anchors.start + first, anchors.start + stop)


WHOLE = Part(Fraction(0), Fraction(1))


def share(series: int, number: int, shares: int) -> Iterator[tuple[int, Part]]:
    """One of `shares` equal shares of so many series: the place of each series, and its part."""
    start, stop = Fraction(series * number, shares), Fraction(series * (number + 1), shares)
    for place in range(int(start), series):
        if place < stop:
            yield place, Part(max(start - place, WHOLE.start), min(stop - place, WHOLE.stop))
