"""Compute the daily returns and realized measures, and record what each series can feed."""

from typing import Any

from tailcast.pipeline.script import made, run

from tailcast.data.ingest import Prices
from tailcast.data.realized import realized_measures
from tailcast.data.sampling import Sampled, sample_returns
from tailcast.errors import InputError
from tailcast.pipeline.contents import Contents, SeriesSummary
from tailcast.pipeline.describing import described


def sampled(job: Any, summary: SeriesSummary) -> Sampled:
    if summary.bars:
        return Sampled.read(f"{job.input.sampled}/{summary.key}.parquet")
    return sample_returns(Prices.read(f"{job.input.prices}/{summary.key}.parquet"))


def main(job: Any) -> None:
    folder, ingested = made(job.output.markets), Contents.read(job.input.contents)
    contents = Contents([], ingested.unusable)
    for summary in ingested.series:
        try:
            market = realized_measures(sampled(job, summary))
        except InputError as error:
            if not job.params.lenient:
                raise
            contents.unusable[summary.name] = str(error)
            continue
        market.write(folder / f"{summary.key}.parquet")
        contents.series.append(described(summary, market))
    contents.write(job.output.contents)


if __name__ == "__main__":
    run(main, globals())
