"""Render the report, and write the scorecard."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

from tailcast.reports.report import read_pages, render, scorecard
from tailcast.reports.result_files import write_csv


def main(job: Any) -> None:
    record = job.params.record
    pages = read_pages(record["config"]["studies"], job.input.tables, job.input.figures)
    Path(job.output.page).write_text(render(record, pages, job.input.template), encoding="utf-8")
    write_csv(scorecard(pages), job.output.scorecard)


if __name__ == "__main__":
    run(main, globals())
