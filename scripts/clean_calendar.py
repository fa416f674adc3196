"""Estimate the vacation and weekend effects."""

from typing import Any

from tailcast.pipeline.script import each_series, made, run

from tailcast.data.market import Market
from tailcast.forecasting.cleaning import estimate_calendar
from tailcast.rolling.inputs import Inputs


def main(job: Any) -> None:
    folder = made(job.output[0])
    for task in each_series(job.params.tasks):
        effects = estimate_calendar(Inputs(Market.read(task.market)), task.request)
        if effects is not None:
            effects.to_parquet(folder / f"{task.key}.parquet")


if __name__ == "__main__":
    run(main, globals())
