"""A user's own VaR forecasts, from a file of date, level and VaR."""

import logging
import os
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from tailcast.data.notes import Notes
from tailcast.data.reading.columns import Layout, find_columns
from tailcast.data.reading.formats import read_tables
from tailcast.data.reading.records import dated_rows, numbers
from tailcast.data.reading.table import Table, distinct
from tailcast.data.reading.vocabulary import FORECAST_HEADERS
from tailcast.data.settings import FileSettings, SeriesSettings
from tailcast.errors import InputError, check_level, suggestion

SETTINGS = ("date_order", "decimal", "encoding", "sheet")
TAILS = {"lower": "lower", "left": "lower", "long": "lower", "": "lower"}
TAILS |= {"upper": "upper", "right": "upper", "short": "upper"}
LARGEST_TYPICAL_VAR = 0.5

logger = logging.getLogger("tailcast")


def read_own_forecasts(path: str | os.PathLike[str], **settings: Any) -> pd.DataFrame:
    """Read `date`, `level` and `var`, and `es`, `model` and `tail` where the file has them.

    The date is the day forecast, the level a tail probability, and VaR and ES are positive losses
    in decimal returns. `settings` are those of `SETTINGS`, as for a price file.
    """
    for key in settings.keys() - SETTINGS:
        raise InputError(f"own forecasts: unknown setting '{key}'. {suggestion(key, SETTINGS)}")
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
    for name in ("level", "var"):
        if name not in layout.positions:
            raise InputError(
                f"{table.name} has no column '{name}' among {layout.describe()}. Give a row for "
                "each day and level, under the headers date, level and var."
            )
    table, stamps = dated_rows(table, layout, file, notes)
    numeric: dict[str, int] = {
        name: layout.positions[name] for name in ("level", "var", "es") if name in layout.positions
    }
    rows = pd.DataFrame(
        {"date": pd.DatetimeIndex(stamps.clock).normalize()}
        | numbers(table, layout, numeric, file),
        index=[table.where(row) for row in range(len(table))],
    )
    for name in ("model", "tail"):
        if name in layout.positions:
            texts, codes = distinct(table.columns[layout.positions[name]])
            words = [" ".join(unicodedata.normalize("NFC", text).split()) for text in texts]
            rows[name] = np.array(words, dtype=str)[codes]
    empty = rows["var"].isna()
    notes.add_if_any("dropped", f"Rows of {table.name} without a VaR.", rows["date"][empty])
    if empty.all():
        raise InputError(f"{table.name} has no row with a VaR.")
    return _checked(table.name, rows[~empty])


def _checked(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    if (blank := rows["level"].isna()).any():
        raise InputError(f"{blank.idxmax()}: the level is missing. Give 0.01 for the 1% VaR.")
    for where, level in rows["level"].drop_duplicates().items():
        check_level(level, f"{where}, level")
    rows["level"] = rows["level"].round(12)  # 1 - 0.99 is not quite 0.01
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
            raise InputError(f"{where}: the tail is '{rows['tail'][where]}'. Give lower or upper.")
        rows["tail"] = tails
    return rows
