"""A P&L table's columns of amounts, each with the dates, desks, models and levels of its rows."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcast.readers.formats.numbers import is_numeric
from tailcast.readers.formats.table import RawTable
from tailcast.readers.notes import Notes, listing
from tailcast.readers.pnl.heading import DATE_HEADERS, read_heading
from tailcast.readers.pnl.keys import key_columns, levels_of, position_of, rows_to_test, texts_of
from tailcast.readers.pnl.settings import AMOUNT_COLUMNS, ColumnChoice, PnlSettings
from tailcast.readers.prices.columns import Layout, find_columns
from tailcast.readers.prices.records import dated_rows, numbers
from tailcast.readers.var_headers import PNL, RISK, Header, level_in, read_header, unit_in


@dataclass(frozen=True, eq=False)
class Amounts:
    """One measure's amounts. `rows` has `date`, `desk`, `model`, `level`, `amount` and `line`."""

    table: RawTable
    position: int
    header: Header
    rows: pd.DataFrame

    @property
    def is_pnl(self) -> bool:
        return self.header.measure in PNL

    @property
    def label(self) -> str:
        return f"'{self.header.text}'"

    def where(self, line: int) -> str:
        return f"{self.table.name}, {self.table.unit} {line}"


def read_amounts(table: RawTable, settings: PnlSettings, notes: Notes) -> list[Amounts]:
    """Every column of P&L, VaR or ES in `table`. Other columns of numbers are noted."""
    headers, title = read_heading(table)
    layout = find_columns(replace(table, heading=[headers]), DATE_HEADERS, settings.file)
    layout = Layout(headers, layout.positions)
    table, stamps = dated_rows(table, layout, settings.file, notes)
    dates = pd.DatetimeIndex(stamps.clock).normalize()
    keys = key_columns(table, layout, settings, dates.has_duplicates, notes)
    taken = {*layout.positions.values(), *(p for positions in keys.values() for p in positions)}
    measures = texts_of(table, keys["measure"])
    found = _amount_headers(table, layout, settings, taken, list(np.unique(measures)))
    unused = [
        layout.label(position)
        for position in range(len(headers))
        if position not in taken | {p for p, _ in found} and is_numeric(table, position)
    ]
    unused += [f"'{text}'" for text in np.unique(measures) if text not in {t for _, t in found}]
    if unused and found:
        notes.add("dropped", f"Not used from {table.name}: {listing(unused)}.")

    values = numbers(table, layout, {str(p): p for p, _ in found}, settings.file)
    rows = pd.DataFrame(
        {
            "date": dates,
            "desk": texts_of(table, keys["desk"], merged=True),
            "model": texts_of(table, keys["model"]),
            "level": levels_of(table, layout, keys["level"]),
            "line": table.lines,
        }
    )
    tested = rows_to_test(table, keys, notes)
    currencies = set(texts_of(table, keys["currency"])) - {""}
    context = f"{currencies.pop()} {title}" if len(currencies) == 1 else title
    return [
        Amounts(
            table,
            position,
            _completed(header, context),
            rows.assign(amount=values[str(position)])[tested & (measures == measure)],
        )
        for (position, measure), header in found.items()
    ]


def has_pnl_and_var(columns: list[Amounts]) -> bool:
    return any(c.is_pnl for c in columns) and any(c.header.measure == "var" for c in columns)


def _amount_headers(
    table: RawTable, layout: Layout, settings: PnlSettings, taken: set[int], measures: list[str]
) -> dict[tuple[int, str], Header]:
    """The meaning of each column of amounts, for each text in the column of measures."""
    found = {}
    chosen = {position_of(table, layout, c): c for c in settings.chosen(*AMOUNT_COLUMNS)}
    settled = {"actual" if choice.ours == "pnl" else choice.ours for choice in chosen.values()}
    for position, text in enumerate(layout.headers):
        own = read_header(text).measure
        for measure in measures:
            repeats_risk = own in RISK and read_header(measure).measure in PNL
            header = read_header(text if repeats_risk else f"{text} {measure}".strip())
            if position in chosen:
                found[position, measure] = _as_chosen(
                    header.text or layout.label(position), chosen[position], settings
                )
                continue
            if position in taken or header.measure not in PNL + RISK or header.role in settled:
                continue
            # A column with a clear header is kept even if its cells are not numbers, so that the
            # bad cell is reported. A column of remarks is skipped.
            if is_numeric(table, position) or (own and not header.words):
                found[position, measure] = header
    # Columns of returns or losses serve as the P&L only if no column is headed P&L.
    for better in ("pnl", "loss"):
        if any(header.measure == better for header in found.values()):
            worse = PNL[PNL.index(better) + 1 :]
            found = {key: header for key, header in found.items() if header.measure not in worse}
    return found


def _as_chosen(text: str, choice: ColumnChoice, settings: PnlSettings) -> Header:
    if choice.ours in RISK:
        header = read_header(text, choice.ours)
    else:
        header = read_header(text, "loss" if read_header(text).measure == "loss" else "pnl")
    header = replace(header, level=choice.level or header.level, horizon=1)
    if choice.ours in ("actual", "hypothetical"):
        header = replace(header, kind=choice.ours)
    # The header's other words name a desk or a model only if there are several such columns.
    rivals = [c for c in settings.chosen(choice.ours) if c.level == choice.level]
    return header if len(rivals) > 1 else replace(header, words=())


def _completed(header: Header, title: str) -> Header:
    """Take the level and the currency from the table's title if the header lacks them."""
    if header.measure == "var" and header.level is None and "%" in title:
        level, rest = level_in(title)
        if "%" not in rest:
            header = replace(header, level=level)
    return replace(header, currency=header.currency or unit_in(title)[0])
