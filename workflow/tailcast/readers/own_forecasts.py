"""A user's own VaR forecasts, from a file of date, level and VaR."""

import logging
import os
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from tailcast.errors import InputError, check_level, suggestion
from tailcast.readers.formats.detection import read_tables
from tailcast.readers.formats.table import RawTable, distinct
from tailcast.readers.notes import Notes, count, listing
from tailcast.readers.prices.columns import Layout, header_row, with_positions
from tailcast.readers.prices.records import dated_rows, numbers
from tailcast.readers.prices.vocabulary import DATE, Vocabulary
from tailcast.readers.settings import FileSettings, SeriesSettings
from tailcast.readers.var_headers import RISK, horizon_in, read_header, tail_probability

SETTINGS = ("date_order", "date_origin", "decimal", "encoding", "sheet")
TAILS = {
    **dict.fromkeys(["lower", "left", "long", ""], "lower"),
    **dict.fromkeys(["upper", "right", "short"], "upper"),
}
LARGEST_TYPICAL_VAR = 0.5
FORECAST_HEADERS = Vocabulary({
    "date": DATE,
    "time": "",
    "forecast_date": "target_date",
    "level": "alpha probability tail_probability p",
    "confidence": "confidence_level",
    "horizon": "horizon_days holding_period var_horizon",
    "var": "value_at_risk",
    "es": "expected_shortfall cvar",
    "model": "method name",
    "tail": "side",
})  # fmt: skip

logger = logging.getLogger("tailcast")


def read_own_forecasts(
    path: str | os.PathLike[str], *, horizon: int = 1, **settings: Any
) -> pd.DataFrame:
    """Read `date`, `level` and `var`, and `es`, `model` and `tail` where the file has them.

    The date is the day forecast, the level a tail probability, and VaR and ES are positive losses
    in decimal returns. `settings` are those of `SETTINGS`, as for a price file.

    `horizon` is the league's, in days. Rows and columns that are labelled with another horizon are
    left out, and a file that has no others is refused. A file without labels is taken to be for
    the league's horizon, with a warning if that is over one day.
    """
    if unknown := sorted(settings.keys() - SETTINGS):
        hint = suggestion(unknown[0], SETTINGS)
        raise InputError(f"own forecasts: unknown setting '{unknown[0]}'. {hint}")
    file = SeriesSettings.parse({"files": path, **settings}, "own forecasts").files[0]
    notes = Notes()
    rows = pd.concat([_read(table, horizon, file, notes) for table in read_tables(file, notes)])
    keys = [name for name in ("model", "tail", "date", "level") if name in rows]
    rows = rows.drop_duplicates()
    if (repeated := rows.duplicated(keys)).any():
        twice = rows[repeated]
        raise InputError(
            f"{twice.index[0]}: a duplicate of {twice['date'].iloc[0]:%Y-%m-%d} at level "
            f"{twice['level'].iloc[0]:g}, with other values. Keep one row, or distinguish them in "
            "a `model` or `tail` column."
        )
    for note in notes:
        logger.warning("%s", note)
    return rows.sort_values(keys, ignore_index=True)


