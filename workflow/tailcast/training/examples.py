"""Every day of every training series, as the features before it and the returns after."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from tailcast.models.learned.features import FeatureSets, describe, joined
from tailcast.models.learned.volatility import Prior
from tailcast.rolling.history import Block
from tailcast.rolling.horizons import sums_ahead
from tailcast.training.series import TrainingSeries

# A series' first days have the longest of these that fits, which teaches short windows too.
WINDOWS = (100, 175, 250, 375, 500, 625, 750, 875, 1000)


@dataclass(frozen=True)
class Examples:
    description: FeatureSets
    days: pd.DataFrame  # `series`, `date`, `weight`, `currency`, and each horizon's return

    def __getitem__(self, rows: np.ndarray) -> "Examples":
        return Examples({kind: x[rows] for kind, x in self.description.items()}, self.days[rows])


def make_examples(
    series: Sequence[TrainingSeries], prior: Prior, horizons: Sequence[int]
) -> Examples:
    copies = Counter(each.name for each in series)
    parts, days = [], []
    for each in series:
        history = each.history
        for window, stop in pairwise([*(w for w in WINDOWS if w < len(history)), len(history)]):
            parts.append(describe(Block(history, window, range(window, stop)), prior))
        returns = pd.Series(history.columns["return"])
        table = pd.DataFrame({horizon: sums_ahead(returns, horizon) for horizon in horizons})
        table["series"], table["date"] = each.name, history.dates[:-1]
        # Two copies of a series say more than one, and less than two series.
        table["weight"] = copies[each.name] ** -0.5
        table["currency"] = each.asset_class == "fx"
        days.append(table[WINDOWS[0] :])
    return Examples(joined(parts), pd.concat(days, ignore_index=True))
