"""Fit one part of a batch's days, and keep the fits in the store."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import each_series, run

from tailcast.forecasting.parts import share
from tailcast.pipeline.tasks import open_forecaster


def main(job: Any) -> None:
    tasks = job.params.tasks
    parts = dict(share(len(tasks), int(job.wildcards.part), job.params.parts))
    for task, part in zip(each_series(tasks[i] for i in parts), parts.values(), strict=True):
        open_forecaster(task).fit(part)
    Path(job.output[0]).touch()


if __name__ == "__main__":
    run(main, globals())
