"""Read a group's sources, one after the other."""

from collections.abc import Iterable, Iterator, Mapping

from tailcast.data.ingest import Prices, ingest
from tailcast.data.panel_ingest import ingest_panel
from tailcast.errors import InputError, suggestion
from tailcast.pipeline.contents import SeriesSummary
from tailcast.pipeline.names import series_keys, stem
from tailcast.pipeline.settings import Source
from tailcast.pipeline.user_files import checksums
from tailcast.readers.settings import SeriesSettings


def ingest_sources(
    sources: Iterable[Source], keys: Mapping[str, str], lenient: bool, unusable: dict[str, str]
) -> Iterator[tuple[SeriesSummary, Prices]]:
    """Each series that can be read. Others join `unusable`; a whole source only if `lenient`."""
    for source in sources:
        settings = SeriesSettings.parse(source.reading)
        try:
            series = _series(source, settings, unusable)
        except InputError as error:
            if not lenient:
                raise
            unusable[source.name] = str(error)
            continue
        known = keys if set(series) <= set(keys) else series_keys(series)
        files = checksums(source.paths)
        by_stem = {stem(pair[0]): [pair] for pair in files} if len(series) > 1 else {}
        for name, prices in series.items():
            bars = 0 if prices.bars is None else len(prices.bars)
            yield (
                SeriesSummary(name, known[name], by_stem.get(name, files), bars, settings.minutes),
                prices,
            )


def _series(
    source: Source, settings: SeriesSettings, unusable: dict[str, str]
) -> dict[str, Prices]:
    if not source.many:
        return {source.name: ingest(settings)}
    found = ingest_panel(settings)
    if found.single:
        return {source.name: next(iter(found.series.values()))}
    if not source.picks:
        unusable |= found.unusable
        return found.series
    for symbol in source.picks.values():
        if symbol not in found.series:
            reason = found.unusable.get(symbol, suggestion(symbol, found.series))
            raise InputError(f"{source.paths[0]} has no usable series {symbol!r}. {reason}")
    return {name: found.series[symbol] for name, symbol in source.picks.items()}
