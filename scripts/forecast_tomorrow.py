"""Fit every model on each series' last window, and give the next day's VaR and ES."""

import json
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import each_series, run

import pandas as pd

from tailcast.forecasting.external_forecasts import join_own_next_day
from tailcast.forecasting.rows import with_file_columns
from tailcast.pipeline.tasks import open_forecaster


def main(job: Any) -> None:
    tables, unusable, failed = [], {}, {}
    for task in each_series(job.params.tasks):
        forecaster = open_forecaster(task)
        result, market = forecaster.forecasts(), forecaster.inputs.market
        if result.error:
            unusable[task.name] = str(result.error)
        else:
            failed[task.name] = {model: result.left_out[model] for model in result.failures}
        table = result.table
        if len(table) and task.own_var:
            table = join_own_next_day(table, task.own_var, market.daily.index)
        table = with_file_columns(table, market, task.in_points, task.value)
        table.insert(0, "series", task.name)
        tables.append(table.drop(columns=["return", "sample"]))

    filled = [table for table in tables if len(table)]
    pd.concat(filled or tables[:1]).to_parquet(job.output.forecasts, index=False)
    remarks = json.dumps({"unusable": unusable, "failed": failed})
    Path(job.output.failures).write_text(remarks, encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
