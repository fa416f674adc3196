"""Fit one family of models on a batch of series, or on one part of their days."""

from typing import Any

from tailcast.pipeline.script import made, members, run

from tailcast.pipeline.estimates import write_estimates, write_failures
from tailcast.pipeline.samples import Fitting, estimate, read_inputs
from tailcast.pipeline.settings import Design
from tailcast.rolling.loop import Part
from tailcast.rolling.question import Question


def main(job: Any) -> None:
    design, folder = Design(**job.params.batch["design"]), made(job.output[0])
    given = job.params.fitting
    fitting = Fitting(
        models=given["models"],
        seed=given["seed"],
        question=Question(tuple(given["levels"]), tuple(given["tails"])),
        in_sample=given["in_sample"],
        part=Part(int(job.wildcards.part), given["parts"]),
        next_day=given["next_day"],
    )
    for member in members(job):
        inputs = read_inputs(member, design, job.input.calendar, job.input.season)
        failures: dict[str, str] = {}
        forecasts = estimate(inputs, member.period, design, fitting, failures)
        write_estimates(forecasts, folder / f"{member.key}.parquet")
        write_failures(failures, folder / f"{member.key}.json")


if __name__ == "__main__":
    run(main, globals())
