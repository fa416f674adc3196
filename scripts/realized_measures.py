"""Compute the daily realized measures."""

from typing import Any

from tailcast.pipeline.script import run

from tailcast.data.realized import realized_measures
from tailcast.data.sampling import Sampled


def main(job: Any) -> None:
    realized_measures(Sampled.read(job.input.sampled)).write(job.output[0])


if __name__ == "__main__":
    run(main, globals())
