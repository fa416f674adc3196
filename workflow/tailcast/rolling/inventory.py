"""What a series has to offer, and so which models it can feed. Standard library only."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tailcast.rolling.model import Model


@dataclass(frozen=True)
class Inventory:
    measures: Mapping[str, int] = field(default_factory=dict)  # the days on which each is known
    minutes: int | None = None  # the length of its intraday returns, if it has any
    regressor: bool = False
    assets: int = 0  # of a portfolio
    unpriced: str = ""  # an asset that lacks a price on some of the portfolio's days

    def obstacle(self, model: Model) -> str | None:
        """Why the series cannot feed the model, if it cannot."""
        if model.portfolio and not self.assets:
            return "needs a portfolio, and this is a single series"
        if model.portfolio and self.unpriced:
            return f"needs every asset's price on all the portfolio's days, unlike {self.unpriced}"
        if model.regressor and not self.regressor:
            return "needs a `regressor` column, which the series lacks"
        if model.slot_minutes:
            if self.minutes is None:
                return "needs intraday bars, which the series lacks"
            if model.slot_minutes % self.minutes:
                return f"needs {model.inputs}, and the series has {self.minutes}-minute returns"
        if not model.needs:
            return None
        if not self.measures:
            return "needs realized measures, which the series lacks"
        if lacking := [name for name in model.needs if name not in self.measures]:
            return f"needs the realized measure {', '.join(lacking)}, which the series lacks"
        days = min(self.measures[name] for name in model.needs)
        if days <= model.smallest_window:
            return (
                f"needs realized measures on more than {model.smallest_window} days, and has {days}"
            )
        return None
