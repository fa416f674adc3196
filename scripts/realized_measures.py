"""Compute the daily returns and realized measures, and record what each series can feed."""

from typing import Any

from tailcast.pipeline.script import made, run

from tailcast.data.ingest import Prices
from tailcast.data.realized import realized_measures
from tailcast.data.sampling import Sampled, sample_returns
from tailcast.errors import InputError
from tailcast.pipeline.contents import Contents, SeriesSummary
from tailcast.pipeline.describing import described


def sampled(job: Any, entry: SeriesSummary) -> Sampled:
    if entry.bars:
        return Sampled.read(f"{job.input.sampled}/{entry.key}.parquet")
    return sample_returns(Prices.read(f"{job.input.prices}/{entry.key}.parquet"))


def main(job: Any) -> None:
    folder, ingested = made(job.output.markets), Contents.read(job.input.contents)
    contents = Contents([], ingested.unusable)
    for entry in ingested.series:
        try:
            market = realized_measures(sampled(job, entry))
        except InputError as error:
            if not job.params.lenient:
                raise
            contents.unusable[entry.name] = str(error)
            continue
        market.write(folder / f"{entry.key}.parquet")
        contents.series.append(described(entry, market))
    contents.write(job.output.contents)


if __name__ == "__main__":
    run(main, globals())
