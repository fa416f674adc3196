"""Run a study's diagnostics on a batch of series."""

from importlib import import_module
from typing import Any

from tailcast.pipeline.script import each_series, made, run

from tailcast.papers.diagnostics import Diagnostics
from tailcast.pipeline.tasks import open_forecaster


def main(job: Any) -> None:
    folder = made(job.output[0])
    diagnose = import_module(f"tailcast.papers.{job.wildcards.study}.diagnostics").diagnose
    for task in each_series(job.params.tasks):
        series = Diagnostics(open_forecaster(task))
        if series.models:
            diagnose(series)
        series.findings().to_parquet(folder / f"{task.key}.parquet")


if __name__ == "__main__":
    run(main, globals())
