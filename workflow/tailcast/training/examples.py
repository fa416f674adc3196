"""Every day of every training series, as the features before it and the returns after."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from tailcast.models.learned.features import Features, describe, joined
from tailcast.models.learned.volatility import Prior
from tailcast.rolling.history import Block
from tailcast.rolling.horizons import sums_ahead
from tailcast.training.series import Series

# A series' first days have the longest of these that fits, which teaches short windows too.
WINDOWS = (100, 175, 250, 375, 500, 625, 750, 875, 1000)
# How often a day is shown with all signs changed. A currency's direction is a convention.
MIRRORED, MIRRORED_CURRENCY = 0.15, 0.5


@dataclass(frozen=True)
class Examples:
    features: Features
    days: pd.DataFrame  # `series`, `date`, `weight`, `mirrored`, and each horizon's return

    def __getitem__(self, rows: np.ndarray) -> "Examples":
        features = Features(*(x[rows] for x in vars(self.features).values()))
        return Examples(features, self.days[rows])


def make_examples(series: Sequence[Series], prior: Prior, horizons: Sequence[int]) -> Examples:
    copies = Counter(each.name for each in series)
    features, days = [], []
    for each in series:
        history = each.history
        for window, stop in pairwise([*(w for w in WINDOWS if w < len(history)), len(history)]):
            features.append(describe(Block(history, window, range(window, stop)), prior))
        returns = pd.Series(history.columns["return"])
        table = pd.DataFrame({horizon: sums_ahead(returns, horizon) for horizon in horizons})
        table["series"], table["date"] = each.name, history.dates[:-1]
        table["weight"] = (
            copies[each.name] ** -0.5
        )  # two copies say more than one, and less than two
        table["mirrored"] = MIRRORED_CURRENCY if each.asset_class == "fx" else MIRRORED
        days.append(table[WINDOWS[0] :])
    return Examples(joined(features), pd.concat(days, ignore_index=True))
