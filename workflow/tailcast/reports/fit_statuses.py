"""The table "How the fits went", which the league and every paper have."""

from collections import Counter
from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from tailcast.models.registry import MODELS, label
from tailcast.reports.table import Entry, Table, number
from tailcast.rolling.predictive import STATUSES

_NOTE = (
    "The share of forecasts with each status, over all series. Bound: an estimate lies on a limit "
    "of its range. Repaired: the moments, a quantile or a variance forecast had to be made valid. "
    "Failed: the optimiser did not converge, so the forecast uses the estimates of an earlier "
    "window. A forecast that rests on several fits takes the worst of their statuses."
)


def count_statuses(forecasts: pd.DataFrame) -> Counter[tuple[str, str]]:
    """The number of rows for each model and status, both of which are categorical columns."""
    models, statuses = forecasts["model"].array, forecasts["status"].array
    shape = len(models.categories), len(statuses.categories)
    pairs = np.ravel_multi_index((models.codes, statuses.codes), shape)
    counts = np.bincount(pairs, minlength=shape[0] * shape[1])
    keys = product(list(models.categories), list(statuses.categories))
    return Counter(dict(zip(keys, counts.tolist(), strict=True)))


def fits_table(
    counts: Iterable[Counter[tuple[str, str]]], models: Iterable[str], simulated: bool
) -> Table:
    """`counts` has the result of `count_statuses` for each series."""
    days: Counter[tuple[str, str]] = sum(counts, Counter())
    entries: list[Entry] = []
    for model in models:
        total = sum(days[model, status] for status in STATUSES)
        if model not in MODELS or not total:
            continue
        row = (label(model),)
        entries.append((row, ("Forecasts",), number(total, ",d")))
        for status in STATUSES:
            share = days[model, status] / total
            entries.append((row, (status.capitalize(),), number(share, ".2%")))
    return Table.of("fits", "How the fits went", ("Model",), entries, _NOTE, simulated=simulated)
