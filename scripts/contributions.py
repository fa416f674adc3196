"""Share a portfolio's VaR and expected shortfall tomorrow among its assets."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import members, run

import pandas as pd

from tailcast.api.contributing import contributions
from tailcast.errors import InputError
from tailcast.pipeline.risks import Risk
from tailcast.pipeline.samples import read_inputs, spans
from tailcast.pipeline.settings import Design
from tailcast.reports.result_files import write_csv

COLUMNS = ["series", "weight", "var", "es", "date", "tail", "level"]


def shares(job: Any) -> pd.DataFrame:
    design, risk = Design(**job.params.batch["design"]), Risk.restore(job.params.risk)
    (book,) = members(job)
    inputs = read_inputs(book, design)
    span = spans(inputs, book.period, design)[0]
    if design.calendar:
        raise InputError("They would not add up to a forecast that uses `calendar`.")
    if span.end is not None and span.end < inputs.market.daily.index[-1]:
        raise InputError("They are for tomorrow, and the league ends before the data does.")
    window = design.model_windows.get("dcc-fhs", span.window)
    tables = [
        contributions(inputs.market, level, window=window, value=risk.value, tail=tail).assign(
            date=inputs.next_day, tail=tail, level=level
        )
        for tail in risk.question.tails
        for level in risk.question.levels
    ]
    return pd.concat(tables, ignore_index=True)


def main(job: Any) -> None:
    try:
        table, remark = shares(job), ""
    except InputError as error:  # the forecasts stand without them
        table, remark = pd.DataFrame(columns=COLUMNS), f"There are no contributions. {error}"
    table.to_parquet(job.output.stored)
    write_csv([table], job.output.table)
    Path(job.output.remark).write_text(remark, encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
