"""The names of a study's large result files. Standard library only: the Snakefile imports this."""

from collections.abc import Sequence
from pathlib import Path

from tailcast.errors import InputError

FORMATS = ("csv", "parquet")
# Each large table, with the step of the workflow that writes its rows for one series.
LARGE_TABLES = {
    "forecasts": "forecasts",
    "backtests": "backtests",
    "mcs": "mcs",
    "diebold_mariano": "pairs",
}


def file_names(formats: Sequence[str]) -> list[str]:
    return [f"{table}.{suffix}" for table in LARGE_TABLES for suffix in formats]


def other_file_names(formats: Sequence[str]) -> list[str]:
    """Those of the formats that a run does not write."""
    return file_names([suffix for suffix in FORMATS if suffix not in formats])


def refuse_other_format(name: str, formats: Sequence[str]) -> None:
    wanted = Path(name).suffix.removeprefix(".")
    raise InputError(
        f"This run does not write {name}, because `formats` is [{', '.join(formats)}]. "
        f'Add --config "formats=[{wanted}]", or "formats=[{", ".join(FORMATS)}]" for both.'
    )
