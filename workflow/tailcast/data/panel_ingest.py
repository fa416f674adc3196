"""The first data step for any number of series: read files into each series' prices."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from tailcast.data.ingest import Prices, joined_prices
from tailcast.errors import InputError
from tailcast.readers.formats.detection import from_pandas
from tailcast.readers.notes import Notes, listing
from tailcast.readers.panels.identity import are_one_series, asset_in, daily_summary
from tailcast.readers.panels.parts import SeriesPart, parts_of_files, parts_of_table
from tailcast.readers.settings import SeriesSettings


@dataclass(frozen=True, eq=False)
class Ingested:
    """The series that the files hold, by name, in the files' order.

    Attributes:
        unusable: For each series that could not be read, the reason.
        single: Whether the files are all of one series, just as `ingest` would read them.
    """

    series: dict[str, Prices]
    unusable: dict[str, str]
    single: bool


def ingest_panel(
    settings: SeriesSettings, frame: pd.DataFrame | pd.Series | None = None
) -> Ingested:
    """Read files and folders once, and tell the series in them apart.

    A `frame` takes the place of the settings' one file.

    Raises:
        InputError: If a path does not exist, or if no series can be used.
    """
    if frame is None:
        parts = parts_of_files(settings)
    else:
        file = settings.files[0]
        own_name = frame.name if isinstance(frame, pd.Series) else None
        name, table = str(own_name or "series"), from_pandas(file.path, frame)
        parts = parts_of_table(name, table, file, settings.timezone, Notes())
    regressors = [part for part in parts if part.is_only_regressor]
    assets = [part for part in parts if not part.is_only_regressor] or parts
    if _is_single(assets):
        return Ingested({assets[0].name: _joined(parts, settings)}, {}, single=True)
    series, unusable = {}, {}
    for name, group in _grouped(assets).items():
        try:
            prices = _joined([*group, *regressors], settings)
            _check_moves(prices, group)
            series[name] = prices
        except InputError as problem:
            unusable[name] = str(problem)
    if not series:
        reasons = list(dict.fromkeys(unusable.values()))
        if len(reasons) == 1:
            raise InputError(reasons[0])
        first = [f"{name}: {reason}" for name, reason in unusable.items()][:5]
        raise InputError("\n".join([f"None of the {len(unusable)} series can be used.", *first]))
    return Ingested(series, unusable, single=False)


def _is_single(parts: list[SeriesPart]) -> bool:
    if any(part.is_one_of_many for part in parts):
        return False
    return len(parts) == 1 or (all(part.quotes for part in parts) and _belong_together(parts))


def _belong_together(parts: list[SeriesPart]) -> bool:
    read = [daily_summary(_asset(part), part.quotes) for part in parts if part.quotes]
    return are_one_series(read)


def _asset(part: SeriesPart) -> str:
    if part.is_one_of_many:
        return part.name
    # A series whose files bear only years is named after their folder.
    return asset_in(part.name) or Path(part.file.path).absolute().parent.name


def _grouped(parts: list[SeriesPart]) -> dict[str, list[SeriesPart]]:
    """Group parts into series. Parts are joined if their names match and their prices agree."""
    by_name: dict[str, list[SeriesPart]] = {}
    for part in parts:
        if part.file.symbol and part.quotes and part.quotes.has_symbol:
            part = replace(part, name=part.file.symbol, is_one_of_many=True)
        by_name.setdefault(_asset(part), []).append(part)
    groups: dict[str, list[SeriesPart]] = {}
    for asset, group in by_name.items():
        if len(group) > 1 and _belong_together(group):
            groups[_unused(asset, groups)] = group
            continue
        for part in group:
            is_ambiguous = sum(other.name == part.name for other in group) > 1
            name = f"{part.name} ({part.origin})" if is_ambiguous else part.name
            groups[_unused(name, groups)] = [part]
    return groups


def _unused(name: str, taken: dict[str, list[SeriesPart]]) -> str:
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def _joined(parts: list[SeriesPart], settings: SeriesSettings) -> Prices:
    notes, quotes = Notes(), []
    for part in parts:
        if part.quotes is None:
            raise InputError(part.problem)
        quotes.append(part.quotes)
        notes.extend(note for note in part.notes if note not in notes)
    own = [part for part in parts if not part.is_only_regressor]
    if len({_asset(part).casefold() for part in own}) > 1:
        notes.add(
            "assumed",
            f"{listing((part.origin for part in own), 3)} were joined as one series, since their "
            "prices do not contradict each other. If they are different assets, name each under "
            "`series`.",
        )
    files = tuple(part.file for part in parts)
    return joined_prices(quotes, replace(settings, files=files), notes)


def _check_moves(prices: Prices, parts: list[SeriesPart]) -> None:
    rows = prices.days if prices.bars is None else prices.bars
    values = rows["close" if "close" in rows else "return"].dropna().to_numpy()
    if len(values) < 2:
        raise InputError(f"{parts[0].origin} has only one price for it. Give more days.")
    if values.min() == values.max():
        raise InputError(f"Its price in {parts[0].origin} never changes, so it has no risk.")
