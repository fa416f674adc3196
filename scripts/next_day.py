"""Write the league's forecasts for the day after each series ends."""

from typing import Any

from tailcast.pipeline.script import run

from tailcast.pipeline.outputs import write_csv
from tailcast.studies.results import Results


def main(job: Any) -> None:
    results = Results(job.params.settings, job.input)
    write_csv((sample.labelled(sample.next_day) for sample in results), job.output[0])


if __name__ == "__main__":
    run(main, globals())
