"""Read weights without dates: names and numbers in pairs, in rows or in columns."""

import csv
import io
import math
import re
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from tailcast.errors import InputError
from tailcast.readers.formats.decoding import as_utf8
from tailcast.readers.formats.detection import WORKBOOKS
from tailcast.readers.formats.numbers import MISSING, is_number, parse_number
from tailcast.readers.formats.unpacking import contents
from tailcast.readers.notes import Notes
from tailcast.readers.prices.vocabulary import meaning, plain

WEIGHT = re.compile(r"(pct|target|portfolio)?(weights?|allocation|gewicht|权重)(in)?(pct|percent)?")
NAME = re.compile(r"name|series|asset|stock|fund|ticker|symbol|code|instrument|security")
TOTALS = ("total", "sum")

Grid = list[list[str]]


@dataclass(frozen=True, eq=False)
class PortfolioWeights:
    """Shares of the portfolio's value, one column for each series. One row unless `dated`."""

    shares: pd.DataFrame
    dated: bool


def from_pairs(pairs: list[tuple[str, Any]], where: str) -> PortfolioWeights:
    texts = [weight for _, weight in pairs if isinstance(weight, str)]
    mark = "," if any("," in text for text in texts) else "."
    shares: dict[str, float] = {}
    for name, given in pairs:
        weight = parse_number(given, mark) if isinstance(given, str) else given
        if isinstance(weight, bool) or not isinstance(weight, Real) or not math.isfinite(weight):
            raise InputError(f"{where}: the weight of {name} is {given!r}. Give a number, as 0.25.")
        if name in shares:
            raise InputError(f"{where}: {name} has two weights. Add them up.")
        shares[name] = float(weight)
    return PortfolioWeights(pd.DataFrame([shares]), dated=False)


def read_grid(path: Path, notes: Notes) -> Grid:
    """The cells of a file without dates, which `read_tables` would refuse."""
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


def from_grid(grid: Grid, where: str) -> PortfolioWeights:
    """Read one row for each name, or a row of names above a row of weights.

    An empty cell means that the series is not held.
    """
    width = max(map(len, grid), default=0)
    rows = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in grid]
    rows = [row for row in rows if sum(map(bool, row)) > 1 or any(map(is_number, row))]
    if _run_across(rows):
        return from_pairs([pair for pair in zip(*rows, strict=True) if all(pair)], where)
    headers, body = _under_headers(rows, width)
    filled = [p for p in range(width) if any(row[p] for row in body)]
    numeric = [p for p in filled if any(is_number(row[p]) for row in body)]
    if not numeric or len(filled) < 2:
        raise InputError(f"{where} has no weights. Give a row with a name and a weight per series.")
    name = name_column(headers, filled, [p for p in filled if p not in numeric] or filled)
    weight = weight_column(headers, [p for p in numeric if p != name], where)
    body = [row for row in body if row[weight] and plain(row[name]) not in TOTALS]
    weights = from_pairs([(row[name], row[weight]) for row in body], where)
    if says_percent(headers[weight]) and not any("%" in row[weight] for row in body):
        return PortfolioWeights(weights.shares / 100, dated=False)
    return weights


def _run_across(rows: Grid) -> bool:
    if len(rows) != 2 or not all(is_number(cell) for cell in rows[1] if cell):
        return False
    return not any(is_weight_header(x) or ("." in x and is_number(x)) for x in rows[0])


def _under_headers(rows: Grid, width: int) -> tuple[list[str], Grid]:
    """The row of headers, empty if there is none, and the rows below it."""
    for n, row in enumerate(rows):
        if any(map(is_weight_header, row)):
            return row, rows[n + 1 :]
    # A first row whose weight is mistyped or missing must not pass for headers.
    if rows and not any(re.search(r"\d", x) or (x and MISSING.fullmatch(x)) for x in rows[0]):
        return rows[0], rows[1:]
    return [""] * width, rows


def is_weight_header(text: str) -> bool:
    return bool(WEIGHT.fullmatch(plain(text)))


def says_percent(header: str) -> bool:
    return bool(re.search("pct|percent", plain(header)))


def weight_column(headers: list[str], numeric: list[int], where: str) -> int:
    found = [p for p in numeric if is_weight_header(headers[p])] or numeric
    if len(found) != 1:
        raise InputError(f"{where} has no column that is clearly the weight. Head it `weight`.")
    return found[0]


def name_column(headers: list[str], positions: list[int], otherwise: list[int]) -> int:
    symbols = [p for p in positions if meaning(headers[p]) == "symbol"]
    names = [p for p in positions if NAME.fullmatch(plain(headers[p]))]
    return (symbols or names or otherwise)[0]
