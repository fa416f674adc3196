"""Compare each series' models by quantile loss."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import made, run

from tailcast.evaluation.comparison.per_series import compare_series
from tailcast.evaluation.stored import past_forecasts


def main(job: Any) -> None:
    sets, pairs = made(job.output.mcs), made(job.output.pairs)
    for file in sorted(Path(job.input.forecasts).glob("*.parquet")):
        mcs, paired = compare_series(past_forecasts(file), **job.params.ranking)
        mcs.to_parquet(sets / file.name)
        paired.to_parquet(pairs / file.name)


if __name__ == "__main__":
    run(main, globals())
