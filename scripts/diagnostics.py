"""Run a study's diagnostics on a batch of series."""

from importlib import import_module
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import made, members, run

from tailcast.models.registry import MODELS
from tailcast.papers.diagnostics import Diagnostics
from tailcast.pipeline.estimates import read_failures
from tailcast.pipeline.samples import read_inputs, spans, unless_unusable
from tailcast.pipeline.settings import Design


def main(job: Any) -> None:
    design, folder = Design(**job.params.batch["design"]), made(job.output[0])
    diagnose = import_module(f"tailcast.papers.{job.wildcards.study}.diagnostics").diagnose
    for member in members(job):
        inputs = read_inputs(member, design, job.input.calendar, job.input.season)
        estimates = [Path(each, f"{member.key}.parquet") for each in job.input.estimates]
        failures = read_failures(path.with_suffix(".json") for path in estimates)
        fed = [name for name in job.params.models if not inputs.inventory.obstacle(MODELS[name])]
        models = [name for name in fed if name not in failures]
        if fed and not models:
            continue
        with unless_unusable(design):
            diagnostics = Diagnostics(
                inputs, spans(inputs, member.period, design)[0], models, estimates
            )
            diagnose(diagnostics)
            diagnostics.findings().to_parquet(folder / f"{member.key}.parquet")


if __name__ == "__main__":
    run(main, globals())
