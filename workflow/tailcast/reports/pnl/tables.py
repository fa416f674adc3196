"""The traffic light of every VaR, and each one's exceptions and backtests."""

import math
from collections.abc import Iterator

from tailcast.evaluation.backtests import regulation
from tailcast.readers.pnl.ledger import Ledger, confidence
from tailcast.reports.pnl.answer import in_window
from tailcast.reports.pnl.findings import findings_of
from tailcast.reports.pnl.records import SHADES, Section, VarRecord
from tailcast.reports.table import UNDEFINED, Cell, Entry, Table, number
from tailcast.reports.thresholds import SIGNIFICANCE

MOST_EXCEPTIONS = 60


def traffic_light(parts: list[Section], ledger: Ledger) -> Table:
    records = [record for part in parts for record in part.records]
    stubs = {
        "Desk": [record.desk for record in records],
        "Model": [record.model for record in records],
        "VaR": [confidence(record.level) for record in records],
    }
    stubs = {heading: names for heading, names in stubs.items() if any(names)}
    both_kinds = any(len(record.by_kind) > 1 for record in records)
    entries = [
        (row, column, cell)
        for row, record in zip(zip(*stubs.values(), strict=True), records, strict=True)
        for column, cell in _light_cells(record, both_kinds)
    ]
    note = (
        "An exception is a loss beyond the VaR, or a day without P&L or VaR. The multipliers are "
        "for the 99% VaR, by the Basel Committee's rules of 1996 and by chapter MAR32 of its "
        "Fundamental Review of the Trading Book (FRTB). Under MAR32 a desk fails with over 12 "
        "exceptions at 99% or over 30 at 97.5%. These figures do not certify compliance."
    )
    if both_kinds:
        note = (
            f"Actual and hypothetical P&L are counted separately. The larger count applies. {note}"
        )
    title = f"The traffic light on the last {regulation.WINDOW} days"
    return Table.of(
        "traffic_light", title, tuple(stubs), entries, note, simulated=ledger.simulated, lead=True
    )


def _light_cells(record: VarRecord, both_kinds: bool) -> Iterator[tuple[tuple[str, str], Cell]]:
    yield ("", "Zone"), Cell(record.zone, style=SHADES[record.zone])
    if both_kinds:
        for kind in ("actual", "hypothetical"):
            counted = record.by_kind.get(kind, math.nan)
            yield ("Exceptions", kind.capitalize()), number(counted, ".0f")
    else:
        yield ("Exceptions", "Counted"), number(record.count, ".0f")
    yield ("Exceptions", "Expected"), number(record.days * record.level, ".1f")
    yield ("Multiplier", "Basel"), number(record.basel)
    yield ("Multiplier", "FRTB"), number(record.frtb)
    if record.limit is None:
        limit = Cell(UNDEFINED)
    elif record.over_limit:
        limit = Cell(f"over {record.limit}", style="bad")
    else:
        limit = Cell(f"within {record.limit}")
    yield ("MAR32", "Desk limit"), limit
    yield ("Window", "Days"), number(record.days, ".0f")
    yield ("Window", "Last day"), Cell(f"{record.date:%Y-%m-%d}")


def exceptions(part: Section, record: VarRecord, ledger: Ledger) -> Table:
    """The latest first, with the kinds of P&L side by side."""
    dates = record.exceptions["date"].drop_duplicates().sort_values(ascending=False)
    counted = set(in_window(record)["date"])
    note = "The latest come first. Shaded: an exception."
    if len(counted) < len(dates):
        note += f" Those of the last {regulation.WINDOW} days are counted in the traffic light."
    if len(dates) > MOST_EXCEPTIONS:
        note += f" These are {MOST_EXCEPTIONS} of {len(dates):,} days; `exceptions.csv` has all."
    if ledger.unit:
        note += f" Amounts are in {ledger.unit}."
    form = money_form(record.rows["var"].median())
    shown = record.rows[record.rows.index.isin(dates[:MOST_EXCEPTIONS])]
    entries: list[Entry] = []
    for day in shown.sort_index(ascending=False).sort_values("kind", kind="stable").itertuples():
        row = (f"{day.Index:%Y-%m-%d}",)
        side = f"{day.kind.capitalize()} P&L" if len(record.by_kind) > 1 else ""
        entries.append((row, ("", "Counted"), Cell("yes" if day.Index in counted else "no")))
        entries.append((row, ("", "VaR"), _amount(day.var, form, False)))
        if shown["es"].notna().any():
            entries.append((row, ("", "ES"), number(day.es, form)))
        is_beyond = -day.pnl > day.var
        entries.append((row, (side, "P&L"), _amount(day.pnl, form, is_beyond)))
        excess = -day.pnl - day.var if is_beyond else math.nan
        entries.append((row, (side, "Beyond VaR"), number(excess, form)))
        times = 1 + excess / day.var if day.var > 0 else math.nan
        entries.append((row, (side, "Times VaR"), number(times)))
    if len(record.by_kind) == 1:
        entries = [(row, column[1:], cell) for row, column, cell in entries]
    entries.sort(key=lambda entry: entry[0], reverse=True)
    name, title = f"exceptions_{_suffix(part, record)}", f"Exceptions: {record.name}"
    return Table.of(name, title, ("Date",), entries, note, simulated=ledger.simulated)


def _amount(value: float, form: str, is_exception: bool) -> Cell:
    if math.isnan(value):
        return Cell("missing", style="caution")
    return number(value, form, "bad" if is_exception else "")


def money_form(typical: float) -> str:
    """A format that shows about four digits of a typical amount, and no cents of a large one."""
    decimals = 3 - math.floor(math.log10(typical)) if typical > 0 else 2
    return f",.{max(decimals, 0)}f"


def backtests(part: Section, record: VarRecord, kind: str, ledger: Ledger) -> Table:
    entries: list[Entry] = []
    for found in findings_of(record, kind):
        row = (found.test.label,)
        if not found.is_defined:
            verdict = Cell("no test", style="not")
        elif found.rejects:
            verdict = Cell("rejects", style="bad")
        else:
            verdict = Cell("passes", style="good")
        p_value = Cell("<0.001") if found.p_value < 0.001 else number(found.p_value, ".3f")
        entries.append((row, ("Verdict",), verdict))
        entries.append((row, ("p-value",), p_value))
        entries.append((row, ("What it found",), Cell(found.sentence, style="words")))
    name, title = f"backtests_{_suffix(part, record)}", f"Backtests: {record.name}"
    if len(record.by_kind) > 1:
        name, title = f"{name}_{kind}", f"{title}, {kind} P&L"
    note = (
        "The tests use all days that have both a P&L and a VaR. The p-values are by Monte Carlo "
        "where available. If the number of exceptions is rejected, a test of their spacing shows "
        "the larger of its Monte Carlo and chi-square p-values. "
        f"Each test rejects a correct VaR about {SIGNIFICANCE:.0%} of the time, so a single "
        "rejection is weak evidence. A pass is weak evidence too when there are few exceptions."
    )
    return Table.of(name, title, ("Test",), entries, note, simulated=ledger.simulated)


def _suffix(part: Section, record: VarRecord) -> str:
    return f"{part.key}_{confidence(record.level).removesuffix('%').replace('.', '_')}"
