"""The cells of one series, cut out of a table of many."""

from dataclasses import dataclass

from tailcast.readers.formats.table import RawTable
from tailcast.readers.settings import FileSettings


@dataclass(frozen=True, eq=False)
class SeriesTable:
    """The cells of one series, and the settings with which to read them."""

    symbol: str
    table: RawTable
    file: FileSettings
