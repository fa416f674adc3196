"""Put each desk's P&L beside each of its VaRs, on the desk's business days."""

from datetime import date

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.notes import Notes, count
from tailcast.readers.pnl.columns import Amounts
from tailcast.readers.pnl.ledger import KINDS, TRACK, confidence, var_name
from tailcast.readers.pnl.settings import PnlSettings

# A VaR that is absent for longer than this at the end of the file is taken to have ended.
LONGEST_FINAL_OUTAGE = 5
_SAME_AMOUNT = 1e-9


def tracks(columns: list[Amounts], settings: PnlSettings, notes: Notes) -> pd.DataFrame:
    """The rows of a `Ledger`."""
    amounts = _single(columns, settings, notes)
    frames = []
    for desk, of_desk in amounts.groupby("desk", sort=False):
        days = _business_days(str(desk), of_desk, settings, notes)
        frames += _of_desk(str(desk), of_desk.dropna(subset="amount"), days, settings, notes)
    if not frames:
        within = " between `start` and `end`" if settings.start or settings.end else ""
        raise InputError(
            f"{columns[0].table.name} has no day{within} with both a P&L and a VaR of one desk. "
            "Give both for the same days, under the same desk's name."
        )
    return pd.concat(frames)[[*TRACK, "pnl", "var", "es"]]


def _single(columns: list[Amounts], settings: PnlSettings, notes: Notes) -> pd.DataFrame:
    """All amounts in one frame, without duplicates. A long file repeats its P&L for every level."""
    frames = []
    for number, column in enumerate(columns):
        rows = column.rows.assign(column=number, measure=column.header.role)
        if column.is_pnl:
            rows = rows.assign(model="", level=0.0)
        frames.append(rows)
    amounts = pd.concat(frames, ignore_index=True)
    keys = ["desk", "measure", "model", "level", "date"]
    # first() and last() pass over empty cells.
    kept = amounts.groupby(keys, sort=False)["amount"].transform(settings.duplicates or "first")
    differs = (amounts["amount"] - kept).abs() > _SAME_AMOUNT * kept.abs()
    if differs.any() and not settings.duplicates:
        second = amounts[differs].iloc[0]
        first = amounts[(amounts[keys] == second[keys]).all(axis=1)].dropna(subset="amount").iloc[0]
        one, other = columns[first["column"]], columns[second["column"]]
        if one is not other and first["line"] == second["line"] and one.table is other.table:
            raise InputError(
                f"{one.table.name}: {one.label} and {other.label} seem to be the same measure, but "
                f"differ on {one.table.unit} {first['line']}. Rename one, or choose by number with "
                f"`columns`, as in {{{first['measure']}: {one.position + 1}}}."
            )
        raise InputError(
            f"{other.where(second['line'])}: {other.label} on {second['date']:%Y-%m-%d} "
            f"differs from that on {one.table.unit} {first['line']}. If the rows are for "
            "different desks or models, name the column that says so, as in "
            "`columns: {desk: Book}`. If one corrects the other, set `duplicates` to first or last."
        )
    notes.add_if_any(
        "dropped",
        f"Of differing rows for a day, the {settings.duplicates} is kept.",
        amounts["date"][differs],
    )
    return amounts.assign(amount=kept).drop_duplicates(keys)


def _business_days(
    desk: str, amounts: pd.DataFrame, settings: PnlSettings, notes: Notes
) -> pd.DatetimeIndex:
    """A desk's business days: those in the file, less closed days, plus `missing_days`."""
    filled = amounts["amount"].notna().groupby(amounts["date"]).any()
    days = pd.DatetimeIndex(filled.index)
    of_desk = f" of {desk}" if desk else ""
    weekend = days.day_of_week >= 5
    has_pnl = days.isin(
        amounts["date"][amounts["measure"].isin(KINDS) & (amounts["amount"].abs() > 0)]
    )
    # Some systems carry Friday's VaR over the weekend, beside no P&L or a zero.
    shut = weekend & ~has_pnl & (has_pnl[weekend].sum() <= weekend.sum() / 2)
    if settings.empty_days == "holidays":
        with_pnl = amounts["measure"].isin(KINDS) & amounts["amount"].notna()
        shut |= ~days.isin(amounts["date"][with_pnl])
    text = f"Weekends and holidays without a P&L{of_desk} were left out."
    notes.add_if_any("dropped", text, days[shut])
    return (
        days[~shut].union(pd.DatetimeIndex(settings.missing_days).as_unit(days.unit)).rename("date")
    )


def _of_desk(
    desk: str, amounts: pd.DataFrame, days: pd.DatetimeIndex, settings: PnlSettings, notes: Notes
) -> list[pd.DataFrame]:
    series = {
        key: rows.set_index("date")["amount"].reindex(days)
        for key, rows in amounts.groupby(["measure", "model", "level"], sort=False)
    }
    kinds = [kind for kind in KINDS if (kind, "", 0.0) in series]
    models = list(dict.fromkeys(model for measure, model, _ in series if measure == "var"))
    wanted = [(m, x) for m in models for x in sorted(k[2] for k in series if k[:2] == ("var", m))]
    if settings.level:
        wanted = [(model, level) for model, level in wanted if level == settings.level]
    if not (kinds and wanted) and len(amounts):
        lacking = "VaR to test" if kinds else "P&L"
        notes.add(
            "warning", f"{desk or 'The desk without a name'} has no {lacking}, and is left out."
        )

    frames, used = [], set()
    for model, level in wanted:
        # An ES that names no model goes with the only one.
        own = ("es", model if ("es", model, level) in series or len(models) > 1 else "", level)
        used.add(own)
        risk = pd.DataFrame({"var": series["var", model, level], "es": series.get(own, np.nan)})
        if settings.var_for == "next_day":
            risk = risk.shift()
        for kind in kinds:
            rows = risk.assign(pnl=series[kind, "", 0.0])
            rows = rows.loc[_stamp(settings.start) : _stamp(settings.end)]
            rows = _in_use(rows, var_name(desk, model, level), notes)
            if len(rows):
                frames.append(rows.assign(desk=desk, model=model, level=level, kind=kind))
    for measure, model, level in series:
        if (
            measure == "es"
            and (measure, model, level) not in used
            and settings.level in (None, level)
        ):
            notes.add(
                "warning",
                f"The {confidence(level)} ES is not tested, since that needs "
                f"{var_name('', model, level)} as well.",
            )
    return frames


def _stamp(day: date | None) -> pd.Timestamp | None:
    return pd.Timestamp(day) if day else None


def _in_use(rows: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """The rows from the first to the last day with both a P&L and a VaR.

    If the VaR is missing only on the last few days, those days are kept.
    """
    complete = np.flatnonzero(rows["pnl"].notna() & rows["var"].notna())
    if not len(complete):
        notes.add("warning", f"There is no day with both a P&L and {name}, which is left out.")
        return rows[:0]
    first, last = complete[0], complete[-1]
    last_pnl = np.flatnonzero(rows["pnl"].notna())[-1]
    if last_pnl - last <= LONGEST_FINAL_OUTAGE:
        last = last_pnl
    else:
        notes.add(
            "warning",
            f"After {rows.index[last]:%Y-%m-%d} there is P&L for {count(last_pnl - last, 'day')} "
            f"without {name}. That VaR is taken to have ended, and those days are not counted.",
        )
    outside = pd.concat([rows[:first], rows[last + 1 :]]).dropna(how="all")
    text = f"Days before the first or after the last with both a P&L and {name} were left out."
    notes.add_if_any("dropped", text, outside.index)
    return rows[first : last + 1]
