"""How many of a paper's printed numbers a run reaches, and how many of those it reproduces."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from tailcast.reporting.table import Table
from tailcast.studies.results import Results

TOLERANCE = "within 10% of the printed number, or one unit of its last digit"
_NUMBER = re.compile(r"-?\d[\d,]*\.?\d*(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Agreement:
    printed: int  # in all of the paper's tables
    reached: int  # those beside which this run sets a number of its own
    agreeing: int
    tolerance: str = TOLERANCE


def agreement(results: Results, tables: Iterable[Table]) -> Agreement:
    outcomes = []
    for table in tables:
        for _, cells in table.rows:
            for cell in cells:
                pairs = zip(_numbers(cell.text), _numbers(cell.published or ""), strict=False)
                outcomes += [agrees(ours, printed) for ours, printed in pairs]
    return Agreement(len(results.printed), len(outcomes), sum(outcomes))


def _numbers(text: str) -> list[str]:
    return [number.replace(",", "") for number in _NUMBER.findall(text)]


def agrees(ours: str, printed: str) -> bool:
    digits, _, exponent = printed.lower().partition("e")
    unit = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return abs(float(ours) - float(printed)) <= max(0.1 * abs(float(printed)), 1.000001 * unit)
