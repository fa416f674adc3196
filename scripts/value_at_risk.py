"""Turn the stored fits into VaR and expected shortfall, and add forecasts from elsewhere."""

import json
from typing import Any

from tailcast.pipeline.script import each_series, made, run

from tailcast.forecasting.external_forecasts import join_oracle, join_own_var
from tailcast.forecasting.rows import with_file_columns
from tailcast.forecasting.series import SeriesForecasts
from tailcast.pipeline.tasks import open_forecaster
from tailcast.reports.result_files import write_forecasts


def why_unusable(result: SeriesForecasts, has_run: bool) -> str | None:
    if result.error:
        return str(result.error)
    if has_run and result.table["return"].count() == 0:
        return "It is too short to compare any forecast with its outcome."
    return None


def main(job: Any) -> None:
    folder = made(job.output[0])
    for task in each_series(job.params.tasks):
        forecaster = open_forecaster(task)
        result, inputs = forecaster.forecasts(), forecaster.inputs
        table, notes = result.table, result.notes
        if len(table) and task.oracle:
            table = join_oracle(table, task.oracle, inputs, task.request.question)
        if len(table) and task.own_var:
            table, on_own_var = join_own_var(table, task.own_var, inputs.market.daily.index)
            notes = notes + on_own_var
        table = with_file_columns(table, inputs.market, task.in_points, task.value)
        write_forecasts(table, folder / f"{task.key}.parquet")

        unusable = why_unusable(result, has_run=bool(forecaster.agenda.runs))
        remarks = {"left_out": result.left_out, "notes": notes, "unusable": unusable}
        (folder / f"{task.key}.json").write_text(json.dumps(remarks), encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
