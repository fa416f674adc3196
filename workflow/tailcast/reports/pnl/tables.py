"""The traffic light of every VaR, and each one's exceptions and backtests."""

import math
from collections.abc import Iterator

from tailcast.evaluation.backtests import regulation
from tailcast.readers.pnl.ledger import Ledger, confidence
from tailcast.reports.pnl.answer import findings_of, in_window
from tailcast.reports.pnl.findings import SIGNIFICANCE
from tailcast.reports.pnl.records import SHADES, Section, Standing
from tailcast.reports.table import UNDEFINED, Cell, Entry, Table, number

MOST_EXCEPTIONS = 60


def traffic_light(parts: list[Section], ledger: Ledger) -> Table:
    standings = [standing for part in parts for standing in part.standings]
    stubs = {
        "Desk": [standing.desk for standing in standings],
        "Model": [standing.model for standing in standings],
        "VaR": [confidence(standing.level) for standing in standings],
    }
    stubs = {heading: names for heading, names in stubs.items() if any(names)}
    both_kinds = any(len(standing.by_kind) > 1 for standing in standings)
    entries = [
        (row, column, cell)
        for row, standing in zip(zip(*stubs.values(), strict=True), standings, strict=True)
        for column, cell in _light_cells(standing, both_kinds)
    ]
    note = (
        "An exception is a loss beyond the VaR, or a day without P&L or VaR. The multipliers are "
        "those of the Basel Committee (1996) and of MAR32, for the 99% VaR. Under MAR32 a desk "
        "fails with over 12 exceptions at 99% or over 30 at 97.5%. "
        "These figures claim no compliance."
    )
    if both_kinds:
        note = f"Actual and hypothetical P&L are counted apart, and the larger count stands. {note}"
    title = f"The traffic light on the last {regulation.WINDOW} days"
    return Table.of(
        "traffic_light", title, tuple(stubs), entries, note, simulated=ledger.simulated, lead=True
    )


def _light_cells(standing: Standing, both_kinds: bool) -> Iterator[tuple[tuple[str, str], Cell]]:
    yield ("", "Zone"), Cell(standing.zone, style=SHADES[standing.zone])
    if both_kinds:
        for kind in ("actual", "hypothetical"):
            yield (
                ("Exceptions", kind.capitalize()),
                number(standing.by_kind.get(kind, math.nan), ".0f"),
            )
    else:
        yield ("Exceptions", "Counted"), number(standing.count, ".0f")
    yield ("Exceptions", "Expected"), number(standing.days * standing.level, ".1f")
    yield ("Multiplier", "Basel"), number(standing.basel)
    yield ("Multiplier", "FRTB"), number(standing.frtb)
    if standing.limit is None:
        limit = Cell(UNDEFINED)
    elif standing.over_limit:
        limit = Cell(f"over {standing.limit}", style="bad")
    else:
        limit = Cell(f"within {standing.limit}")
    yield ("MAR32", "Desk limit"), limit
    yield ("Window", "Days"), number(standing.days, ".0f")
    yield ("Window", "Last day"), Cell(f"{standing.date:%Y-%m-%d}")


def exceptions(part: Section, standing: Standing, ledger: Ledger) -> Table:
    """The latest first, with the kinds of P&L side by side."""
    dates = standing.exceptions["date"].drop_duplicates().sort_values(ascending=False)
    counted = set(in_window(standing)["date"])
    note = "The latest come first. Shaded: an exception."
    if len(counted) < len(dates):
        note += f" Those of the last {regulation.WINDOW} days are counted in the traffic light."
    if len(dates) > MOST_EXCEPTIONS:
        note += f" These are {MOST_EXCEPTIONS} of {len(dates):,} days; `exceptions.csv` has all."
    if ledger.unit:
        note += f" Amounts are in {ledger.unit}."
    form = money_form(standing.rows["var"].median())
    shown = standing.rows[standing.rows.index.isin(dates[:MOST_EXCEPTIONS])]
    entries: list[Entry] = []
    for day in shown.sort_index(ascending=False).sort_values("kind", kind="stable").itertuples():
        row = (f"{day.Index:%Y-%m-%d}",)
        side = f"{day.kind.capitalize()} P&L" if len(standing.by_kind) > 1 else ""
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
    if len(standing.by_kind) == 1:
        entries = [(row, column[1:], cell) for row, column, cell in entries]
    entries.sort(key=lambda entry: entry[0], reverse=True)
    name, title = f"exceptions_{_suffix(part, standing)}", f"Exceptions: {standing.name}"
    return Table.of(name, title, ("Date",), entries, note, simulated=ledger.simulated)


def _amount(value: float, form: str, is_exception: bool) -> Cell:
    if math.isnan(value):
        return Cell("missing", style="caution")
    return number(value, form, "bad" if is_exception else "")


def money_form(typical: float) -> str:
    """A format that shows about four digits of a typical amount, and no cents of a large one."""
    decimals = 3 - math.floor(math.log10(typical)) if typical > 0 else 2
    return f",.{max(decimals, 0)}f"


def backtests(part: Section, standing: Standing, kind: str, ledger: Ledger) -> Table:
    entries: list[Entry] = []
    for found in findings_of(standing, kind):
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
    name, title = f"backtests_{_suffix(part, standing)}", f"Backtests: {standing.name}"
    if len(standing.by_kind) > 1:
        name, title = f"{name}_{kind}", f"{title}, {kind} P&L"
    note = (
        "On all days with both a P&L and a VaR, by Monte Carlo p-values where the run has them. "
        "If the coverage is wrong, a test of the spacing takes the larger of that and its "
        "chi-square p-value. "
        f"Each test rejects a correct VaR about {SIGNIFICANCE:.0%} of the time, so a lone "
        "rejection is weak evidence. With few exceptions, so is a pass."
    )
    return Table.of(name, title, ("Test",), entries, note, simulated=ledger.simulated)


def _suffix(part: Section, standing: Standing) -> str:
    return f"{part.key}_{confidence(standing.level).removesuffix('%').replace('.', '_')}"
