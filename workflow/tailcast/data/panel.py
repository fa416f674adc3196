"""Many series by name, and the reasons why others were left out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from tailcast.data.market import Market
from tailcast.readers.notes import listing


@dataclass(frozen=True, eq=False, repr=False)
class Panel(Mapping[str, Market]):
    """A mapping from each series' name to its `Market`.

    Attributes:
        unusable: For each series that the files hold but the mapping lacks, the reason.
    """

    markets: dict[str, Market]
    unusable: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Market:
        if name in self.unusable:
            raise KeyError(f"{name} cannot be used. {self.unusable[name]}")
        return self.markets[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.markets)

    def __len__(self) -> int:
        return len(self.markets)

    def __repr__(self) -> str:
        text = f"{len(self):,} series, {listing(self.markets, 5)}"
        if self.unusable:
            text += f"; unusable: {listing(self.unusable, 5)}"
        return f"<Panel: {text}>"
