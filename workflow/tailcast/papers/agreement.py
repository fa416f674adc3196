"""How many of a paper's printed numbers a run computes too, and how many of those agree."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from tailcast.reports.results import Results, SeriesResults
from tailcast.reports.table import Table

TOLERANCE = "within 5% of the printed number, or equal to it when rounded"
_NUMBER = re.compile(r"(?:<(?=\d))?-?\d[\d,]*\.?\d*(?:[eE][-+]?\d+)?")


class Printed(str):
    """A paper's text for a cell. Its `place` in the paper ensures that it is counted once."""

    place: tuple[object, ...]


def printed(
    series: SeriesResults,
    table: str,
    item: str,
    model: str = "",
    level: float | None = None,
    aside: str = "",
) -> Printed | None:
    """The number printed in the paper, or None if the paper did not use this series.

    With an `aside` of "_p" or "_se", its p-value or standard error follows in brackets.
    """
    if not series.paper:
        return None
    model = model.removesuffix("-printed")  # The paper's RG-SK stands beside both of ours.
    numbers, at = series.results.printed, "" if level is None else f"{level:g}"
    value, other = (
        numbers.get((table, series.paper, model, at, name))
        or numbers.get((table, "", model, at, name))
        for name in (item, item + aside)
    )
    if not value:
        return None
    text = f"{value} ({other})" if aside and other else value
    return placed(text, table, series.paper, model, level, item)


def placed(text: str, *place: object) -> Printed:
    result = Printed(text)
    result.place = place
    return result


@dataclass(frozen=True)
class Agreement:
    printed: int  # in all of the paper's tables
    reached: int  # those beside which this run sets a number of its own
    agreeing: int
    tolerance: str = TOLERANCE


def agreement(results: Results, tables: Iterable[Table]) -> Agreement:
    """A number that stands beside several runs counts with the first, not with the nearest."""
    outcomes: dict[tuple[object, ...], bool] = {}
    for table in tables:
        for _, cells in table.rows:
            for cell in cells:
                if isinstance(cell.published, Printed):
                    pairs = zip(_numbers(cell.text), _numbers(cell.published), strict=False)
                    for i, (ours, theirs) in enumerate(pairs):
                        outcomes.setdefault((*cell.published.place, i), agrees(ours, theirs))
    return Agreement(len(results.printed), len(outcomes), sum(outcomes.values()))


def _numbers(text: str) -> list[str]:
    return [number.replace(",", "") for number in _NUMBER.findall(text)]


def agrees(ours: str, theirs: str) -> bool:
    if theirs.startswith("<"):
        return float(ours) < float(theirs[1:])
    # Song and Li drop trailing zeros: their p-value of 1 is 1.00, and not anything over a half.
    last_digit = min(_last_digit(theirs), max(_last_digit(ours), 0.01))
    allowed = max(0.05 * abs(float(theirs)), last_digit / 2)
    return abs(float(ours) - float(theirs)) <= allowed * (1 + 1e-9)


def _last_digit(number: str) -> float:
    digits, _, exponent = number.lower().partition("e")
    return 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
