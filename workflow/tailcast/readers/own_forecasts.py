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
from tailcast.readers.formats.table import Table, distinct
from tailcast.readers.notes import Notes
from tailcast.readers.prices.columns import Layout, find_columns
from tailcast.readers.prices.records import dated_rows, numbers
from tailcast.readers.prices.vocabulary import FORECAST_HEADERS
from tailcast.readers.settings import FileSettings, SeriesSettings

SETTINGS = ("date_order", "date_origin", "decimal", "encoding", "sheet")
TAILS = {
    **dict.fromkeys(["lower", "left", "long", ""], "lower"),
    **dict.fromkeys(["upper", "right", "short"], "upper"),
}
LARGEST_TYPICAL_VAR = 0.5
LEVEL_IN_HEADER = re.compile(
    r"(?i)(?P<name>var|es)[ _(]*(?P<level>\d\d?(?:[.,]\d+)?) ?(?P<percent>%)?\)?(?: ?\(%\))?"
)

logger = logging.getLogger("tailcast")


def read_own_forecasts(path: str | os.PathLike[str], **settings: Any) -> pd.DataFrame:
    """Read `date`, `level` and `var`, and `es`, `model` and `tail` where the file has them.

    The date is the day forecast, the level a tail probability, and VaR and ES are positive losses
    in decimal returns. `settings` are those of `SETTINGS`, as for a price file.
    """
    if unknown := sorted(settings.keys() - SETTINGS):
        hint = suggestion(unknown[0], SETTINGS)
        raise InputError(f"own forecasts: unknown setting '{unknown[0]}'. {hint}")
    file = SeriesSettings.parse({"files": path, **settings}, "own forecasts").files[0]
    notes = Notes()
    rows = pd.concat([_read(table, file, notes) for table in read_tables(file, notes)])
    keys = [name for name in ("model", "tail", "date", "level") if name in rows]
    rows = rows.drop_duplicates()
    if (repeated := rows.duplicated(keys)).any():
        twice = rows[repeated]
        raise InputError(
            f"{twice.index[0]}: a duplicate of {twice['date'].iloc[0]:%Y-%m-%d} at level "
            f"{twice['level'].iloc[0]:g}, with other values. Keep one row, or tell them apart in "
            "a `model` or `tail` column."
        )
    for note in notes:
        logger.warning("%s", note)
    return rows.sort_values(keys, ignore_index=True)


def _read(table: Table, file: FileSettings, notes: Notes) -> pd.DataFrame:
    """One table's forecasts, indexed by where each row stands, for messages."""
    layout = find_columns(table, FORECAST_HEADERS, file)
    if not any(layout.headers) and len(layout.headers) == 3 and layout.positions == {"date": 0}:
        layout = Layout(["date", "level", "var"], {"date": 0, "level": 1, "var": 2})
    if "forecast_date" in layout.positions:
        layout.positions["date"] = layout.positions["forecast_date"]
    columns = _columns_by_level(table, layout)
    table, stamps = dated_rows(table, layout, file, notes)
    rows = pd.DataFrame(
        {"date": pd.DatetimeIndex(stamps.clock).normalize()},
        index=[table.where(row) for row in range(len(table))],
    )
    shared = {n: p for n, p in layout.positions.items() if n in ("level", "confidence", "horizon")}
    given = numbers(table, layout, shared, file)
    if (longer := given.get("horizon", np.ones(len(table))) > 1).any():
        raise InputError(
            f"{table.where(longer.argmax())}: the horizon is over one day. Give one-day VaR only."
        )
    if "level" not in given and "confidence" in given:
        given["level"] = _tail_probability(given["confidence"])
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
        "dropped", f"Rows of {table.name} without a VaR.", rows["date"][empty.to_numpy()]
    )
    if empty.all():
        raise InputError(f"{table.name} has no row with a VaR.")
    return _checked(table.name, rows[~empty])


def _columns_by_level(table: Table, layout: Layout) -> dict[float | None, dict[str, int]]:
    """Where VaR and ES stand: for each level in headers like VaR99, or for a column of levels."""
    if "var" in layout.positions and layout.positions.keys() & {"level", "confidence"}:
        return {None: {n: p for n, p in layout.positions.items() if n in ("var", "es")}}
    columns: dict[float | None, dict[str, int]] = {}
    for position, header in enumerate(layout.headers):
        if match := LEVEL_IN_HEADER.fullmatch(header.strip()):
            number = float(match["level"].replace(",", "."))
            if match["percent"] and number < 1:
                number /= 100
            # VaR1 or VaR10 could as well give a horizon in days.
            if match["percent"] or not 1 <= number < 50:
                level = round(float(_tail_probability(np.array(number))), 12)
                columns.setdefault(level, {})[match["name"].lower()] = position
    if not columns or not all("var" in positions for positions in columns.values()):
        raise InputError(
            f"{table.name} has no column '{'level' if 'var' in layout.positions else 'var'}' among "
            f"{layout.describe()}. Give a row for each day and level, under the headers date, "
            "level and var; or a column for each level, headed as in VaR 99%."
        )
    return columns


def _tail_probability(confidence: np.ndarray) -> np.ndarray:
    """0.01 from any of 99, 0.99, 1 and 0.01."""
    share = np.where(confidence >= 1, confidence / 100, confidence)
    return np.minimum(share, 1 - share)


def _losses(
    table: Table, layout: Layout, positions: dict[str, int], file: FileSettings
) -> dict[str, np.ndarray]:
    """As decimals, also under a header such as VaR (%)."""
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
