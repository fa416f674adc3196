"""Estimate the vacation and weekend effects."""

from typing import Any

from tailcast.pipeline.script import run

from tailcast.pipeline.samples import earliest_span, read_inputs
from tailcast.rolling.design import estimate_calendar


def main(job: Any) -> None:
    inputs = read_inputs(job.input)
    span = earliest_span(inputs, job.params.settings)
    estimate_calendar(inputs.market, span).to_parquet(job.output[0])


if __name__ == "__main__":
    run(main, globals())
