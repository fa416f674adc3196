"""How often a column dated a day early is moved back, and how often an honest one is moved.

Run as `python benchmarks/look_ahead.py`, with TAILCAST_DATA set to the folder of the files
of `world` and `public`. Stretches of each series stand for shorter files.
"""

import logging
import os
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import yaml

import tailcast
from tailcast.data.look_ahead import without_look_ahead
from tailcast.readers.notes import Notes

DATASETS = Path(__file__).parents[1] / "workflow" / "datasets"
NO_READ_SETTINGS = ("files", "label", "class", "symbols")


def located(entry):
    if isinstance(entry, dict):
        return {**entry, "path": located(entry["path"])}
    return next(Path(os.environ["TAILCAST_DATA"]).rglob(entry))


def real_series() -> Iterator[pd.DataFrame]:
    for dataset in ("world", "public"):
        for entry in yaml.safe_load((DATASETS / f"{dataset}.yaml").read_text())["series"].values():
            settings = {key: entry[key] for key in entry if key not in NO_READ_SETTINGS}
            if "price" not in str(entry["files"]) and "price" not in settings:
                yield tailcast.load(list(map(located, entry["files"])), **settings).daily


def outcomes(daily: pd.DataFrame, columns: list[str]) -> Iterator[dict]:
    days = daily[["close", *columns]].loc[slice(*daily[columns[0]].dropna().index[[0, -1]])]
    for label, length in (("250", 250), ("1,000", 1000), ("all", len(days))):
        for first in range(0, len(days) - length + 1, length):
            honest = days[first : first + length]
            mended = without_look_ahead(honest.assign(**honest[columns].shift(-1)), Notes())
            yield {
                "column": columns[0],
                "days": label,
                "stretches": 1,
                "restored": mended[1:].equals(honest[1:]),
                "honest moved": not without_look_ahead(honest, Notes()).equals(honest),
            }


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    rows = [
        row
        for daily in real_series()
        for columns in (["high", "low"], ["rv"])
        if columns[0] in daily
        for row in outcomes(daily, columns)
    ]
    print(pd.DataFrame(rows).groupby(["column", "days"]).sum())
