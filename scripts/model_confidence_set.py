"""Compare a sample's models by quantile loss."""

from typing import Any

from tailcast.pipeline.script import run

import pandas as pd

from tailcast.evaluation.comparison import diebold_mariano, model_confidence_set
from tailcast.studies import STUDIES


def main(job: Any) -> None:
    settings = job.params.settings
    past = pd.read_parquet(job.input.forecasts).dropna(subset="return")
    mcs = pairs = pd.DataFrame()
    if len(past):
        # Models with windows of their own compete with the rest, not among themselves.
        own = past["model"].isin(list(settings["model_windows"]))
        past.loc[own, "window"] = past["window"][~own | own.all()].iloc[0]
        options = {key: settings[key] for key in ("seed", "resamples")}
        mcs = model_confidence_set(past, size=settings["mcs_size"], **options)
        pairs = diebold_mariano(past)
        finalists = past["model"].isin(STUDIES[job.wildcards.study].finalists)
        if len(final := past[finalists & (past["sample"] == "out")]):
            ranks = model_confidence_set(final, **options)
            ranks = ranks.loc[:, :"model"].join(ranks[["rank", "p_value"]].add_prefix("finalist_"))
            mcs = mcs.merge(ranks, how="left")
    mcs.to_parquet(job.output.mcs)
    pairs.to_parquet(job.output.pairs)


if __name__ == "__main__":
    run(main, globals())
