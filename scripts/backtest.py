"""Backtest every forecast of a batch."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import made, run

import pandas as pd

from tailcast.evaluation.backtests.running import backtest
from tailcast.evaluation.stored import past_forecasts


def main(job: Any) -> None:
    folder = made(job.output[0])
    for file in sorted(Path(job.input.forecasts).glob("*.parquet")):
        past = past_forecasts(file)
        tests = backtest(past, **job.params.testing) if len(past) else pd.DataFrame()
        tests.to_parquet(folder / file.name)


if __name__ == "__main__":
    run(main, globals())
