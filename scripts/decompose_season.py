"""Estimate the yearly cycle."""

from typing import Any

from tailcast.pipeline.script import made, members, run

from tailcast.pipeline.samples import read_inputs, spans, unless_unusable
from tailcast.pipeline.settings import Design
from tailcast.rolling.design import estimate_season


def main(job: Any) -> None:
    design, folder = Design(**job.params.batch["design"]), made(job.output[0])
    for member in members(job):
        inputs = read_inputs(member, design, job.input.calendar)
        with unless_unusable(design):
            span = spans(inputs, member.period, design)[0]
            estimate_season(inputs, span).to_parquet(folder / f"{member.key}.parquet")


if __name__ == "__main__":
    run(main, globals())
