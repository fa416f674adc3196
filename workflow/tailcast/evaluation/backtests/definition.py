"""What a row of the table of backtests holds. The table itself is in `registry.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Literal

from tailcast.evaluation.backtests.hit_statistics import HitStatistic
from tailcast.evaluation.backtests.outcome import BacktestInput, Outcome
from tailcast.evaluation.groups import Group

Procedure = HitStatistic | Callable[[BacktestInput], Outcome]


class Overlap(Enum):
    SIMULATED = "The same HitStatistic is ranked among simulated overlapping hits."


@dataclass(frozen=True)
class Sentence:
    """What the P&L report says of a test: the `finding`, a colon, and one of the two verdicts.

    Each part may use `{statistic}` and the other fields of `reports/pnl/findings.py`.
    """

    finding: str
    passes: str
    rejects: str


@dataclass(frozen=True, kw_only=True)
class Backtest:
    """One backtest.

    Attributes:
        name: Its name in the column `test` of the results.
        label: Its name in the P&L report.
        heading: Its column in the league's table of further tests. Without one it is left out.
        statistic: A `HitStatistic` if the test looks at the hits alone, in which case its p-values
            are worked out for it. Otherwise a function that returns the whole `Outcome`.
        undefined: Why the statistic is NaN when it is: a text, or a function of the group.
            A test that is always defined needs none.
        under_overlap: What takes the place of `statistic` when forecasts of several days overlap:
            `Overlap.SIMULATED`, another function, or a text that says why there is no test.
        sentence: What the P&L report says of its result.
        about: Whether it tests only the number of hits, only their spacing, or something else.
        needs_es: If true, forecasts without an expected shortfall get no row for this test.
    """

    name: str
    label: str
    heading: str = ""
    statistic: Procedure
    undefined: str | Callable[[Group], str] = ""
    under_overlap: Overlap | Procedure | str
    sentence: Sentence
    about: Literal["number", "spacing", "other"] = "other"
    needs_es: bool = False

    def procedure(self, overlap: int) -> Procedure | str:
        """How to test forecasts with this overlap, or why they cannot be tested."""
        if overlap == 1 or self.under_overlap is Overlap.SIMULATED:
            return self.statistic
        return self.under_overlap

    def why_undefined(self, group: Group) -> str:
        return self.undefined if isinstance(self.undefined, str) else self.undefined(group)
