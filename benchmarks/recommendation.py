"""What following the recommendation every day would have cost, against other ways to choose.

python benchmarks/recommendation.py results/world
"""

import sys
from collections import Counter
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd
from pyarrow import csv

from tailcast.evaluation.comparison.daily_losses import DailyLosses
from tailcast.evaluation.comparison.pooling import Pool
from tailcast.evaluation.losses import quantile_loss
from tailcast.forecasting.recommendation import place, recommend

YEAR = 250
RULE, BENCHMARK = "the rule", "garch-t"
COLUMNS = ["series", "date", "model", "variant", "tail", "level", "return", "var", "es", "status"]


def by_series(path):
    """The file is too large to hold, but each series' rows stand together."""
    options = csv.ConvertOptions(include_columns=COLUMNS, column_types={"series": "string"})
    blocks = csv.open_csv(path, convert_options=options)
    pieces = (
        piece
        for block in blocks
        for piece in block.to_pandas(date_as_object=False).groupby("series", sort=False)
    )
    for _, own in groupby(pieces, lambda piece: piece[0]):
        rows = pd.concat([frame for _, frame in own], ignore_index=True)
        yield rows[rows["variant"] == "default"]


def choices(rows):
    """Each way's model for each day after the first year, from what was known the day before."""
    daily = quantile_loss(rows).groupby([rows["date"], rows["model"]]).sum().unstack()
    runs = daily.notna()
    last_year = daily.rolling(YEAR).mean().shift().where(runs)
    so_far = daily.cumsum(skipna=False).shift().where(runs)
    marked = recommend(rows.assign(series=rows["date"]))  # each day as a night's job sees it
    chosen = marked[marked["recommended"]].groupby("date")["model"].first()
    ways = {
        RULE: chosen[YEAR:],
        "its first model, unchecked": min(daily.columns, key=place),
        "last year's winner": last_year[YEAR:].idxmin(axis=1),
        "the best so far": so_far[YEAR:].idxmin(axis=1),
        "gjr-sstd": "gjr-sstd",
        BENCHMARK: BENCHMARK,
    }
    return pd.DataFrame(ways)


def main(folder):
    pool, followed = None, Counter()
    for rows in by_series(folder / "league/forecasts.csv"):
        if rows["date"].nunique() <= YEAR:
            continue
        chosen = choices(rows)
        followed.update(chosen[RULE])
        picks = chosen.reset_index().melt("date", var_name="way", value_name="model")
        picked = picks.merge(rows, on=["date", "model"])
        pool = pool or Pool(list(chosen), BENCHMARK)
        pool.add(DailyLosses.of(picked.assign(model=picked["way"])).score(pool.models, BENCHMARK))

    standings = pool.standings()
    print(f"{standings.series} series, {standings.days:,} days\n")
    print("| Way to choose | Loss | Error | Behind the rule | Error |\n|---|--:|--:|--:|--:|")
    for way in sorted(standings.models, key=standings.ratio):
        error, gap = standings.gap(way, BENCHMARK).error, standings.gap(way, RULE)
        numbers = np.array([standings.ratio(way), error, gap.difference, gap.error])
        print(f"| {way} |", " | ".join(f"{number:.4f}" for number in numbers), "|")
    shares = [f"{model} {days / followed.total():.2%}" for model, days in followed.most_common()]
    print("\nThe rule chose:", ", ".join(shares))


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results/world"))
