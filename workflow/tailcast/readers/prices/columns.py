"""Find what each column holds: from the settings, else its header, else its content."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from tailcast.errors import InputError
from tailcast.readers.formats.calendar_text import looks_like_date, time_of_day
from tailcast.readers.formats.numbered import could_count_time
from tailcast.readers.formats.numbers import MISSING
from tailcast.readers.formats.table import RawTable, check_headers
from tailcast.readers.notes import listing
from tailcast.readers.prices.vocabulary import Vocabulary, plain
from tailcast.readers.settings import FileSettings

WELL_FILLED = 0.8


@dataclass(frozen=True)
class Layout:
    """The header of every column, and the positions of the columns that we recognise.

    `positions` is keyed by our names, such as 'date' and 'close'. If the table has several series
    side by side, `symbol` is the chosen one, and `ignored` holds the other series' positions.
    """

    headers: list[str]
    positions: dict[str, int]
    ignored: frozenset[int] = frozenset()
    symbol: str = ""

    @property
    def own(self) -> list[int]:
        return [position for position in range(len(self.headers)) if position not in self.ignored]

    def label(self, position: int) -> str:
        header = self.headers[position]
        return f"'{header}'" if header else f"column {position + 1}"

    def describe(self) -> str:
        return listing(map(self.label, range(len(self.headers))))

    def locate(self, wanted: str | int) -> int | None:
        """The position of a header, or of a column counted from 1."""
        return next(iter(self.locate_all(wanted)), None)

    def locate_all(self, wanted: str | int) -> list[int]:
        """Every column with this header. Ignored columns count only if no other has it."""
        if isinstance(wanted, int):
            return [wanted - 1] if wanted <= len(self.headers) else []
        for form in (str.strip, plain):
            found = [p for p, header in enumerate(self.headers) if form(header) == form(wanted)]
            if found:
                return [position for position in found if position not in self.ignored] or found
        if wanted.isdecimal() and int(wanted) > 0:  # the command line turns numbers into text
            return self.locate_all(int(wanted))
        return []


def no_column(table: RawTable, layout: Layout, ours: str, theirs: str | int) -> InputError:
    return InputError(
        f"{table.name} has no column {theirs!r}, which `columns` gives for {ours}. "
        f"It has {layout.describe()}."
    )


def find_columns(table: RawTable, vocabulary: Vocabulary, file: FileSettings) -> Layout:
    return with_positions(table, Layout(header_row(table, vocabulary), {}), vocabulary, file)


def with_positions(
    table: RawTable, headed: Layout, vocabulary: Vocabulary, file: FileSettings
) -> Layout:
    """Fill in the positions of a layout that has only its headers."""
    layout = replace(headed, positions={})
    for name, wanted in file.columns.items():
        if not (positions := layout.locate_all(wanted)):
            raise no_column(table, layout, name, wanted)
        layout.positions[name] = _only_one(table, name, positions)

    ranked: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for position in layout.own:
        if found := vocabulary.find(layout.headers[position]):
            ranked[found[0]].append((found[1], position))
    stamped = [p for name in ("date", "time") for _, p in sorted(ranked.pop(name, []))]
    _find_stamps(table, layout, stamped, {p for entries in ranked.values() for _, p in entries})
    for name, candidates in ranked.items():
        free = sorted(entry for entry in candidates if entry[1] not in layout.positions.values())
        if free and name not in layout.positions:
            layout.positions[name] = _only_one(table, name, _preferred(table, free))
    return layout


def _preferred(table: RawTable, ranked: list[tuple[int, int]]) -> list[int]:
    """The columns with the preferred header, unless they have many gaps and another does not."""
    if ranked[0][0] != ranked[-1][0]:
        filled = {p: sum(not MISSING.fullmatch(t) for t in table.sample(p)) for _, p in ranked}
        full = {rank for rank, p in ranked if filled[p] >= WELL_FILLED * max(filled.values())}
        return [position for rank, position in ranked if rank == min(full)]
    return [position for _, position in ranked]


def _only_one(table: RawTable, name: str, positions: list[int]) -> int:
    first = positions[0]
    if any(table.columns[other] != table.columns[first] for other in positions[1:]):
        raise InputError(
            f"{table.name} has several columns for {name}: numbers "
            f"{listing(p + 1 for p in positions)}. Choose with `columns`, as in "
            f"{{{name}: {first + 1}}}."
        )
    return first


def header_row(table: RawTable, vocabulary: Vocabulary) -> list[str]:
    """Each column's header, from the row above the data that has the most known headers."""
    width = len(table.columns)
    if not table.heading:
        return [""] * width

    def score(row: list[str]) -> tuple[int, int]:
        names = {found[0] for cell in row if (found := vocabulary.find(cell))}
        return len(names), sum(map(bool, row))

    rows = [row for row in table.heading if not is_row_of_symbols(row)] or table.heading
    best = max(reversed(rows), key=score)
    if score(best) == (0, 1) and width > 1 and best[0]:  # only a title
        return [""] * width
    if score(best)[0] > 1:
        check_headers(table, best)
    return (best + [""] * width)[:width]


