"""Write a study's CSV files."""

from typing import Any

from tailcast.pipeline.script import run

from tailcast.reports.result_files import write_csv
from tailcast.reports.results import Results


def main(job: Any) -> None:
    results = Results(job.params.results, {**job.input, **job.params.files})
    for name in ("forecasts", "backtests", "mcs", "pairs"):
        write_csv((sample.labelled(getattr(sample, name)) for sample in results), job.output[name])


if __name__ == "__main__":
    run(main, globals())
