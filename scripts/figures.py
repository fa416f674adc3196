"""Draw a study's figures."""

import json
from importlib import import_module
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

from tailcast.reports.plots import write_figures
from tailcast.reports.results import Results
from tailcast.studies import pages_package


def main(job: Any) -> None:
    figures = import_module(f"{pages_package(job.wildcards.study)}.figures").figures
    captions = write_figures(
        figures(Results(job.params.results, {**job.input, **job.params.files})),
        Path(job.output.folder),
    )
    Path(job.output.page).write_text(json.dumps(captions, default=vars))


if __name__ == "__main__":
    run(main, globals())
