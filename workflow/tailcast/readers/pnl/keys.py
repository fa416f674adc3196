"""The columns of a long P&L table that say which desk, model, level or measure a row is for."""

import re
import unicodedata

import numpy as np

from tailcast.errors import InputError
from tailcast.readers.formats.numbers import is_numeric, parse_number
from tailcast.readers.formats.table import RawTable, distinct
from tailcast.readers.notes import Notes
from tailcast.readers.pnl.heading import KEY_HEADERS
from tailcast.readers.pnl.settings import ColumnChoice, PnlSettings
from tailcast.readers.prices.columns import Layout, no_column
from tailcast.readers.var_headers import PNL, RISK, level_in, read_header, tail_probability

_TESTED = {
    "horizon": (r"|1([.,]0+)?[ -]?(d|day)?|daily", "one day"),
    "tail": ("|lower|left|loss", "the lower tail"),
}


def position_of(table: RawTable, layout: Layout, choice: ColumnChoice) -> int:
    position = layout.locate(choice.theirs)
    if position is None:
        raise no_column(table, layout, choice.ours, choice.theirs)
    return position


def key_columns(
    table: RawTable, layout: Layout, settings: PnlSettings, dates_repeat: bool, notes: Notes
) -> dict[str, list[int]]:
    """The positions of the columns that say which desk, model, level or measure a row is for."""
    keys = {
        name: [position_of(table, layout, choice) for choice in settings.chosen(name)]
        for name in KEY_HEADERS.names
    }
    taken = {*layout.positions.values(), *(position_of(table, layout, c) for c in settings.columns)}
    unknown_text = []
    for position, header in enumerate(layout.headers):
        if position in taken:
            continue
        name = KEY_HEADERS.meaning(header)
        texts = set(distinct(table.columns[position])[0])
        is_text = not is_numeric(table, position) and "" not in texts
        if name in ("", "measure"):
            # A column headed Type or Name may hold measures, or desks, or neither.
            names_measures = is_text and len(texts) < 100 and _are_measures(texts)
            if names_measures and dates_repeat and not settings.chosen("measure"):
                keys["measure"].append(position)
            elif is_text and 1 < len(texts) <= len(table) / 5:
                unknown_text.append(position)
        elif not settings.chosen(name):
            keys[name].append(position)
    if dates_repeat and len(unknown_text) == 1 and not keys["desk"]:
        keys["desk"] = unknown_text
        notes.add("assumed", f"{layout.label(unknown_text[0])} in {table.name} names the desk.")
    for position in keys["desk"]:
        if "" in (texts := set(distinct(table.columns[position])[0])) and len(texts) > 1:
            label = layout.label(position)
            notes.add("assumed", f"An empty cell under {label} repeats the name above it.")
    return keys


def _are_measures(texts: set[str]) -> bool:
    return sum(read_header(text).measure in PNL + RISK for text in texts) >= min(2, len(texts))


def texts_of(table: RawTable, positions: list[int], merged: bool = False) -> np.ndarray:
    """Join the cells of these columns row by row. A constant column is left out.

    With `merged`, an empty cell repeats the one above, as when a spreadsheet's cells are merged.
    """
    columns = []
    for position in positions:
        texts, codes = distinct(table.columns[position])
        tidy = [" ".join(unicodedata.normalize("NFC", text).split()) for text in texts]
        # A desk typed once as RATES is still Rates.
        spelling: dict[str, str] = {}
        for code in np.argsort(-np.bincount(codes), kind="stable"):
            spelling.setdefault(tidy[code].casefold(), tidy[code])
        if merged:
            filled = np.array([bool(text) for text in tidy])[codes]
            codes = codes[np.maximum.accumulate(filled * np.arange(len(codes)))]
        columns.append(np.array([spelling[text.casefold()] for text in tidy], dtype=object)[codes])
    varying = [column for column in columns if len(set(column)) > 1] or columns[-1:]
    if not varying:
        return np.full(len(table), "", dtype=object)
    joined = varying[0]
    for column in varying[1:]:
        joined = joined + " / " + column
    return joined


def levels_of(table: RawTable, layout: Layout, positions: list[int]) -> np.ndarray:
    if not positions:
        return np.full(len(table), np.nan)
    texts, codes = distinct(table.columns[positions[0]])
    levels = []
    for code, text in enumerate(texts):
        number = parse_number(text.replace(",", "."), ".")
        level = level_in(text)[0] if number is None else tail_probability(number)
        if level is None or level <= 0:
            raise InputError(
                f"{table.where(np.argmax(codes == code))}: {layout.label(positions[0])} is "
                f"'{text[:40]}', which is not a level. Write 99%, 0.99 or 0.01."
            )
        levels.append(level)
    return np.array(levels)[codes]


def rows_to_test(table: RawTable, keys: dict[str, list[int]], notes: Notes) -> np.ndarray:
    """Which rows are for one-day losses, if the table has a column of horizons or tails."""
    keep = np.ones(len(table), dtype=bool)
    for name, (pattern, wanted) in _TESTED.items():
        if keys[name]:
            texts, codes = distinct(table.columns[keys[name][0]])
            fits = np.array([bool(re.fullmatch(pattern, text.lower())) for text in texts])
            if not fits.any():
                raise InputError(
                    f"{table.where(0)}: the {name} is '{texts[codes[0]]}'. Daily P&L is tested "
                    f"against the VaR of {wanted}: give that."
                )
            if not fits.all():
                text = f"Rows of {table.name} that are not for {wanted} were left out."
                notes.add("dropped", text)
            keep &= fits[codes]
    return keep
