"""Parse numbers with either decimal mark, thousands separators, and currency or percent signs."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcast.errors import InputError
from tailcast.readers.formats.calendar_text import tidy
from tailcast.readers.formats.table import RawTable, distinct, is_text

MISSING = re.compile(r"(?i)|[-.?]+|null|none|nan|nat|n[./]?a\.?|nd|<na>|#.*")
CURRENCY = re.compile(r"(?:US|HK|R|A|C)?[$€£¥₹₽₩元]|\b(?:USD|EUR|GBP|CHF|CNY|RMB|JPY|HKD)\b")
NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:\d*|\d{{1,3}}(?:[{group}'’ ]\d{{2,3}})*[{group}'’ ]\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def parse_number(text: str, decimal: str) -> float | None:
    """The number in a cell, NaN if the cell says that there is none, or None if it is no number."""
    text = CURRENCY.sub("", tidy(text)).strip()
    if MISSING.fullmatch(text):
        return np.nan
    text = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text)  # accountants' minus signs
    digits = text.removesuffix("%").strip()
    if not NUMBER[decimal].fullmatch(digits):
        return None
    with suppress(ValueError):
        value = float(re.sub(rf"[^-+eE\d{decimal}]", "", digits).replace(",", "."))
        return value / 100 if text.endswith("%") else value
    return None


def is_number(text: str) -> bool:
    """Whether a cell holds a number, with either decimal mark."""
    values = (parse_number(text, mark) for mark in ".,")
    return any(value is not None and not np.isnan(value) for value in values)


def mostly_numbers(cells: list[str]) -> bool:
    numbers = sum(any(parse_number(text, mark) is not None for mark in ".,") for text in cells)
    return 2 * numbers > len(cells)


def is_numeric(table: RawTable, column: int) -> bool:
    return mostly_numbers([text for text in table.sample(column) if not MISSING.fullmatch(text)])


def decimal_marks(table: RawTable, columns: Iterable[int]) -> dict[int, str]:
    """For each column, the decimal mark with which more of its cells parse as numbers.

    Cells such as 1,234 and 1.234 parse with both marks. For those, the other columns decide.
    """
    samples = {c: table.sample(c) if is_text(table.columns[c]) else [] for c in columns}
    votes = {
        column: sum(_suits(text, ".") - _suits(text, ",") for text in cells)
        for column, cells in samples.items()
    }
    overall = sum(votes.values())
    if not overall:
        cells = [text for column in samples if not votes[column] for text in samples[column]]
        ambiguous = [text for text in cells if re.search(r"\d,\d{3}\b", text)]
        if any(re.fullmatch(r"\d{3}", text) for text in cells):  # 987 beside 1.012
            ambiguous += [text for text in cells if re.fullmatch(r"\d\.\d{3}", text)]
        if ambiguous:
            raise InputError(
                f"{table.name}: in '{ambiguous[0]}' the separator could mark decimals or "
                "thousands, and no other number shows which. "
                'Set `decimal` to "." or ",".'
            )
    return {column: "," if (vote or overall) < 0 else "." for column, vote in votes.items()}


def _suits(text: str, decimal: str) -> bool:
    grouped_zero = re.match(r"-?0[.,]", text) and decimal not in text
    return not grouped_zero and parse_number(text, decimal) is not None


def read_numbers(table: RawTable, column: int, decimal: str, label: str) -> np.ndarray:
    """A column as floats, NaN where it is empty."""
    cells = table.columns[column]
    if not is_text(cells):
        if pa.types.is_temporal(cells.type):
            raise InputError(f"{table.name}: the column for {label} holds dates. Check `columns`.")
        return _cast(cells)
    with suppress(pa.ArrowInvalid):
        if decimal == ".":
            return _cast(cells)
        if not pc.any(pc.match_substring(cells, ".")).as_py():
            return _cast(pc.replace_substring(cells, ",", "."))
    texts, codes = distinct(cells)
    values = [parse_number(text, decimal) for text in texts]
    if None in values:
        wrong = values.index(None)
        raise InputError(
            f"{table.where(np.argmax(codes == wrong))}: {label} is {texts[wrong][:40]!r}, which is "
            f"not a number with the decimal mark '{decimal}'. Correct the cell, or set `decimal`."
        )
    return np.array(values, dtype=float)[codes]


def _cast(cells: pa.ChunkedArray) -> np.ndarray:
    # Chunk by chunk, so that a column of text fails at once rather than at its end.
    parts = [chunk.cast(pa.float64(), safe=False).to_numpy(False) for chunk in cells.chunks]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
