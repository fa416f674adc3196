"""The results of a validation, gathered by VaR for the answer, the tables and the figures."""

import re
import unicodedata
from dataclasses import dataclass

import pandas as pd

from tailcast.evaluation.backtests.regulation import ZONES
from tailcast.evaluation.backtests.validation import VAR, Validation
from tailcast.readers.pnl.ledger import confidence

SHADES = {"green": "good", "yellow": "caution", "red": "bad"}


@dataclass(frozen=True, eq=False)
class VarRecord:
    """One VaR on its last day, with the rows of each frame that concern it."""

    desk: str
    model: str
    level: float
    date: pd.Timestamp
    days: int  # in the window
    count: int  # of exceptions in it
    by_kind: dict[str, int]
    zone: str
    basel: float
    frtb: float
    limit: int | None
    rows: pd.DataFrame  # of the ledger
    traffic_light: pd.DataFrame
    exceptions: pd.DataFrame
    backtests: pd.DataFrame

    @property
    def owner(self) -> str:
        return ", ".join(filter(None, [self.desk, self.model]))

    @property
    def name(self) -> str:
        """'99% VaR', or 'Rates, HS, 99% VaR'."""
        return ", ".join(filter(None, [self.owner, f"{confidence(self.level)} VaR"]))

    @property
    def over_limit(self) -> bool:
        return self.limit is not None and self.count > self.limit

    @property
    def severity(self) -> tuple[int, bool, float]:
        """A key for sorting VaRs, in which larger is worse."""
        return ZONES.index(self.zone), self.over_limit, self.count / (self.days * self.level)


@dataclass(frozen=True)
class Section:
    """A desk's model at all its levels."""

    key: str  # in the names of files and links
    title: str
    records: list[VarRecord]

    @property
    def worst(self) -> VarRecord:
        return max(self.records, key=lambda record: record.severity)


def sections(validation: Validation) -> list[Section]:
    """A section for each desk and model, in the order of the file."""
    frames = (
        validation.ledger.rows, validation.traffic_light, validation.exceptions,
        validation.backtests,
    )  # fmt: skip
    parts = [dict(list(frame.groupby(VAR, sort=False))) for frame in frames]
    owners: dict[tuple[str, str], list[VarRecord]] = {}
    for row in validation.summary.itertuples():
        key = (row.desk, row.model, row.level)
        rows, light, exceptions, backtests = (
            part.get(key, frame[:0]) for part, frame in zip(parts, frames, strict=True)
        )
        record = VarRecord(
            desk=row.desk,
            model=row.model,
            level=row.level,
            date=row.date,
            days=row.days,
            count=row.exceptions,
            by_kind={kind: int(getattr(row, kind)) for kind in rows["kind"].unique()},
            zone=row.zone,
            basel=row.basel_multiplier,
            frtb=row.frtb_multiplier,
            limit=None if pd.isna(row.desk_limit) else int(row.desk_limit),
            rows=rows,
            traffic_light=light,
            exceptions=exceptions,
            backtests=backtests,
        )
        owners.setdefault(key[:2], []).append(record)
    return [
        Section(_key(number, records[0].owner), records[0].owner or "In detail", records)
        for number, records in enumerate(owners.values(), start=1)
    ]


def _key(number: int, name: str) -> str:
    """A key that is safe in a file name. The number keeps similar names apart."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return "_".join([str(number), *re.findall("[a-z0-9]+", letters[:40])])
