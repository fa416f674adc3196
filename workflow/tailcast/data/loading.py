"""`tailcast.load`: the workflow's three data steps in one call."""

import logging
from collections.abc import Iterator
from typing import Any

import pandas as pd

from tailcast.data.ingest import ingest, ingest_frame
from tailcast.data.market import Market
from tailcast.data.realized import realized_measures
from tailcast.data.sampling import sample_returns
from tailcast.errors import InputError
from tailcast.readers.settings import SeriesSettings

logger = logging.getLogger("tailcast")


def load(source: Any, **keywords: Any) -> Market:
    """Read daily closes, intraday bars or realized measures.

    Args:
        source: A path, a list of paths or of mappings with `path` and per-file settings, or a
            pandas DataFrame or Series.
        **keywords: The settings of a series, such as `start`, `timezone`, `session` or `columns`.
            Most files need none.

    Returns:
        The series. Its `notes` say what was read, assumed and dropped; those on dropped or
        suspect data are also logged as warnings.

    Raises:
        InputError: If a file or setting is wrong or ambiguous. The message gives the remedy.
    """
    if "files" in keywords:
        raise InputError("load: give the files as the first argument, not as `files`.")
    if isinstance(source, pd.DataFrame | pd.Series):
        name = f"the {type(source).__name__}"
        settings = SeriesSettings.parse({"files": name, **keywords}, "load")
        prices = ingest_frame(source, settings)
    else:
        files = list(source) if isinstance(source, Iterator) else source
        settings = SeriesSettings.parse({"files": files, **keywords}, "load")
        prices = ingest(settings)
    market = realized_measures(sample_returns(prices, settings.minutes))
    for note in market.notes:
        if note.kind in ("dropped", "warning"):
            logger.warning("%s", note)
    return market
