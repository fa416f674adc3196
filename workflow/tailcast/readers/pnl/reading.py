"""A file of dates, P&L and VaR as a `Ledger`."""

from pathlib import Path

import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.formats.detection import read_tables
from tailcast.readers.formats.table import RawTable
from tailcast.readers.notes import Notes, count, listing
from tailcast.readers.pnl import plausibility
from tailcast.readers.pnl.columns import Amounts, has_pnl_and_var, read_amounts
from tailcast.readers.pnl.conventions import standardised
from tailcast.readers.pnl.heading import read_heading
from tailcast.readers.pnl.ledger import Ledger, confidence
from tailcast.readers.pnl.naming import named
from tailcast.readers.pnl.settings import PnlSettings
from tailcast.readers.pnl.tracks import tracks
from tailcast.readers.prices.columns import Layout


def read_pnl(settings: PnlSettings) -> Ledger:
    name, notes = Path(settings.path).name, Notes()
    tables = read_tables(settings.file, notes, every_sheet=True)
    sheets = [read_amounts(table, settings, notes) for table in tables]
    if not has_pnl_and_var([column for sheet in sheets for column in sheet]):
        raise _lacking(tables[0], sheets[0])
    for table, sheet in zip(tables, sheets, strict=True):
        if not sheet:
            notes.add("dropped", f"{table.name} has neither P&L nor VaR.")
    columns, unit = standardised(_named(sheets, name, settings, notes), settings, notes)
    _check_level(name, columns, settings)
    rows = tracks(columns, settings, notes)
    plausibility.check(name, rows, settings, notes)
    return Ledger(
        name, rows, unit, settings.simulated, (*_what_was_read(name, columns, rows), *notes)
    )


def _lacking(table: RawTable, columns: list[Amounts]) -> InputError:
    lacking = "VaR" if any(column.is_pnl for column in columns) else "P&L"
    headers = Layout(read_heading(table)[0], {}).describe()
    return InputError(
        f"{table.name} has no column of {lacking} among {headers}. Head the columns "
        "date, P&L and VaR 99%, or say which they are with `columns`, as in {pnl: 2, var: 3}."
    )


def _named(
    sheets: list[list[Amounts]], name: str, settings: PnlSettings, notes: Notes
) -> list[Amounts]:
    """Name the desks. Sheets for the same days are desks, unless P&L and VaR are on two sheets."""
    whole = [sheet for sheet in sheets if has_pnl_and_var(sheet)]
    parts = [column for sheet in sheets if sheet not in whole for column in sheet]
    if parts and not has_pnl_and_var(parts):
        return named([column for sheet in sheets for column in sheet], "", settings, notes)
    groups = [*whole, parts] if parts else whole
    days = pd.concat([group[0].rows[["desk", "date"]].drop_duplicates() for group in groups])
    are_desks = days.duplicated().mean() > 0.1
    columns = []
    for group in groups:
        sheet = group[0].table.name.removesuffix(f" in {name}").removesuffix(".csv")
        columns += named(group, sheet if are_desks else "", settings, notes)
    return columns


def _check_level(name: str, columns: list[Amounts], settings: PnlSettings) -> None:
    levels = {x for c in columns if c.header.measure == "var" for x in c.rows["level"].unique()}
    if settings.level and levels and settings.level not in levels:
        raise InputError(
            f"{name} has no {confidence(settings.level)} VaR. Set `level` to one of "
            f"{listing(f'{level:g}' for level in sorted(levels))}, or leave it out to test all."
        )


def _what_was_read(name: str, columns: list[Amounts], rows: pd.DataFrame) -> Notes:
    notes = Notes()
    notes.add(
        "read",
        f"{name}: {count(rows.index.nunique(), 'day')} from {rows.index.min():%Y-%m-%d} to "
        f"{rows.index.max():%Y-%m-%d}, for {count(rows['desk'].nunique(), 'desk')}.",
    )
    roles = {"actual": "P&L", "hypothetical": "Hypothetical P&L", "var": "VaR", "es": "ES"}
    for role, words in roles.items():
        if labels := [column.label for column in columns if column.header.role == role]:
            notes.add("read", f"{words}: {listing(dict.fromkeys(labels))}.")
    return notes
