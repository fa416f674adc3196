"""Join a study's series into its large result tables."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

from tailcast.reports.formats import LARGE_TABLES, other_file_names
from tailcast.reports.result_files import write_rows
from tailcast.reports.results import Results


def main(job: Any) -> None:
    results = Results(job.params.results, {**job.input, **job.params.files})
    paths = [Path(path) for path in job.output]
    # An earlier run's files in another format would contradict the new ones.
    for name in other_file_names(job.params.formats):
        paths[0].with_name(name).unlink(missing_ok=True)
    for path in paths:
        step = LARGE_TABLES[path.stem]
        write_rows(results.labelled(step), results.schema(step), path)


if __name__ == "__main__":
    run(main, globals())