def is_row_of_symbols(row: list[str]) -> bool:
    """Whether a row is like yfinance's 'Ticker,KO,KO,KO', which repeats each symbol."""
    return plain(row[0]) in ("ticker", "symbols") and len(set(row[1:]) - {""}) <= len(row) // 2


def same_symbol(written: str, wanted: str) -> bool:
    """Compare symbols, ignoring case and the leading zeros that spreadsheets drop from 000001."""
    if written.isdecimal() and wanted.isdecimal():
        return written.lstrip("0") == wanted.lstrip("0")
    return written.casefold() == wanted.casefold()


def choose_symbol(table: RawTable, symbols: list[str], wanted: str | None) -> str:
    if wanted is None and len(symbols) == 1:
        return symbols[0]
    if wanted in symbols:
        return wanted
    for symbol in symbols:
        if wanted is not None and same_symbol(symbol, wanted):
            return symbol
    cause = "holds several symbols" if wanted is None else f"has no symbol '{wanted}'"
    raise InputError(
        f"{table.name} {cause}. Set `symbol` to one of {listing(symbols, 8)}, or read them all "
        "with tailcast.load_panel."
    )


def _find_stamps(table: RawTable, layout: Layout, named: list[int], valued: set[int]) -> None:
    """Find the date and time columns by their content.

    Headers are not enough: 'Time' may head either, and yfinance heads its dates 'Price'. `named`
    lists the columns whose headers suggest a date or time, and `valued` those whose headers suggest
    something else.
    """
    positions = layout.positions

    def mostly_dates(position: int) -> bool:
        sample = table.sample(position, 25)
        serial = position in named or (position == 0 and not layout.headers[0])
        if named == [position] and could_count_time(sample):
            return True
        return 2 * sum(looks_like_date(text, serial) for text in sample) > len(sample)

    def mostly_times(position: int) -> bool:
        sample = table.sample(position, 25)
        if position in named:
            pattern = r"\d{1,9}|0[.,]\d+|(1899|1900|1970)-.*"
        else:  # bare digits could be prices, unless they are all times and the dates repeat
            first_days = table.columns[positions["date"]][:3].to_pylist()
            repeat = len(set(first_days)) < len(first_days)
            clocks = all(re.fullmatch(r"[012]?\d([0-5]\d){1,2}|\d\d?", text) for text in sample)
            # The codes of a few symbols in a long table could be times too.
            varied = len(set(sample)) >= 4 or not layout.headers[position]
            has_hours = any(len(text) > 2 for text in sample)
            pattern = r"\d+" if repeat and clocks and varied and has_hours else "$^"
        times = sum(bool(time_of_day(text) or re.fullmatch(pattern, text)) for text in sample)
        return 2 * times > len(sample)

    if "date" not in positions:
        free = (p for p in [*named, *layout.own] if p not in positions.values())
        dated = next(filter(mostly_dates, free), named[0] if named else None)
        if dated is None:
            raise InputError(
                f"{table.name} has no column of dates among {layout.describe()}. "
                "Add one, or name it with `columns`, as in {date: 1}."
            )
        positions["date"] = dated
    beside = [p for p in [positions["date"] + 1] if p in layout.own and p not in valued]
    others = [position for position in named + beside if position not in positions.values()]
    if "time" in positions or not others or _has_times(table, positions["date"]):
        return
    for position in others:
        if mostly_dates(position) and _has_times(table, position) and position in named:
            positions["date"] = position  # a full stamp beside a column of days
            return
        if mostly_times(position) and not mostly_dates(position):
            positions["time"] = position
            return


def _has_times(table: RawTable, position: int) -> bool:
    sample = table.sample(position, 25)
    return any(re.search(r"(?<![-+:\d])(?!00?:00)\d\d?:\d\d|\d{12}", text) for text in sample)
