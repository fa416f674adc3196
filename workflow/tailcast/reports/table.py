"""The one table type, and the ways in which the papers print a number."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

Key = tuple[str, ...]
UNDEFINED = "–"
SIMULATED = "Simulated data."
USUAL_STARS = (0.1, 0.05, 0.01)


@dataclass(frozen=True)
class Cell:
    text: str = ""
    stars: str = ""
    style: str = ""  # any of bold, italic and underline; `good` and `bad` shade it in HTML
    published: str | None = None  # as printed, where the run uses the paper's own sample

    def beside(self, published: str | None) -> "Cell":
        """This cell, with the number that the paper prints for it."""
        return replace(self, published=published)


Row = tuple[Key, list[Cell]]
Entry = tuple[Key, Key, Cell]  # row, column, content


@dataclass(frozen=True)
class ReportSection:
    """A section after the league, with a menu entry. It holds the tables and figures `at` it."""

    key: str  # its address in the page, as in report.html#key
    title: str
    text: str = ""  # shown under the title


# Where the report shows one of the league's tables or figures: in a section of its own, or in one
# of the places of report/league.html.j2. "" is the end of the league, and "file" is nowhere.
Place = ReportSection | Literal["answer", "series", "portfolio", "standings", "inputs", "", "file"]


@dataclass(frozen=True)
class Table:
    name: str  # of its files
    title: str
    note: str
    stubs: Key  # the headings of the columns that name a row
    columns: list[Key]
    headings: list[list[tuple[str, int]]]  # by line: text, and the number of columns under it
    rows: list[Row]
    simulated: bool
    lead: bool = False  # a main table of its page, which has no lines between groups of rows
    place: Place = ""
    constants: tuple[tuple[str, str], ...] = ()  # heading and text of columns in the CSV alone
    csv_headings: tuple[tuple[str, str], ...] = ()  # a heading, and what the CSV calls it instead

    @classmethod
    def of(
        cls, name: str, title: str, stubs: Key, entries: Iterable[Entry], note: str = "", *,
        simulated: bool, lead: bool = False,
    ) -> "Table":  # fmt: skip
        """Rows and columns are in order of first appearance, grouped by their outer keys."""
        cells = {(row, column): cell for row, column, cell in entries}
        rows, columns = (_grouped([key[axis] for key in cells]) for axis in (0, 1))
        headings = [
            [(key[-1], len(list(run))) for key, run in groupby(c[: line + 1] for c in columns)]
            for line in range(max(map(len, columns), default=0))
        ]
        body = [(row, [cells.get((row, column), Cell()) for column in columns]) for row in rows]
        return cls(name, title, note, stubs, columns, headings, body, simulated, lead)

    def at(self, place: Place) -> "Table":
        return replace(self, place=place)

    @property
    def has_published(self) -> bool:
        return any(cell.published for _, cells in self.rows for cell in cells)


def _grouped(keys: list[Key]) -> list[Key]:
    first: dict[Key, int] = {}
    for key in dict.fromkeys(keys):
        for depth in range(len(key)):
            first.setdefault(key[: depth + 1], len(first))
    return sorted(set(keys), key=lambda key: [first[key[: d + 1]] for d in range(len(key))])


def shown_keys(rows: Sequence[Key]) -> list[Key]:
    """Row names with whatever repeats the row above left blank."""
    return [
        tuple("" if row[: d + 1] == above[: d + 1] else part for d, part in enumerate(row))
        for above, row in zip([(), *rows], rows, strict=False)
    ]


def text(value: float, form: str = ".2f") -> str:
    if not math.isfinite(value):
        return UNDEFINED
    printed = format(value, form)
    return printed.removeprefix("-") if not printed.strip("-0.%") else printed


def number(value: float, form: str = ".2f", style: str = "") -> Cell:
    return Cell(text(value, form), style=style)


def stars(p_value: float, cuts: Sequence[float] = USUAL_STARS) -> str:
    return "*" * sum(p_value < cut for cut in cuts)


def starred(
    value: float, p_value: float, form: str = ".2f", cuts: Sequence[float] = USUAL_STARS
) -> Cell:
    return Cell(text(value, form), stars(p_value, cuts))


def bracketed(value: float, aside: float, form: str = ".2f", aside_form: str = ".2f") -> Cell:
    """A statistic with its p-value, or an estimate with its standard error."""
    if not math.isfinite(value):
        return Cell(UNDEFINED)
    return Cell(f"{text(value, form)} ({text(aside, aside_form)})")


def percent(level: float) -> str:
    return f"{100 * level:.4g}%"
