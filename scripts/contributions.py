"""Share a portfolio's VaR and expected shortfall tomorrow among its assets."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

import pandas as pd

from tailcast.data.market import Market
from tailcast.errors import InputError
from tailcast.forecasting.contributions import contributions_for
from tailcast.reports.result_files import write_csv

COLUMNS = ["series", "weight", "var", "es", "date", "tail", "level"]


def main(job: Any) -> None:
    (book,) = job.params.tasks
    try:
        table, remark = contributions_for(Market.read(book.market), book.request, book.value), ""
    except InputError as error:  # the forecasts stand without them
        table, remark = pd.DataFrame(columns=COLUMNS), f"There are no contributions. {error}"
    table.to_parquet(job.output.stored)
    write_csv(table, job.output.table)
    Path(job.output.remark).write_text(remark, encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
