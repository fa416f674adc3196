"""Read a series' stored forecasts for evaluation."""

from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from tailcast.evaluation.groups import KEYS, REQUIRED

_TEXT = ["sample", "model", "variant", "tail"]


def past_forecasts(path: Path) -> pd.DataFrame:
    """The rows whose return is known, with the columns that the evaluation reads.

    Text is read as categories, which is several times faster than a string in every row.
    """
    names = pq.read_schema(path).names
    text = [name for name in _TEXT if name in names]
    with pq.ParquetFile(path, read_dictionary=text) as file:
        wanted = [name for name in names if name in (*KEYS, *REQUIRED, "es")]
        table = file.read(wanted, use_threads=False).replace_schema_metadata()
    if not len(table):
        return pd.DataFrame()
    past = table.filter(table["return"].is_valid()).to_pandas(use_threads=False)
    for name in text:  # Results are listed in the order of the categories.
        past[name] = past[name].cat.reorder_categories(sorted(past[name].cat.categories))
    return past
