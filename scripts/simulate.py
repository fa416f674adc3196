"""Simulate the embedded market."""

from typing import Any

from tailcast.pipeline.script import run

from tailcast.data.simulation import simulate
from tailcast.distributions.mixture import NormalMixture
from tailcast.forecasting.external_forecasts import write_oracle


def main(job: Any) -> None:
    market = simulate(**job.params.simulation)
    market.bars.to_parquet(job.output.bars, index=False)
    truth = NormalMixture(market.weights, market.means, market.sds)
    write_oracle(market.dates, truth, job.output.truth)


if __name__ == "__main__":
    run(main, globals())
