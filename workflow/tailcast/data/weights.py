"""A portfolio's weights as people give them: a mapping, a frame or a file, fixed or by date."""

import csv
import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcast.data.notes import Notes, listing
from tailcast.data.panels.headings import header_row, kinds_of_columns, meaning
from tailcast.data.reading.decoding import as_utf8
from tailcast.data.reading.delimited import NoTable
from tailcast.data.reading.formats import from_pandas, read_tables
from tailcast.data.reading.numbers import decimal_marks, parse_number, read_numbers
from tailcast.data.reading.stamps import read_stamps
from tailcast.data.reading.table import Table, distinct
from tailcast.data.reading.unpacking import contents
from tailcast.data.reading.vocabulary import plain
from tailcast.data.settings import FileSettings
from tailcast.errors import InputError

WEIGHT = re.compile(
    r"(pct|target|portfolio)?(weights?|w|allocation|gewicht|权重)(in)?(pct|percent)?"
)
NAME = re.compile(r"name|series|asset|stock|fund|ticker|symbol|code|instrument|security")
TOTALS = ("total", "sum")
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
ROUNDING = 0.02
LARGEST_GROSS = 10

Grid = list[list[str]]


@dataclass(frozen=True, eq=False)
class Weights:
    """Shares of the portfolio's value, a column a name. Unless `dated`, there is one row."""

    shares: pd.DataFrame
    dated: bool


def read_weights(source: Any, notes: Notes) -> Weights:
    if isinstance(source, pd.Series) and source.index.nlevels == 1:
        weights = _fixed([(str(name), x) for name, x in source.items()], "weights")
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
    return Weights(_as_shares(weights.shares, notes), weights.dated)


def _from_mapping(source: Mapping[Any, Any], where: str, notes: Notes) -> Weights:
    if source and all(isinstance(row, Mapping) for row in source.values()):
        by_date = pd.DataFrame(list(source.values()), index=[str(day) for day in source])
        return _from_table(from_pandas(where, by_date), notes)
    return _fixed([(str(name), weight) for name, weight in source.items()], where)


def _fixed(pairs: list[tuple[str, Any]], where: str) -> Weights:
    texts = [weight for _, weight in pairs if isinstance(weight, str)]
    mark = "," if any("," in text for text in texts) else "."
    shares: dict[str, float] = {}
    for name, given in pairs:
        weight = parse_number(given, mark) if isinstance(given, str) else given
        if isinstance(weight, bool) or not isinstance(weight, Real) or not np.isfinite(weight):
            raise InputError(f"{where}: the weight of {name} is {given!r}. Give a number, as 0.25.")
        if name in shares:
            raise InputError(f"{where}: {name} has two weights. Add them up.")
        shares[name] = float(weight)
    return Weights(pd.DataFrame([shares]), dated=False)


def _from_file(path: Path, notes: Notes) -> Weights:
    if not path.exists() and not path.suffix:
        raise InputError(f"weights: '{path}' is neither 'equal' nor a file.")
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        return _from_mapping(_mapping_in(path, notes), path.name, notes)
    try:
        tables = read_tables(FileSettings(str(path)), notes, every_sheet=True)
    except NoTable:
        return _from_grid(_grid(path, notes), path.name)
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


def _grid(path: Path, notes: Notes) -> Grid:
    """The cells of a file without dates, which the reader of prices does not take."""
    name, data = next(contents(path))
    if data[:4] in WORKBOOKS:
        sheet = pd.read_excel(io.BytesIO(data), header=None, dtype=str, engine="calamine")
        rows = sheet.fillna("").to_numpy().tolist()
        if sheet.shape[1] > 1:
            return rows
        lines = [row[0] for row in rows]
    else:
        lines = bytes(as_utf8(name, data, None, notes)).decode().splitlines()
    lines = [line for line in lines if line.strip() and not re.match(r"\s*(#|sep=)", line)]
    for delimiter in "\t;|,:":
        if 2 * sum(delimiter in line for line in lines) > len(lines):
            return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    return [line.rsplit(maxsplit=1) for line in lines]


