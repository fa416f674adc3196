"""The model `learned` against its rivals on `world`, on the days after its training.

    python benchmarks/learned.py [--cache FOLDER]

Prints the figures of docs/methods/learned.md, in about ten CPU minutes. Forecasts are kept in the
cache, so empty it after a change to a model.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

import tailcast
from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import Pool
from tailcast.models.learned import LAST_TRAINING_DAY
from tailcast.rolling.horizons import sums_ahead
from tailcast.training.series import read_world, training_series

WINDOW, LEVELS, HORIZON = 1000, [0.01, 0.025, 0.05], 10
MODELS = ["garch-t", "gjr-sstd", "combined", "learned"]
READ_MEASURES = ("combined", "learned")
CLASSES = {
    "equity_index": "Indices",
    "stock": "Stocks",
    "equity_etf": "Equity funds",
    "fx": "Currencies",
    "bond": "Bonds",
    "commodity": "Commodities",
    "crypto": "Coins",
}


def forecasts(series, model, cache, horizon=None):
    if model not in READ_MEASURES:
        series = series.closes_alone()
    inputs = "all" if series.has_measures else "closes"
    path = cache / f"{model} {inputs} {horizon or 1} {series.name}.parquet"
    if not path.exists():
        start = max(pd.Timestamp(LAST_TRAINING_DAY.year + 1, 1, 1), series.history.dates[WINDOW])
        options = {"window": WINDOW, "levels": LEVELS, "start": start, "horizon": horizon}
        tailcast.forecast(series.market, model, **options).to_parquet(path)
    return pd.read_parquet(path)[["date", "model", "tail", "level", "return", "var"]]


def one_day(series, cache):
    return pd.concat([forecasts(series, model, cache) for model in MODELS], ignore_index=True)


def ten_days(series, cache):
    """At 1%: the rivals and `learned` by the square-root rule, and `learned` in its own way."""
    scaled = one_day(series, cache)
    scaled["model"] += ", square root"
    scaled["var"] *= np.sqrt(HORIZON)
    scaled["return"] = scaled["date"].map(sums_ahead(series.market.daily["return"], HORIZON))
    rows = pd.concat([scaled, forecasts(series, "learned", cache, HORIZON)], ignore_index=True)
    return rows[rows["level"] == 0.01].dropna().assign(horizon=HORIZON)


def standings(frames):
    """Against the first model."""
    models = list(frames[0]["model"].unique())
    pool = Pool(models, models[0])
    for frame in frames:
        pool.add(DailyLosses.of(frame).score(models, models[0]))
    return pool.standings()


def hit_counts(frames):
    counts = [
        (frame["return"] < -frame["var"])
        .groupby([frame["model"], frame["level"]])
        .agg(hits="sum", days="size")
        for frame in frames
    ]
    return pd.concat(counts).reset_index()


def kupiec_passed(counts):
    hits, days, level = counts["hits"], counts["days"], counts["level"]
    ratio = xlogy(hits, hits / days / level) + xlogy(days - hits, (1 - hits / days) / (1 - level))
    return (chdtrc(1, 2 * ratio) > 0.05).mean()


def print_table(header, rows):
    for cells in (header, ["---"] + ["--:"] * (len(header) - 1), *rows):
        print("| " + " | ".join(map(str, cells)) + " |")
    print()


def report(title, frames, groups):
    """Loss ratios for each group of series, and each model's hits."""
    models = list(next(iter(frames.values()))["model"].unique())
    gjr, combined = models[1:3]
    rows = []
    for group, names in groups.items():
        result = standings([frames[name] for name in names])
        gaps = [result.gap("learned", rival) for rival in (models[0], gjr, combined)]
        ratios = [f"{result.ratio(model):.3f}" for model in models[1:]]
        ratios[-1] += f" ({gaps[0].error:.3f})"
        leads = [f"{gap.difference:+.3f} ({gap.error:.3f})" for gap in gaps[1:]]
        rows.append([group, len(names), *ratios, *leads])
    print_table([title, "Series", *models[1:], f"less {gjr}", f"less {combined}"], rows)

    rows = []
    for model, counts in hit_counts(frames.values()).groupby("model"):
        totals = counts.groupby("level")[["hits", "days"]].sum()
        rates = ", ".join(f"{rate:.2%}" for rate in totals["hits"] / totals["days"])
        overlapping = "horizon" in next(iter(frames.values()))
        rows.append([model, rates, "" if overlapping else f"{kupiec_passed(counts):.1%}"])
    print_table([title, "Hit rates", "Kupiec passed"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, default=Path("results/learned-benchmark"))
    cache = parser.parse_args().cache
    cache.mkdir(parents=True, exist_ok=True)

    world = read_world()
    trained_on = {series.name for series in training_series()}
    groups = {"All": [series.name for series in world]}
    for asset_class, label in CLASSES.items():
        groups[label] = [series.name for series in world if series.asset_class == asset_class]
    groups["Never trained on"] = [name for name in groups["All"] if name not in trained_on]
    groups["With a measure"] = [series.name for series in world if series.has_measures]

    report("Closes alone", {x.name: one_day(x.closes_alone(), cache) for x in world}, groups)
    report("All inputs", {x.name: one_day(x, cache) for x in world}, groups)
    report("Ten days, 1%", {x.name: ten_days(x, cache) for x in world}, groups)


if __name__ == "__main__":
    main()
