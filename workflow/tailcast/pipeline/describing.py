"""What the data steps record of a series for the later ones."""

from dataclasses import replace

from tailcast.data.market import Market
from tailcast.pipeline.contents import SeriesSummary
from tailcast.rolling.inputs import inventory


def described(summary: SeriesSummary, market: Market) -> SeriesSummary:
    """The summary with all that the schedule and the answer need to know of the market."""
    days = market.daily.index
    return replace(
        summary,
        returns=int(market.daily["return"].count()),
        first=f"{days[0]:%Y-%m-%d}",
        last=f"{days[-1]:%Y-%m-%d}",
        inventory=inventory(market),
        warnings=[str(note) for note in market.notes if note.kind == "warning"],
    )