def _from_grid(grid: Grid, where: str) -> Weights:
    """A row a name, or one row of names over one of weights."""
    rows = [[cell.strip() for cell in row] for row in grid]
    rows = [row for row in rows if sum(map(bool, row)) > 1 or any(map(_is_number, row))] or rows
    if len(rows) == 2 and all(_is_number(cell) for cell in rows[1] if cell):
        is_header = any(WEIGHT.fullmatch(plain(cell)) for cell in rows[0])
        if not is_header and not any("." in cell and _is_number(cell) for cell in rows[0]):
            return _fixed([pair for pair in zip(*rows, strict=False) if pair[0]], where)
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows]
    first = next((n for n, row in enumerate(rows) if any(map(_is_number, row[1:]))), None)
    if first is None:
        raise InputError(f"{where} has no weights. Give a row a series, with its name and weight.")
    filled = [p for p in range(width) if any(row[p] for row in rows[first:])]
    headers = rows[first - 1] if first else [""] * width
    numeric = [p for p in filled[1:] if _is_number(rows[first][p])]
    weight = _weight_column(headers, numeric, where)
    texts = [p for p in filled if not _is_number(rows[first][p])]
    name = _name_column(headers, filled, texts or filled)
    body = [row for row in rows[first:] if plain(row[name]) not in TOTALS]
    weights = _fixed([(row[name], row[weight]) for row in body], where)
    has_signs = any("%" in row[weight] for row in body)
    if _says_percent(headers[weight]) and not has_signs:
        return Weights(weights.shares / 100, dated=False)
    return weights


def _is_number(text: str) -> bool:
    values = (parse_number(text, mark) for mark in ".,")
    return any(value is not None and np.isfinite(value) for value in values)


def _says_percent(header: str) -> bool:
    return bool(re.search("pct|percent", plain(header)))


def _weight_column(headers: list[str], numeric: list[int], where: str) -> int:
    found = [p for p in numeric if WEIGHT.fullmatch(plain(headers[p]))] or numeric
    if len(found) != 1:
        raise InputError(f"{where} has no column that is clearly the weight. Head it `weight`.")
    return found[0]


def _name_column(headers: list[str], positions: list[int], otherwise: list[int]) -> int:
    symbols = [p for p in positions if meaning(headers[p]) == "symbol"]
    names = [p for p in positions if NAME.fullmatch(plain(headers[p]))]
    return (symbols or names or otherwise)[0]


def _from_table(table: Table, notes: Notes) -> Weights:
    if not len(table):
        raise InputError(f"{table.name} has no rows.")
    kinds = kinds_of_columns(table)
    headers = header_row(table, list(range(len(kinds))))
    if "dates" not in kinds:
        columns = [cells.cast(pa.string()).fill_null("").to_pylist() for cells in table.columns]
        return _from_grid([headers, *map(list, zip(*columns, strict=True))], table.name)
    date = kinds.index("dates")
    days = read_stamps(table, date, None, None, notes).clock
    positions = [p for p, kind in enumerate(kinds) if p != date and kind != "empty"]
    numeric = [p for p in positions if kinds[p] == "numbers"]
    is_long = len(positions) > 1 and any(
        kinds[p] == "text" or (WEIGHT.fullmatch(plain(headers[p])) and headers[p] != "W")
        for p in positions
    )
    if is_long:
        name = _name_column(
            headers, positions, [p for p in positions if p not in numeric] or numeric
        )
        numeric = [_weight_column(headers, [p for p in numeric if p != name], table.name)]
    else:
        numeric = [p for p in numeric if plain(headers[p]) not in TOTALS]
    marks = decimal_marks(table, numeric)
    columns = [read_numbers(table, p, marks[p], f"the weight '{headers[p]}'") for p in numeric]
    values = pd.DataFrame(np.transpose(columns), pd.DatetimeIndex(days).normalize())
    if np.isinf(values).any(axis=None):
        raise InputError(f"{table.name} has an infinite weight. Mend it.")
    undated = values.index.isna() & values.notna().any(axis=1).to_numpy()
    if undated.any():
        raise InputError(f"{table.where(undated.argmax())} has a weight but no date. Mend it.")
    if is_long:
        texts, codes = distinct(table.columns[name])
        values = values.set_index(np.array(texts)[codes], append=True)
        if _says_percent(headers[numeric[0]]) and "%" not in "".join(table.sample(numeric[0])):
            values = values / 100
    else:
        values.columns = pd.Index([headers[p] for p in numeric])
    return Weights(_by_date(values.dropna(how="all"), table.name), dated=True)


def _by_date(values: pd.DataFrame, where: str) -> pd.DataFrame:
    """Each date gives the whole portfolio, so a name that it lacks is not held."""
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
