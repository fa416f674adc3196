"""Read a portfolio's weights, fixed or by date, from a mapping, a frame or a file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.errors import InputError
from tailcast.readers.formats.decoding import as_utf8
from tailcast.readers.formats.delimited import NoTable
from tailcast.readers.formats.detection import from_pandas, read_tables
from tailcast.readers.formats.numbers import decimal_marks, read_numbers
from tailcast.readers.formats.stamps import read_stamps
from tailcast.readers.formats.table import RawTable, distinct
from tailcast.readers.formats.unpacking import contents
from tailcast.readers.holdings.fixed_weights import (
    TOTALS,
    PortfolioWeights,
    from_grid,
    from_pairs,
    is_weight_header,
    name_column,
    read_grid,
    says_percent,
    weight_column,
)
from tailcast.readers.notes import Notes, listing
from tailcast.readers.prices.headings import kinds_of_columns, row_of_names
from tailcast.readers.prices.vocabulary import plain
from tailcast.readers.settings import FileSettings

ROUNDING = 0.02
LARGEST_GROSS = 10


def read_weights(source: Any, notes: Notes) -> PortfolioWeights:
    if isinstance(source, pd.Series) and source.index.nlevels == 1:
        weights = from_pairs([(str(name), x) for name, x in source.items()], "weights")
    elif isinstance(source, Mapping):
        weights = _from_mapping(source, "weights", notes)
    elif isinstance(source, pd.DataFrame | pd.Series):
        weights = _from_table(from_pandas("weights", source), notes)
    elif isinstance(source, str | os.PathLike):
        weights = _from_file(Path(source).expanduser(), notes)
    else:
        raise InputError(
            "weights: give a share for each name, as in {A: 0.6, B: 0.4}, or 'equal', or a file. "
            f"Not {source!r:.60}."
        )
    return PortfolioWeights(_as_shares(weights.shares, notes), weights.dated)


def _from_mapping(source: Mapping[Any, Any], where: str, notes: Notes) -> PortfolioWeights:
    if source and all(isinstance(row, Mapping) for row in source.values()):
        by_date = pd.DataFrame(list(source.values()), index=[str(day) for day in source])
        return _from_table(from_pandas(where, by_date), notes)
    return from_pairs([(str(name), weight) for name, weight in source.items()], where)


def _from_file(path: Path, notes: Notes) -> PortfolioWeights:
    if not path.exists() and not path.suffix:
        raise InputError(f"weights: '{path}' is neither 'equal' nor a file.")
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        return _from_mapping(_mapping_in(path, notes), path.name, notes)
    try:
        tables = read_tables(FileSettings(str(path)), notes, every_sheet=True)
    except NoTable:
        return from_grid(read_grid(path, notes), path.name)
    if len(tables) > 1:
        raise InputError(f"{path.name} holds several tables. Keep only that of the weights.")
    return _from_table(tables[0], notes)


def _mapping_in(path: Path, notes: Notes) -> Mapping[Any, Any]:
    import yaml

    name, data = next(contents(path))
    try:  # the base loader keeps tickers such as ON and 000001 as they are written
        found = yaml.load(bytes(as_utf8(name, data, None, notes)), yaml.BaseLoader)
    except yaml.YAMLError:
        found = None
    if not isinstance(found, Mapping):
        raise InputError(f'{name} holds no mapping of names to weights, such as {{"A": 0.6}}.')
    return found


def _from_table(table: RawTable, notes: Notes) -> PortfolioWeights:
    if not len(table):
        raise InputError(f"{table.name} has no rows.")
    kinds = kinds_of_columns(table)
    headers = row_of_names(table, list(range(len(kinds))))
    if "dates" not in kinds:
        columns = [cells.cast(pa.string()).fill_null("").to_pylist() for cells in table.columns]
        return from_grid([headers, *map(list, zip(*columns, strict=True))], table.name)
    date = kinds.index("dates")
    texts, codes = distinct(table.columns[date])
    table = table.filter(np.array([plain(text) not in TOTALS for text in texts])[codes])
    days = read_stamps(table, date, None, FileSettings(table.name), notes).clock
    positions = [p for p, kind in enumerate(kinds) if p != date and kind != "empty"]
    numeric = [p for p in positions if kinds[p] == "numbers"]
    has_texts = len(numeric) < len(positions)
    is_long = len(positions) > 1 and (
        any(is_weight_header(headers[p]) for p in positions) or (has_texts and len(numeric) == 1)
    )
    if is_long:
        name = name_column(
            headers, positions, [p for p in positions if p not in numeric] or numeric
        )
        numeric = [weight_column(headers, [p for p in numeric if p != name], table.name)]
    else:
        numeric = [p for p in numeric if plain(headers[p]) not in TOTALS]
        if ignored := [headers[p] for p in positions if kinds[p] != "numbers"]:
            notes.add("dropped", f"{listing(ignored)} in {table.name} holds no weights.")
        if not numeric:
            raise InputError(f"{table.name} has no weights. Give a column of them for each name.")
    marks = decimal_marks(table, numeric)
    columns = [read_numbers(table, p, marks[p], f"the weight '{headers[p]}'") for p in numeric]
    values = pd.DataFrame(np.transpose(columns), pd.DatetimeIndex(days).normalize())
    if np.isinf(values).any(axis=None):
        raise InputError(f"{table.name} has an infinite weight. Correct it.")
    undated = values.index.isna() & values.notna().any(axis=1).to_numpy()
    if undated.any():
        raise InputError(f"{table.where(undated.argmax())} has a weight but no date. Correct it.")
    if is_long:
        texts, codes = distinct(table.columns[name])
        values = values.set_index(np.array(texts)[codes], append=True)
        if says_percent(headers[numeric[0]]) and "%" not in "".join(table.sample(numeric[0])):
            values = values / 100
    else:
        values.columns = pd.Index([headers[p] for p in numeric])
    return PortfolioWeights(_by_date(values.dropna(how="all"), table.name), dated=True)


def _by_date(values: pd.DataFrame, where: str) -> pd.DataFrame:
    """One row for each date. A name without a weight on some date is not held then."""
    if values.index.has_duplicates:
        key = values.index[values.index.duplicated()][0]
        day, *name = key if isinstance(key, tuple) else (key,)
        raise InputError(
            f"{where}: {' '.join([*name, f'{day:%Y-%m-%d}'])} appears twice. Keep one."
        )
    if values.index.nlevels == 2:
        values = values[0].unstack(sort=False)
    if not all(values.columns):
        raise InputError(f"{where}: a weight has no name. Head each with the name of its series.")
    return values.fillna(0.0).sort_index()


def _as_shares(weights: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    invested = weights[weights.abs().sum(axis=1) > 0]
    if invested.empty:
        raise InputError("weights: nothing is held. Give a weight other than 0.")
    if np.allclose(invested.sum(axis=1), 100, rtol=ROUNDING):
        notes.add("assumed", "The weights add up to 100, so they were taken as percentages.")
        weights, invested = weights / 100, invested / 100
    gross = invested.abs().sum(axis=1).max()
    if gross > LARGEST_GROSS:
        raise InputError(
            f"weights: without their signs they add up to {gross:,.6g}, so they look like percent "
            "or money. Give shares of the portfolio's value, such as 0.6 or '60%'."
        )
    totals = invested.sum(axis=1)
    if (totals - 1).abs().max() > ROUNDING / 4:
        span = listing(dict.fromkeys(f"{x:.4g}" for x in (totals.min(), totals.max())))
        text = "between " if " and " in span else ""
        notes.add(
            "warning",
            f"The weights add up to {text}{span}, not 1. They were kept as they are, and the rest "
            "is cash that earns and costs nothing.",
        )
    return weights
