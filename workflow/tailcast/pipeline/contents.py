"""What a group of files turned out to hold. The data steps write it, and the Snakefile reads it."""

import json
from dataclasses import asdict, dataclass, field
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
    digest: str = ""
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
        series = []
        for each in plain["series"]:
            if "doubts" in each:  # a dry run reads what version 0.2 wrote
                each["warnings"] = each.pop("doubts")
            series.append(SeriesSummary(**{**each, "inventory": Inventory(**each["inventory"])}))
        return cls(series, plain["unusable"])
