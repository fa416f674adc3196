"""Notes on what was read, assumed and dropped. The report's data page lists them."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

Kind = Literal["read", "assumed", "dropped", "warning"]
DATES_SHOWN = 5


@dataclass(frozen=True)
class Note:
    """One or two plain sentences about the data, and the ISO dates that they concern."""

    kind: Kind
    text: str
    dates: tuple[str, ...] = ()

    def __str__(self) -> str:
        if not self.dates:
            return self.text
        hidden = len(self.dates) - DATES_SHOWN
        more = f" and {hidden:,} more" if hidden > 0 else ""
        return f"{self.text} Dates: {', '.join(self.dates[:DATES_SHOWN])}{more}."


class Notes(list[Note]):
    """The notes of a series while it is being built."""

    def add(self, kind: Kind, text: str, dates: Any = ()) -> None:
        note = Note(kind, text, iso_dates(dates))
        if note not in self:
            self.append(note)

    def add_if_any(self, kind: Kind, text: str, dates: Any) -> None:
        """Add the note unless `dates` is empty."""
        if len(dates):
            self.add(kind, text, dates)


def log_problems(notes: Iterable[Note]) -> None:
    for note in notes:
        if note.kind in ("dropped", "warning"):
            logging.getLogger("tailcast").warning("%s", note)


def iso_dates(dates: Any) -> tuple[str, ...]:
    """The distinct days among `dates`, sorted."""
    if not len(dates):
        return ()
    return tuple(np.datetime_as_string(np.unique(np.asarray(dates, "datetime64[D]"))).tolist())


def count(number: int, noun: str) -> str:
    """'1 day' or '1,200 days'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(words: Iterable[object], limit: int = 20) -> str:
    """Join words as in 'a, b and c'. Those after the first `limit` are only counted."""
    shown = [str(word) for word in words]
    if len(shown) > limit:
        shown[limit:] = [f"{len(shown) - limit:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
