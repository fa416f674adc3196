"""The league's numbers: each model on each series and level, and pooled over them."""

from functools import cache

import pandas as pd

from tailcast.studies.results import Results, select
from tailcast.studies.verdicts import passes

OURS = "combined"


def benchmark(results: Results) -> str:
    """GARCH-t; in a league without it, the first model that ran on every series."""
    everywhere = [m for m in results.models if all(m in sample.models for sample in results)]
    return "garch-t" if "garch-t" in everywhere else (everywhere or results.models)[0]


@cache
def cells(results: Results) -> pd.DataFrame:
    """A row for each series, tail, level and model: its loss `ratio`, `in_set` and `passes`."""
    frames = []
    for sample in results:
        rows = select(sample.mcs, variant="default", window=sample.windows[0])
        base = select(rows, model=benchmark(results)).set_index(["tail", "level"])["loss"]
        rows = rows.join(base.rename("base"), on=["tail", "level"])
        verdicts = [
            passes(sample.test("cc", row.model, row.level, tail=row.tail))
            for row in rows.itertuples()
        ]
        frames.append(rows.assign(series=sample.key, passes=pd.Series(verdicts, rows.index, float)))
    table = pd.concat(frames, ignore_index=True)
    return table.assign(ratio=table["loss"] / table["base"])


@cache
def pooled(results: Results) -> pd.DataFrame:
    return pool(cells(results))


def pool(table: pd.DataFrame) -> pd.DataFrame:
    """By model, best first. `ours` is the pooled ratio of `combined` on the model's own cells."""
    cell = ["series", "tail", "level"]
    ours = select(table, model=OURS).set_index(cell)["ratio"].rename("ours")
    summary = (
        table.join(ours, on=cell)
        .groupby("model")
        .agg(
            ratio=("ratio", "mean"),
            ours=("ours", "mean"),
            series=("series", "nunique"),
            cells=("ratio", "size"),
            in_set=("in_set", "sum"),
            passes=("passes", "sum"),
            tested=("passes", "count"),
        )
    )
    return summary.sort_values("ratio", kind="stable")
