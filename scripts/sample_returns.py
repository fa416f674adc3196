"""Sample the intraday returns of the series that have bars."""

from typing import Any

from tailcast.pipeline.script import made, run

from tailcast.data.ingest import Prices
from tailcast.data.sampling import sample_returns
from tailcast.pipeline.contents import Contents


def main(job: Any) -> None:
    folder = made(job.output[0])
    for entry in Contents.read(job.input.contents).series:
        if entry.bars:
            prices = Prices.read(f"{job.input.prices}/{entry.key}.parquet")
            sample_returns(prices, entry.minutes).write(folder / f"{entry.key}.parquet")


if __name__ == "__main__":
    run(main, globals())