def _read(table: RawTable, horizon: int, file: FileSettings, notes: Notes) -> pd.DataFrame:
    """One table's forecasts. The index gives each row's file and line, for error messages."""
    headers = header_row(table, FORECAST_HEADERS)
    ignored = _columns_of_other_horizons(table, headers, horizon, notes)
    layout = with_positions(table, Layout(headers, {}, ignored), FORECAST_HEADERS, file)
    if not any(layout.headers) and len(layout.headers) == 3 and layout.positions == {"date": 0}:
        layout = Layout(["date", "level", "var"], {"date": 0, "level": 1, "var": 2})
    if "forecast_date" in layout.positions:
        layout.positions["date"] = layout.positions["forecast_date"]
    columns = _columns_by_level(table, layout, notes)
    if horizon > 1 and not _states_horizon(layout):
        notes.add(
            "assumed",
            f"{table.name} does not state its horizon, so its VaR is taken to be for the league's "
            f"{horizon} days. To confirm that, add a column `horizon` that holds {horizon}.",
        )
    table, stamps = dated_rows(table, layout, file, notes)
    wanted = _rows_of_horizon(table, layout, horizon, file, notes)
    table, dates = table.filter(wanted), pd.DatetimeIndex(stamps.clock[wanted]).normalize()
    rows = pd.DataFrame({"date": dates}, index=[table.where(row) for row in range(len(table))])
    of_levels = {n: p for n, p in layout.positions.items() if n in ("level", "confidence")}
    given = numbers(table, layout, of_levels, file)
    if "level" not in given and "confidence" in given:
        given["level"] = np.array([tail_probability(number) for number in given["confidence"]])
    for name in ("model", "tail"):
        if name in layout.positions:
            texts, codes = distinct(table.columns[layout.positions[name]])
            words = [" ".join(unicodedata.normalize("NFC", text).split()) for text in texts]
            rows[name] = np.array(words, dtype=str)[codes]
    rows = pd.concat(
        rows.assign(
            level=given["level"] if level is None else level,
            **_losses(table, layout, positions, file),
        )
        for level, positions in columns.items()
    ).filter(["date", "level", "var", "es", "model", "tail"])
    empty = rows["var"].isna()
    notes.add_if_any(
        "dropped",
        f"Rows of {table.name} without a VaR were left out.",
        rows["date"][empty.to_numpy()],
    )
    if empty.all():
        raise InputError(f"{table.name} has no row with a VaR.")
    return _checked(table.name, rows[~empty])


def _columns_of_other_horizons(
    table: RawTable, headers: list[str], horizon: int, notes: Notes
) -> frozenset[int]:
    """The positions of VaR and ES columns whose header, such as 'VaR99 10d', rules them out."""
    risks = {p: h for p, h in enumerate(map(read_header, headers)) if h.measure in RISK}
    of_var = [header for header in risks.values() if header.measure == "var"]
    accepted = {horizon, None}
    if horizon > 1 and any(header.horizon == horizon for header in of_var):
        accepted = {horizon}  # beside 'VaR99 10d', a plain 'VaR99' is the one-day VaR
    if of_var and not any(header.horizon in accepted for header in of_var):
        raise _wrong_horizon(f"{table.name}, '{of_var[0].text}'", of_var[0].horizon, horizon)
    others = {p: f"'{h.text}'" for p, h in risks.items() if h.horizon not in accepted}
    if others:
        notes.add(
            "dropped",
            f"Columns of {table.name} that are not for the league's {horizon}-day horizon were "
            f"left out: {listing(others.values())}.",
        )
    return frozenset(others)


def _states_horizon(layout: Layout) -> bool:
    headers = (read_header(layout.headers[position]) for position in layout.own)
    in_header = any(header.measure == "var" and header.horizon for header in headers)
    return in_header or "horizon" in layout.positions


def _rows_of_horizon(
    table: RawTable, layout: Layout, horizon: int, file: FileSettings, notes: Notes
) -> np.ndarray:
    """Whether each row's `horizon` cell is empty or gives the league's horizon."""
    if "horizon" not in layout.positions:
        return np.ones(len(table), dtype=bool)
    position = layout.positions["horizon"]
    texts, codes = distinct(table.columns[position])
    if all(horizon_in(text) for text in texts if text):
        days = np.array([horizon_in(text) for text in texts], dtype=float)[codes]
    else:
        days = numbers(table, layout, {"horizon": position}, file)["horizon"]
    wanted = np.isnan(days) | (np.maximum(days, 1) == horizon)  # some count the next day as 0
    if not wanted.any():
        raise _wrong_horizon(table.where(0), days[0], horizon)
    if not wanted.all():
        notes.add(
            "dropped",
            f"Rows of {table.name} that are not for the league's {horizon}-day horizon were left "
            f"out: {(~wanted).sum():,} of {len(table):,}.",
        )
    return wanted


def _wrong_horizon(where: str, given: float | None, horizon: int) -> InputError:
    return InputError(
        f"{where}: this is a {given:g}-day VaR, but the league's horizon is "
        f"{count(horizon, 'day')}. Give a {horizon}-day VaR, or set studies.league.horizon to "
        f"{given:g}."
    )


