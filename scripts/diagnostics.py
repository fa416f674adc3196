"""Run a study's diagnostics on one series."""

from importlib import import_module
from typing import Any

from tailcast.pipeline.script import run

from tailcast.pipeline.samples import read_inputs
from tailcast.studies.evidence import Evidence


def main(job: Any) -> None:
    settings = job.params.settings
    evidence = Evidence(
        read_inputs(job.input, settings["overnight"]), settings, job.input.estimates
    )
    import_module(f"tailcast.studies.{job.wildcards.study}.diagnostics").diagnose(evidence)
    evidence.findings().to_parquet(job.output[0])


if __name__ == "__main__":
    run(main, globals())
