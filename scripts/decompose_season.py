"""Estimate the yearly cycle."""

from typing import Any

from tailcast.pipeline.script import each_series, made, run

from tailcast.forecasting.cleaning import estimate_season
from tailcast.pipeline.tasks import read_inputs


def main(job: Any) -> None:
    folder = made(job.output[0])
    for task in each_series(job.params.tasks):
        cycle = estimate_season(read_inputs(task), task.request)
        if cycle is not None:
            cycle.to_parquet(folder / f"{task.key}.parquet")


if __name__ == "__main__":
    run(main, globals())
