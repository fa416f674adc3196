"""Compute the daily realized measures."""

from typing import Any

from tailcast.data.realized import realized_measures
from tailcast.data.sampling import Sampled
from tailcast.pipeline.jobs import run


def main(job: Any) -> None:
    realized_measures(Sampled.read(job.input.sampled)).write(job.output[0])


if __name__ == "__main__":
    run(main, globals())
