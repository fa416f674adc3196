"""The tables of docs/methods/league.md, in Markdown, from finished runs.

python benchmarks/league.py results/world results/public
"""

import sys
from pathlib import Path

import pandas as pd

LEADERS = 5
LANDMARKS = ["Learned", "Combined", "GJR-SSTD", "GARCH-t", "RiskMetrics", "Historical"]
STANDINGS = ["Rank", "Model", "Loss", "Error", "MCS p", "Hit ratio", "Kupiec"]


def read(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def show(title, table):
    lines = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    print(f"{title}\n", *(f"| {' | '.join(line)} |" for line in lines), "", sep="\n")


def excerpt(table):
    return table[(table.index < LEADERS) | table["Model"].isin(LANDMARKS)]


def main(folder):
    tables = folder / "league/tables"
    for path in sorted(tables.glob("league*.csv")):
        table = read(path)
        title = f"{folder.name}, {path.stem}: {len(table)} models on {table['Series'][0]} series"
        show(title, excerpt(table)[STANDINGS])
    if (path := tables / "by_class.csv").exists():
        show(f"{folder.name}: loss by asset class", excerpt(read(path)))
    if (path := tables / "against_gjr.csv").exists():
        show(f"{folder.name}: each paper's best model against GJR", read(path))


if __name__ == "__main__":
    for name in sys.argv[1:] or ["results/world", "results/public"]:
        main(Path(name))