def _columns_by_level(
    table: RawTable, layout: Layout, notes: Notes
) -> dict[float | None, dict[str, int]]:
    """The positions of VaR and ES for each level. The key is None if a column gives the levels."""
    has_level_column = bool(layout.positions.keys() & {"level", "confidence"})
    if has_level_column and "var" in layout.positions:
        return {None: {name: p for name, p in layout.positions.items() if name in RISK}}
    headers = {p: read_header(layout.headers[p], any_level=True) for p in layout.own}
    risks = {p: header for p, header in headers.items() if header.measure in RISK}
    needs_level = not has_level_column or any(header.level for header in risks.values())
    columns: dict[float | None, dict[str, int]] = {}
    # The shortest header wins, so that 'VaR99' is preferred to 'VaR99 t-1'.
    for position in sorted(risks, key=lambda p: len(layout.headers[p])):
        header = risks[position]
        if not (header.words or header.currency) and (header.level or not needs_level):
            columns.setdefault(header.level, {}).setdefault(header.measure, position)
    columns = {level: positions for level, positions in columns.items() if "var" in positions}
    if not columns:
        raise InputError(
            f"{table.name} has no column '{'level' if 'var' in layout.positions else 'var'}' among "
            f"{layout.describe()}. Give a row for each day and level, under the headers date, "
            "level and var; or a column for each level, headed as in VaR 99%."
        )
    used = {position for positions in columns.values() for position in positions.values()}
    if unused := [layout.label(position) for position in risks if position not in used]:
        notes.add(
            "dropped",
            f"Columns of {table.name} were left out: {listing(unused)}. Each level takes one VaR, "
            "headed as in VaR 99%, and one ES at the same level.",
        )
    return columns


def _losses(
    table: RawTable, layout: Layout, positions: dict[str, int], file: FileSettings
) -> dict[str, np.ndarray]:
    """VaR and ES as decimal returns. A header such as VaR (%) means that they are in percent."""
    values = numbers(table, layout, positions, file)
    for name, position in positions.items():
        in_percent = re.search(r"(?<!\d)(?<!\d )%", layout.headers[position])
        if in_percent and not any("%" in text for text in table.sample(position)):
            values[name] = values[name] / 100
    return values


def _checked(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    if (blank := rows["level"].isna()).any():
        raise InputError(f"{blank.idxmax()}: the level is missing. Give 0.01 for the 1% VaR.")
    for where, level in rows["level"].drop_duplicates().items():
        check_level(level, f"{where}, level")
    rows = rows.assign(level=rows["level"].round(12))  # 1 - 0.99 is not quite 0.01
    for column, label in (("var", "VaR"), ("es", "ES")):
        losses = rows[column].dropna() if column in rows else pd.Series(dtype=float)
        if (wrong := losses[(losses <= 0) | np.isinf(losses)]).size:
            raise InputError(
                f"{wrong.index[0]}: the {label} is {wrong.iloc[0]:g}. Give it as a positive loss: "
                "0.025 for a return of -2.5%."
            )
        if losses.size and losses.median() > LARGEST_TYPICAL_VAR:
            raise InputError(
                f"{name}: the typical {label} is {losses.median():g}, which looks like percent or "
                "money. Give it as a decimal return: 0.025 for 2.5%."
            )
    if "es" in rows and (below := rows["es"] < rows["var"]).any():
        raise InputError(f"{below.idxmax()}: the ES is below the VaR. Are the columns swapped?")
    if "model" in rows and (unnamed := rows["model"] == "").any():
        raise InputError(f"{unnamed.idxmax()}: the model has no name. Fill it in on every row.")
    if "tail" in rows:
        tails = rows["tail"].str.lower().map(TAILS)
        if tails.isna().any():
            where = tails.isna().idxmax()
            raise InputError(
                f"{where}: the tail is '{rows['tail'][tails.isna()].iloc[0]}'. Give lower or upper."
            )
        rows["tail"] = tails
    return rows
