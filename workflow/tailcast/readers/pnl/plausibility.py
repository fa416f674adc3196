"""Checks that a P&L and its VaR have the units, signs and dates that we assumed."""

import numpy as np
import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.notes import Notes, count
from tailcast.readers.pnl.ledger import TRACK, var_name
from tailcast.readers.pnl.settings import PnlSettings

OTHER_UNIT = 50  # a VaR this many times too large or too small must be in another unit
SUSPICIOUS = 10
FEWEST_DAYS = 10
FEWEST_DAYS_FOR_PATTERNS = 60
LONGEST_HOLIDAY = 7  # weekdays
CUMULATIVE_CORRELATION = 0.8


def check(name: str, rows: pd.DataFrame, settings: PnlSettings, notes: Notes) -> None:
    """Refuse what cannot be right, and note what could change the answer."""
    for (desk, model, level, _), track in rows.groupby(TRACK, sort=False):
        var = var_name(desk, model, level)
        pnl = f"The P&L of {desk}" if desk else "The P&L"
        complete = track.dropna(subset=["pnl", "var"])
        _check_units(f"{name}: {var}", complete, level, settings, notes)
        _check_shortfall(name, var, complete)
        _check_days(var, complete, notes)
        if len(complete) >= FEWEST_DAYS_FOR_PATTERNS:
            _check_daily(pnl, complete["pnl"], notes)
            if not settings.var_for:
                _check_timing(var, complete, notes)
    for desk, of_desk in rows.groupby("desk", sort=False):
        _check_calendar(str(desk), of_desk, settings, notes)


def _check_units(
    subject: str, rows: pd.DataFrame, level: float, settings: PnlSettings, notes: Notes
) -> None:
    depth = (rows["pnl"].abs() / rows["var"])[(rows["pnl"] != 0) & (rows["var"] > 0)]
    if len(depth) < FEWEST_DAYS or level > 0.25:
        return
    # The absolute P&L exceeds a correct VaR on a share of days that is twice the level.
    too_small, typical = depth.quantile([1 - 2 * level, 0.5])
    if too_small > SUSPICIOUS and typical > 2:
        factor, way, smaller = too_small, "smaller", "var"
    elif 1 / too_small > SUSPICIOUS:
        factor, way, smaller = 1 / too_small, "larger", "pnl"
    else:
        return
    finding = f"{subject} is about {factor:,.0f} times {way} than the P&L suggests."
    if factor < OTHER_UNIT or settings.scale:
        notes.add("warning", f"{finding} Check that both are in the same unit.")
        return
    guess = 10 ** round(np.log10(factor))
    raise InputError(
        f"{finding} If their units differ, set `scale`, as in {{{smaller}: {guess}}}. If they do "
        f"agree, set it to {{{smaller}: 1}}."
    )


def _check_shortfall(name: str, var: str, rows: pd.DataFrame) -> None:
    ratio = (rows["es"] / rows["var"])[rows["var"] > 0].dropna()
    if len(ratio) and not 1 <= ratio.median() < OTHER_UNIT:
        raise InputError(
            f"{name}: the ES is typically {ratio.median():.3g} times {var}, where it should be a "
            "little above it. If they are swapped or at different levels, say which is which with "
            "`columns`, as in {es: {0.025: ES}}. If their units differ, set `scale`."
        )


def _check_days(var: str, rows: pd.DataFrame, notes: Notes) -> None:
    """Warn of days with a zero or a code such as -999999 in place of a missing number."""
    size, typical = rows["pnl"].abs(), rows["var"].median()
    odd = (size > OTHER_UNIT * rows["var"].abs()) | (rows["var"] > OTHER_UNIT * typical)
    if typical > 0 and odd.mean() < 0.2:
        notes.add_if_any(
            "warning",
            f"On {count(odd.sum(), 'day')}, {var} and the P&L are out of all proportion. If a "
            "number there stands for a missing one, empty its cell.",
            rows.index[odd],
        )


def _check_daily(subject: str, pnl: pd.Series, notes: Notes) -> None:
    if min(pnl[1:].std(), pnl[:-1].std()) > 0 and pnl.autocorr() > CUMULATIVE_CORRELATION:
        notes.add(
            "warning",
            f"{subject} is much like the day before's, as a running total or a sum over several "
            "days would be. The tests need each day's own P&L.",
        )
    elif (pnl >= 0).all() or (pnl <= 0).all():
        notes.add("warning", f"{subject} never changes its sign. Check that its signs were kept.")


def _check_timing(var: str, rows: pd.DataFrame, notes: Notes) -> None:
    """Warn if the VaR rises with the same day's absolute P&L, which a forecast cannot know."""
    rows = rows[rows["var"] > 0]
    ranks = pd.DataFrame(
        {"rise": np.log(rows["var"]).diff(), "size": rows["pnl"].abs() / rows["var"]}
    )
    correlation = ranks.corr(method="spearman").iloc[0, 1]
    if correlation > max(0.25, 4 / np.sqrt(len(rows) + 1)):
        notes.add(
            "warning",
            f"A large P&L raises {var} on the same day, so it seems to be computed at that day's "
            "close, and too few exceptions are counted. If so, set `var_for` to next_day; "
            "same_day confirms the dates as they are.",
        )


def _check_calendar(desk: str, rows: pd.DataFrame, settings: PnlSettings, notes: Notes) -> None:
    of_desk = f" of {desk}" if desk else ""
    without_pnl = rows.index[rows["pnl"].isna()].unique()
    without_var = rows.index[rows["var"].isna()].unique().difference(without_pnl)
    counted = "The traffic light counts a missing day as an exception."
    text = f"The P&L{of_desk} is missing on {count(len(without_pnl), 'day')}. {counted}"
    if not settings.empty_days:
        text += " For holidays, set `empty_days` to holidays."
    notes.add_if_any("warning", text, without_pnl)
    text = f"A VaR{of_desk} is missing on {count(len(without_var), 'day')}. {counted}"
    notes.add_if_any("warning", text, without_var)

    days = np.unique(rows.index.to_numpy().astype("datetime64[D]"))
    skipped = np.busday_count(days[:-1] + 1, days[1:])
    if len(days) > FEWEST_DAYS and np.median(skipped) >= 2:
        notes.add(
            "warning",
            f"The rows{of_desk} are not daily. The Basel zones and multipliers are for 250 days "
            "in a row.",
        )
    elif (gaps := skipped > LONGEST_HOLIDAY).any():
        notes.add(
            "warning",
            f"Over {LONGEST_HOLIDAY} weekdays in a row{of_desk} are absent from the file after "
            "these dates, and are taken for holidays. If they were business days, list them under "
            "`missing_days`, and they count as exceptions.",
            days[:-1][gaps],
        )
