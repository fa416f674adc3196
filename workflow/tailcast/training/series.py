"""The series that the learned model is trained on."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import tailcast
from tailcast.data.market import Market
from tailcast.data.realized import realized_measures
from tailcast.data.sampling import sample_returns
from tailcast.models.learned import LAST_TRAINING_DAY
from tailcast.pipeline.datasets import read_data_set
from tailcast.pipeline.ingesting import ingest_sources
from tailcast.readers.download import fetch
from tailcast.rolling.history import History
from tailcast.rolling.inputs import Inputs

# skfolio offers these for tests and examples only, so nothing that is shipped may depend on them.
NOT_FOR_TRAINING = ("us_stocks", "uk_stocks")
FEWEST_DAYS = 500


@dataclass(frozen=True)
class TrainingSeries:
    name: str
    asset_class: str
    market: Market

    @property
    def history(self) -> History:
        return Inputs(self.market).daily

    @property
    def has_measures(self) -> bool:
        return any(name in self.market.daily for name in ("high", "rv"))

    def closes_alone(self) -> "TrainingSeries":
        return TrainingSeries(
            self.name, self.asset_class, Market(self.market.daily[["close", "return"]])
        )


def read_world(without: Collection[str] = ()) -> list[TrainingSeries]:
    """The data set `world`, as the workflow fetches and reads it, less some of its sources."""
    with TemporaryDirectory() as raw:
        world = read_data_set(_data_set_file(), raw)
        sources = [source for source in world.sources if source.name not in without]
        for path in {Path(path) for source in sources for path in source.paths}:
            pinned = world.downloads[path.name]
            fetch(path.name, pinned["url"], pinned["sha256"], path)
        return [
            TrainingSeries(
                entry.name,
                world.describe(entry.name).asset_class,
                realized_measures(sample_returns(prices, entry.minutes)),
            )
            for entry, prices in ingest_sources(sources, {}, False, {})
        ]


def training_series() -> list[TrainingSeries]:
    """Up to the last training day. A series with measures comes twice: also as closes alone."""
    chosen = []
    for whole in read_world(without=NOT_FOR_TRAINING):
        daily = whole.market.daily.loc[: pd.Timestamp(LAST_TRAINING_DAY)]
        if len(daily) >= FEWEST_DAYS:
            series = TrainingSeries(whole.name, whole.asset_class, Market(daily))
            chosen += [series.closes_alone(), series] if series.has_measures else [series]
    return chosen


def _data_set_file() -> Path:
    """In an installed package, or else in the repository."""
    package = Path(tailcast.__file__).parent
    installed = package / "_workflow/workflow/datasets/world.yaml"
    return installed if installed.exists() else package.parent / "datasets/world.yaml"
