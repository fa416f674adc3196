"""Estimate the yearly cycle."""

from typing import Any

from tailcast.pipeline.script import run

from tailcast.pipeline.samples import earliest_span, read_inputs
from tailcast.rolling.design import estimate_season


def main(job: Any) -> None:
    settings = job.params.settings
    inputs = read_inputs(job.input, settings["overnight"])
    estimate_season(inputs, earliest_span(inputs, settings)).to_parquet(job.output[0])


if __name__ == "__main__":
    run(main, globals())
