"""Read a series' files, and record their checksums."""

import json
from hashlib import file_digest
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

from tailcast.data.ingest import ingest
from tailcast.data.settings import SeriesSettings


def main(job: Any) -> None:
    settings = SeriesSettings.parse(job.params.settings)
    ingest(settings).write(job.output.prices)
    checksums = []
    for path in map(Path, settings.paths):
        with path.open("rb") as file:
            checksums.append([path.name, file_digest(file, "sha256").hexdigest()])
    Path(job.output.checksums).write_text(json.dumps(checksums))


if __name__ == "__main__":
    run(main, globals())
