"""Sample intraday returns."""

from typing import Any

from tailcast.pipeline.script import run

from tailcast.data.ingest import Prices
from tailcast.data.sampling import sample_returns


def main(job: Any) -> None:
    prices = Prices.read(job.input.prices)
    sample_returns(prices, job.params.settings["minutes"]).write(job.output[0])


if __name__ == "__main__":
    run(main, globals())
