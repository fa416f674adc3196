"""Sample the intraday returns of the series that have bars."""

from typing import Any

from tailcast.pipeline.script import made, run

from tailcast.data.ingest import Prices
from tailcast.data.sampling import sample_returns
from tailcast.pipeline.contents import Contents


def main(job: Any) -> None:
    folder = made(job.output[0])
    for summary in Contents.read(job.input.contents).series:
        if summary.bars:
            prices = Prices.read(f"{job.input.prices}/{summary.key}.parquet")
            sample_returns(prices, summary.minutes).write(folder / f"{summary.key}.parquet")


if __name__ == "__main__":
    run(main, globals())
