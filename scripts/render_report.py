"""Render the report."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

from tailcast.studies.report import render


def main(job: Any) -> None:
    Path(job.output[0]).write_text(render(job.params.settings, job.input), encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
