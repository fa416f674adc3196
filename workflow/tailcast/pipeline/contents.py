"""What a group of files turned out to hold. The data steps write it, and the Snakefile reads it."""

import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Self

from tailcast.rolling.inventory import Inventory

PORTFOLIO = "portfolio"  # the name of the one series that `weights` makes


@dataclass(frozen=True)
class SeriesSummary:
    """One series. `ingest` fills in the first five fields, and `realized_measures` the rest."""

    name: str
    key: str
    checksums: list[list[str]]  # the name and SHA-256 of each of its files
    bars: int = 0
    minutes: int = 5  # between the intraday returns to sample
    returns: int = 0
    first: str = ""
    last: str = ""
    inventory: Inventory = field(default_factory=Inventory)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Contents:
    series: list[SeriesSummary]
    unusable: dict[str, str]  # each with its reason

    def write(self, path: str | Path) -> None:
        Path(path).write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def read(cls, path: str | Path) -> Self:
        plain = json.loads(Path(path).read_text(encoding="utf-8"))
        names = {each.name for each in fields(SeriesSummary)}
        series = []
        for each in plain["series"]:
            # A dry run may read what an earlier version wrote, with other keys.
            known = {name: value for name, value in each.items() if name in names}
            series.append(SeriesSummary(**{**known, "inventory": Inventory(**each["inventory"])}))
        return cls(series, plain["unusable"])
