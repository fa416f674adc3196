"""Fetch one pinned file."""

from typing import Any

from tailcast.pipeline.script import run

from tailcast.readers.download import fetch


def main(job: Any) -> None:
    source = job.params.source
    fetch(job.wildcards.file, source["url"], source["sha256"], job.output[0])


if __name__ == "__main__":
    run(main, globals())
