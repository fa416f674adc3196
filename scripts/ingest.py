"""Read a group of files, and record which series they hold."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import made, run

from tailcast.pipeline.contents import Contents
from tailcast.pipeline.ingesting import ingest_sources
from tailcast.pipeline.settings import Source


def main(job: Any) -> None:
    # Snakemake would take the next checkpoint's old record for current if the run stopped here.
    Path(job.output.contents).with_name("contents.json").unlink(missing_ok=True)
    group, folder = job.params.group, made(job.output.prices)
    sources = [Source(**plain) for plain in group["sources"]]
    contents = Contents([], {})
    for summary, prices in ingest_sources(
        sources, group["keys"], group["lenient"], contents.unusable
    ):
        prices.write(folder / f"{summary.key}.parquet")
        contents.series.append(summary)
    contents.write(job.output.contents)


if __name__ == "__main__":
    run(main, globals())
