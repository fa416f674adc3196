"""Write tomorrow's forecasts, and the answer that the console shows."""

import json
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

import pandas as pd

from tailcast.errors import no_usable_series
from tailcast.forecasting.recommendation import recommend
from tailcast.reports.answer import console_lines
from tailcast.reports.result_files import write_csv

COLUMNS = ["series", "window", "date", "model", "variant", "tail", "level", "var", "es", "status"]


def main(job: Any) -> None:
    tables = [table for table in map(pd.read_parquet, job.input.forecasts) if len(table)]
    rows = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)
    unusable, forecast = dict(job.params.answer["unusable"]), set(rows["series"])
    failed: dict[str, str] = {}
    for path in job.input.failures:
        remarks = json.loads(Path(path).read_text(encoding="utf-8"))
        unusable |= remarks["unusable"]
        for series, failures in remarks["failed"].items():
            for model, reason in failures.items():
                failed.setdefault(model, f"On {series}, {model} {reason}")
    has_failed = bool(unusable)
    for series in job.params.answer["due"]:
        if series not in forecast:
            unusable.setdefault(series, "Its last days lack what the league's models need.")
    if job.input.forecasts and not tables and has_failed:
        raise no_usable_series(unusable)
    rows = recommend(rows)
    write_csv(rows, job.output.table)
    lines = [*console_lines(rows, job.params.answer["warnings"], unusable), *failed.values()]
    Path(job.output.answer).write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
