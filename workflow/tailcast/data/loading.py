"""`tailcast.load` and `tailcast.load_panel`: the workflow's three data steps in one call."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from tailcast.data.ingest import ingest
from tailcast.data.market import Market
from tailcast.data.panel import Panel
from tailcast.data.panel_ingest import ingest_panel
from tailcast.data.realized import realized_measures
from tailcast.data.sampling import sample_returns
from tailcast.errors import InputError
from tailcast.readers.notes import listing, log_problems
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
    settings, frame = _settings_and_frame(source, keywords, "load")
    market = realized_measures(sample_returns(ingest(settings, frame), settings.minutes))
    log_problems(market.notes)
    return market


def load_panel(source: Any, **keywords: Any) -> Panel:
    """Read many series, which may differ in span and calendar.

    Args:
        source: A wide or long file, a folder, a list of those, a DataFrame, or a mapping from
            each series' name to anything that `load` takes.
        **keywords: The settings of `load`, for every series. Most files need none.

    Returns:
        A mapping from name to series. Its `unusable` gives the reason for each series that was
        left out. Those reasons, and which series have warnings, are also logged.

    Raises:
        InputError: If a path or setting is wrong, or if no series can be used.
    """
    if isinstance(source, Mapping) and "path" not in source:
        panel = _by_name(source, keywords)
    else:
        panel = _read_panel(source, keywords)
    for name, reason in panel.unusable.items():
        logger.warning("%s was left out. %s", name, reason)
    for kind, text in (("dropped", "Data was dropped from"), ("warning", "There are warnings on")):
        names = [name for name in panel if any(note.kind == kind for note in panel[name].notes)]
        if names:
            logger.warning("%s %s. See the `notes` of each.", text, listing(names, 8))
    return panel


def _settings_and_frame(
    source: Any, keywords: dict[str, Any], caller: str
) -> tuple[SeriesSettings, pd.DataFrame | pd.Series | None]:
    """The checked settings, and the source itself if it is in memory rather than in files."""
    if "files" in keywords:
        raise InputError(f"{caller}: give the files as the first argument, not as `files`.")
    if isinstance(source, pd.DataFrame | pd.Series):
        name = f"the {type(source).__name__}"
        return SeriesSettings.parse({"files": name, **keywords}, caller), source
    files = list(source) if isinstance(source, Iterator) else source
    return SeriesSettings.parse({"files": files, **keywords}, caller), None


def _read_panel(source: Any, keywords: dict[str, Any]) -> Panel:
    settings, frame = _settings_and_frame(source, keywords, "load_panel")
    ingested = ingest_panel(settings, frame)
    markets, unusable = {}, dict(ingested.unusable)
    for name, prices in ingested.series.items():
        try:
            markets[name] = realized_measures(sample_returns(prices, settings.minutes))
        except InputError as problem:
            unusable[name] = str(problem)
    return _checked(Panel(markets, unusable))


def _by_name(sources: Mapping[Any, Any], keywords: dict[str, Any]) -> Panel:
    _settings_and_frame("any", keywords, "load_panel")  # a wrong key stops all
    markets, unusable = {}, {}
    for name, source in sources.items():
        try:
            markets[str(name)] = _one_series(source, keywords)
        except InputError as problem:
            unusable[str(name)] = str(problem)
    return _checked(Panel(markets, unusable))


def _one_series(source: Any, keywords: dict[str, Any]) -> Market:
    if isinstance(source, Market):
        return source
    found = _read_panel(source, keywords)
    names = [*found, *found.unusable]
    if len(names) > 1:
        raise InputError(f"Its source holds {listing(names, 5)}. Give one series for each name.")
    return found[names[0]]


def _checked(panel: Panel) -> Panel:
    if not panel:
        reasons = [f"{name}: {reason}" for name, reason in panel.unusable.items()]
        raise InputError("\n".join(["load_panel: there is no series to use.", *reasons[:5]]))
    return panel
