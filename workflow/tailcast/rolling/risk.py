"""From predictive distributions to VaR and expected shortfall. Levels enter here and no sooner."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from tailcast.data.market import Market
from tailcast.errors import InputError
from tailcast.rolling.predictive import Forecasts
from tailcast.rolling.variants import apply_variant, defined_levels, variants_of

TAILS = ("lower", "upper")
GROUP = ["window", "sample", "model", "variant", "tail", "level"]
COLUMNS = ["window", "sample", "date", *GROUP[2:], "return", "var", "es", "status"]


def risk_table(
    forecasts: Iterable[Forecasts],
    market: Market,
    levels: Sequence[float],
    tails: Sequence[str],
    variants: Sequence[str],
) -> pd.DataFrame:
    """A row a day for each level, tail and variant that a model has. The next day has no return."""
    groups: dict[tuple[object, ...], list[pd.DataFrame]] = {}
    for block in forecasts:
        for key, rows in _by_group(block, market, list(levels), tails, variants):
            groups.setdefault(key, []).append(rows)
    if not groups:
        return pd.DataFrame(columns=COLUMNS)
    table = pd.concat([rows for blocks in groups.values() for rows in blocks], ignore_index=True)
    sizes = [sum(map(len, blocks)) for blocks in groups.values()]
    keys = pd.DataFrame(list(groups), columns=GROUP)
    return table.join(keys.loc[keys.index.repeat(sizes)].reset_index(drop=True))[COLUMNS]


def _by_group(
    block: Forecasts,
    market: Market,
    levels: list[float],
    tails: Sequence[str],
    variants: Sequence[str],
) -> Iterator[tuple[tuple[object, ...], pd.DataFrame]]:
    model = block.model
    for variant in variants:
        if variant not in variants_of(model) or not (
            mine := defined_levels(model, variant, levels)
        ):
            continue
        target = "open_to_close" if variant == "open-to-close" else "return"
        if target not in market.daily:
            raise InputError(
                "variant: open-to-close needs the day's opening price or its open-to-close return, "
                "which the series lacks. Leave the variant out."
            )
        returns = market.daily[target].reindex(block.dates).to_numpy()
        # A past day without an opening price has no open-to-close return to test against.
        kept = ~np.isnan(returns) | (block.dates > market.daily.index[-1])
        for tail in tails:
            var, es, status = apply_variant(block.predictive, model, variant).risk(
                np.array(mine), tail
            )
            for i, level in enumerate(mine):
                columns = {
                    "return": returns,
                    "var": var[:, i],
                    "es": es[:, i],
                    "status": status[:, i],
                }
                key = (block.window, block.sample, model.name, variant, tail, level)
                yield key, pd.DataFrame({"date": block.dates, **columns})[kept]


def in_points(table: pd.DataFrame, market: Market) -> dict[str, np.ndarray]:
    """VaR as a change in the price, from the close before each day."""
    closes = market.daily["close"].ffill()
    before = closes.to_numpy()[closes.index.searchsorted(pd.DatetimeIndex(table["date"])) - 1]
    sign = np.where(table["tail"] == "lower", -1, 1)
    return {"var_points": before * sign * np.expm1(sign * table["var"].to_numpy(float))}
