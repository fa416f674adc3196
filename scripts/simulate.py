"""Simulate the embedded market."""

from typing import Any

from tailcast.pipeline.script import run

import numpy as np

from tailcast.data.simulation import simulate
from tailcast.distributions.mixture import NormalMixture
from tailcast.models.registry import ORACLE
from tailcast.pipeline.estimates import write_estimates
from tailcast.rolling.predictive import Forecasts, Predictive, all_ok


def main(job: Any) -> None:
    market = simulate(**job.params.simulation)
    market.bars.to_parquet(job.output.bars, index=False)
    days = len(market.dates)
    distribution = NormalMixture(market.weights, market.means, market.sds)
    truth = Predictive(np.zeros(days), np.ones(days), distribution, all_ok(days))
    write_estimates([Forecasts(ORACLE, 0, "out", market.dates, truth)], job.output.truth)


if __name__ == "__main__":
    run(main, globals())
