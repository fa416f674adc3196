"""Share a portfolio's VaR and expected shortfall tomorrow among its assets."""

from typing import Any

from tailcast.pipeline.script import members, run

import pandas as pd

from tailcast.api.contributing import contributions
from tailcast.pipeline.outputs import write_csv
from tailcast.pipeline.risks import Risk
from tailcast.pipeline.samples import read_inputs, spans
from tailcast.pipeline.settings import Design


def main(job: Any) -> None:
    design, risk = Design(**job.params.batch["design"]), Risk.restore(job.params.risk)
    (book,) = members(job)
    inputs = read_inputs(book, design)
    window = spans(inputs, book.period, design)[0].window
    tables = [
        contributions(inputs.market, level, window=window, value=risk.value, tail=tail).assign(
            date=inputs.next_day, tail=tail, level=level
        )
        for tail in risk.question.tails
        for level in risk.question.levels
    ]
    table = pd.concat(tables, ignore_index=True)
    table.to_parquet(job.output.stored)
    write_csv([table], job.output.table)


if __name__ == "__main__":
    run(main, globals())
