"""Join the series into one book."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import made, run

from tailcast.data.market import Market
from tailcast.data.panel import Panel
from tailcast.data.portfolios import portfolio
from tailcast.pipeline.contents import PORTFOLIO, Contents, SeriesSummary
from tailcast.pipeline.describing import described
from tailcast.pipeline.user_files import checksums


def main(job: Any) -> None:
    markets: dict[str, Market] = {}
    unusable: dict[str, str] = {}
    files = checksums(job.input.weights)
    for path in job.input.contents:
        contents = Contents.read(path)
        unusable |= contents.unusable
        for summary in contents.series:
            markets[summary.name] = Market.read(
                Path(path).parent / f"markets/{summary.key}.parquet"
            )
            files += [pair for pair in summary.checksums if pair not in files]
    book = portfolio(Panel(markets, unusable), job.params.weights)
    book.write(made(job.output.markets) / f"{PORTFOLIO}.parquet")
    summary = described(SeriesSummary(PORTFOLIO, PORTFOLIO, files), book)
    Contents([summary], unusable).write(job.output.contents)


if __name__ == "__main__":
    run(main, globals())
