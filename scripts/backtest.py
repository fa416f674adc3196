"""Backtest every forecast of a sample."""

from typing import Any

from tailcast.pipeline.script import run

import pandas as pd

from tailcast.evaluation.backtests import backtest
from tailcast.studies import STUDIES


def main(job: Any) -> None:
    past = pd.read_parquet(job.input.forecasts).dropna(subset="return")
    options = job.params.settings | {
        "squared_return": STUDIES[job.wildcards.study].dq_squared_return
    }
    (backtest(past, **options) if len(past) else pd.DataFrame()).to_parquet(job.output[0])


if __name__ == "__main__":
    run(main, globals())
