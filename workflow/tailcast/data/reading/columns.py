"""Which column of a table is which: by the settings, then by header, then by content."""

import re
from collections import defaultdict
from dataclasses import dataclass

from tailcast.data.notes import listing
from tailcast.data.reading.calendar_text import looks_like_date, time_of_day
from tailcast.data.reading.table import Table
from tailcast.data.reading.vocabulary import Vocabulary, plain
from tailcast.data.settings import FileSettings
from tailcast.errors import InputError


@dataclass(frozen=True)
class Layout:
    """Each column's header, empty if it has none, and the position of each of our columns."""

    headers: list[str]
    positions: dict[str, int]

    def label(self, position: int) -> str:
        header = self.headers[position]
        return f"'{header}'" if header else f"column {position + 1}"

    def describe(self) -> str:
        return listing(map(self.label, range(len(self.headers))))

    def locate(self, wanted: str | int) -> int | None:
        """The position of a header, or of a column counted from 1."""
        if isinstance(wanted, int):
            return wanted - 1 if wanted <= len(self.headers) else None
        for form in (str.strip, plain):
            if form(wanted) in (headers := [form(header) for header in self.headers]):
                return headers.index(form(wanted))
        return None


def find_columns(table: Table, vocabulary: Vocabulary, file: FileSettings) -> Layout:
    headers, symbols = _headers(table, vocabulary)
    layout = Layout(headers, {})
    for name, wanted in file.columns.items():
        position = layout.locate(wanted)
        if position is None:
            raise InputError(
                f"{table.name} has no column {wanted!r}, which `columns` gives for {name}. "
                f"It has {layout.describe()}."
            )
        layout.positions[name] = position

    ranked: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for position in _of_symbol(table, symbols, file.symbol):
        if found := vocabulary.find(headers[position]):
            ranked[found[0]].append((found[1], position))
    _find_stamps(table, layout, [p for n in ("date", "time") for _, p in sorted(ranked.pop(n, []))])
    for name, candidates in ranked.items():
        free = sorted(entry for entry in candidates if entry[1] not in layout.positions.values())
        if free and name not in layout.positions:
            tied = [position for rank, position in free if rank == free[0][0]]
            if any(table.columns[other] != table.columns[tied[0]] for other in tied[1:]):
                raise InputError(
                    f"{table.name} has several columns for {name}: numbers "
                    f"{listing(p + 1 for p in tied)}. Choose with `columns`, as in "
                    f"{{{name}: {tied[0] + 1}}}, or with `symbol`."
                )
            layout.positions[name] = tied[0]
    return layout


def _headers(table: Table, vocabulary: Vocabulary) -> tuple[list[str], list[str]]:
    """Each column's header, and its symbol where a second row or a prefix gives one."""
    width = len(table.columns)
    if not table.heading:
        return [""] * width, [""] * width

    def merit(row: list[str]) -> tuple[int, int]:
        names = {found[0] for cell in row if (found := vocabulary.find(cell))}
        return len(names), sum(map(bool, row))

    rows = [row for row in table.heading if not _is_symbols(row)] or table.heading
    best = max(reversed(rows), key=merit)
    if merit(best) == (0, 1) and width > 1 and best[0]:  # only a title
        return [""] * width, [""] * width
    if merit(best)[0] > 1 and len(best) < width and table.sample(width - 1):
        raise InputError(
            f"{table.where(0)} has {width} fields under {len(best)} headers. If numbers hold "
            "commas, export the file with quotes around them or with semicolons between fields."
        )
    headers, *others = [(row + [""] * width)[:width] for row in (best, *table.heading)]
    for row in others:
        # yfinance writes a row of symbols above or below the row of headers.
        named = [i for i, header in enumerate(headers) if i and vocabulary.find(header)]
        repeats = len({headers[i] for i in named}) < len(named)
        if (
            row != headers
            and named
            and all(row[i] for i in named)
            and (repeats or _is_symbols(row))
        ):
            return headers, ["", *row[1:]]
    prefixed = [re.fullmatch(r"(.+)\.(?:Open|High|Low|Close|Adjusted)", text) for text in headers]
    return headers, [match[1] if match else "" for match in prefixed]


def _is_symbols(row: list[str]) -> bool:
    """A row of symbols repeats each over its columns; a header that starts alike does not."""
    return plain(row[0]) in ("ticker", "symbols") and len(set(row[1:])) <= len(row) // 2


def _of_symbol(table: Table, symbols: list[str], wanted: str | None) -> list[int]:
    names = list(dict.fromkeys(filter(None, symbols)))
    chosen = choose_symbol(table, names, wanted) if names else ""
    return [position for position, symbol in enumerate(symbols) if symbol in ("", chosen)]


def choose_symbol(table: Table, symbols: list[str], wanted: str | None) -> str:
    if wanted is None and len(symbols) == 1:
        return symbols[0]
    for symbol in symbols:
        if wanted is not None and symbol.casefold() == wanted.casefold():
            return symbol
    cause = "holds several symbols" if wanted is None else f"has no symbol '{wanted}'"
    raise InputError(
        f"{table.name} {cause}. Set `symbol` to one of {listing(symbols, 8)}, or read them all "
        "with tailcast.load_panel."
    )


def _find_stamps(table: Table, layout: Layout, named: list[int]) -> None:
    """Find date and time by content, since 'Time' may head either and yfinance says 'Price'."""
    positions, width = layout.positions, len(table.columns)

    def mostly_dates(position: int) -> bool:
        sample = table.sample(position, 25)
        serial = position in named or (position == 0 and not layout.headers[0])
        return 2 * sum(looks_like_date(text, serial) for text in sample) > len(sample)

    def mostly_times(position: int) -> bool:
        sample = table.sample(position, 25)
        if position in named:
            pattern = r"\d{1,9}|0[.,]\d+|(1899|1900|1970)-.*"
        else:  # bare digits could be prices, unless they are all times and the dates repeat
            first_days = table.columns[positions["date"]][:3].to_pylist()
            repeat = len(set(first_days)) < len(first_days)
            clocks = all(re.fullmatch(r"[012]?\d([0-5]\d){1,2}|\d\d?", text) for text in sample)
            pattern = r"\d+" if repeat and clocks else "$^"
        times = sum(bool(time_of_day(text) or re.fullmatch(pattern, text)) for text in sample)
        return 2 * times > len(sample)

    if "date" not in positions:
        free = (p for p in [*named, *range(width)] if p not in positions.values())
        dated = next(filter(mostly_dates, free), named[0] if named else None)
        if dated is None:
            raise InputError(
                f"{table.name} has no column of dates among {layout.describe()}. "
                "Add one, or name it with `columns`, as in {date: 1}."
            )
        positions["date"] = dated
    if "time" in positions or _has_times(table, positions["date"]):
        return
    beside = [p for p in [positions["date"] + 1] if p < width]
    for position in (p for p in named + beside if p not in positions.values()):
        if mostly_dates(position) and _has_times(table, position) and position in named:
            positions["date"] = position  # a full stamp beside a column of days
            return
        if mostly_times(position) and not mostly_dates(position):
            positions["time"] = position
            return


def _has_times(table: Table, position: int) -> bool:
    sample = table.sample(position, 25)
    return any(re.search(r"(?<![-+:\d])(?!00?:00)\d\d?:\d\d|\d{12}", text) for text in sample)
