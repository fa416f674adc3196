"""Render the report, and write the scorecard."""

import json
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

import pandas as pd

from tailcast.reports.report import render
from tailcast.reports.result_files import write_csv

SCORECARD = ["study", "claim", "sample", "verdict", "evidence", "section", "ours"]


def scorecard(studies: list[str], pages: list[str]) -> pd.DataFrame:
    rows = [
        {"study": study, "claim": claim["statement"], **claim}
        for study, page in zip(studies, pages, strict=True)
        for claim in json.loads(Path(page).read_text(encoding="utf-8"))["claims"]
    ]
    return pd.DataFrame(rows, columns=SCORECARD)


def main(job: Any) -> None:
    record = job.params.record
    Path(job.output.page).write_text(render(record, job.input), encoding="utf-8")
    write_csv(
        [scorecard(list(record["config"]["studies"]), job.input.tables)], job.output.scorecard
    )


if __name__ == "__main__":
    run(main, globals())
