"""The cells of one series within a table of many, and what every layout shares."""

import re
from dataclasses import dataclass, replace

from tailcast.readers.formats.table import Table
from tailcast.readers.prices import headings
from tailcast.readers.prices.columns import Layout, find_columns
from tailcast.readers.prices.headings import meaning
from tailcast.readers.prices.vocabulary import PRICE_HEADERS, plain
from tailcast.readers.settings import FileSettings


@dataclass(frozen=True, eq=False)
class Piece:
    """The cells of one series, and the settings with which to read them."""

    symbol: str
    table: Table
    file: FileSettings


def stamp_columns(table: Table, kinds: list[str], file: FileSettings) -> list[int]:
    """The position of the date and, if it has a column of its own, of the time."""
    headers = headings.header_row(table, list(range(len(kinds))))
    first = kinds.index("dates") if "dates" in kinds else 0
    # Tickers such as C and LOW must not be taken for fields, so the finder sees no other header.
    shown = [
        header if p <= first + 1 and meaning(header) in ("date", "time") else ""
        for p, header in enumerate(headers)
    ]
    given = {}
    for name in file.columns.keys() & {"date", "time"}:
        position = Layout(headers, {}).locate(file.columns[name])
        given[name] = file.columns[name] if position is None else position + 1
    found = find_columns(
        replace(table, heading=[shown]), PRICE_HEADERS, replace(file, columns=given)
    )
    date, time = found.positions["date"], found.positions.get("time")
    # Codes such as 10107 could be times of day, but not under a header that says otherwise.
    if time is None or meaning(headers[time]) == "symbol" or plain(headers[time]).endswith("id"):
        return [date]
    return [date, time]


def are_whole(table: Table, position: int) -> bool:
    return all(re.fullmatch(r"\d+(\.0)?", text) for text in headings.filled_cells(table, position))
