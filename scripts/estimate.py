"""Fit one family of models on one part of a sample's days."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tailcast.pipeline.script import run

from tailcast.pipeline.estimates import write_estimates
from tailcast.pipeline.samples import Settings, read_inputs, runs
from tailcast.rolling.design import Inputs
from tailcast.rolling.loop import Part, fit_in_sample, roll
from tailcast.rolling.predictive import Forecasts
from tailcast.studies import STUDIES


def estimate(inputs: Inputs, study: str, settings: Settings, part: Part) -> Iterator[Forecasts]:
    for models, span in runs(inputs, settings):
        for model in models:
            if model.name in STUDIES[study].in_sample and part.index == 0:
                yield fit_in_sample(inputs, model, span, settings["seed"])
        yield from roll(
            inputs, models, replace(span, next_day=study == "league"), settings["seed"], part
        )


def main(job: Any) -> None:
    settings = job.params.settings
    inputs = read_inputs(job.input, settings["overnight"])
    part = Part(int(job.wildcards.part), settings["parts"])
    write_estimates(estimate(inputs, job.wildcards.study, settings, part), job.output[0])


if __name__ == "__main__":
    run(main, globals())
