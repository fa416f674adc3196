"""Returns and measures as decimal log returns and their powers, whatever the file's units."""

import numpy as np

from tailcast.data.notes import Notes
from tailcast.data.reading.columns import Layout
from tailcast.data.reading.table import Table
from tailcast.data.reading.vocabulary import SQUARE_ROOTS, plain
from tailcast.data.settings import POWERS, RETURNS, FileSettings


def in_our_units(
    values: dict[str, np.ndarray],
    table: Table,
    layout: Layout,
    positions: dict[str, int],
    file: FileSettings,
    notes: Notes,
) -> dict[str, np.ndarray]:
    converted = dict(values)
    for name, position in positions.items():
        if name not in POWERS:
            continue
        column, header = values[name], layout.headers[position]
        in_percent = "percent" in file.units or (
            name in RETURNS and "%" in header and "decimal" not in file.units
        )
        if name in file.squared or plain(header) in SQUARE_ROOTS:
            column = column * np.abs(column)
        if in_percent and not any("%" in text for text in table.sample(position)):
            column = column / 100 ** POWERS[name]
        if name in RETURNS and "simple" in file.units:
            with np.errstate(divide="ignore", invalid="ignore"):
                column = np.log1p(column)
        converted[name] = column
    return converted
