"""Compare each series' models by quantile loss."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import made, run

import pandas as pd

from tailcast.evaluation.comparison.per_series import diebold_mariano, model_confidence_set


def compared(past: pd.DataFrame, ranking: dict[str, Any]) -> tuple[pd.DataFrame, pd.DataFrame]:
    if past.empty:
        return pd.DataFrame(), pd.DataFrame()
    # Models with windows of their own compete with the rest, not among themselves.
    own = past["model"].isin(ranking["own_windows"])
    past.loc[own, "window"] = past["window"][~own | own.all()].iloc[0]
    options = {"seed": ranking["seed"], "resamples": ranking["resamples"]}
    mcs = model_confidence_set(past, size=ranking["size"], **options)
    final = past[past["model"].isin(ranking["finalists"]) & (past["sample"] == "out")]
    if len(final):
        ranks = model_confidence_set(final, **options)
        ranks = ranks.loc[:, :"model"].join(ranks[["rank", "p_value"]].add_prefix("finalist_"))
        mcs = mcs.merge(ranks, how="left")
    elif ranking["finalists"]:  # so that every series has the same columns
        mcs = mcs.assign(finalist_rank=float("nan"), finalist_p_value=float("nan"))
    return mcs, diebold_mariano(past)


def main(job: Any) -> None:
    sets, pairs = made(job.output.mcs), made(job.output.pairs)
    for file in sorted(Path(job.input.forecasts).glob("*.parquet")):
        mcs, paired = compared(pd.read_parquet(file).dropna(subset="return"), job.params.ranking)
        mcs.to_parquet(sets / file.name)
        paired.to_parquet(pairs / file.name)


if __name__ == "__main__":
    run(main, globals())
