"""Write a study's tables, and what its page of the report needs."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

from tailcast.papers.page import page as paper_page
from tailcast.reports.league.page import page as league_page
from tailcast.reports.results import Results
from tailcast.reports.table_files import write_page


def main(job: Any) -> None:
    results = Results(job.params.results, {**job.input, **job.params.files})
    tables, values = league_page(results) if results.key == "league" else paper_page(results)
    write_page(tables, values, Path(job.output.folder), Path(job.output.page))


if __name__ == "__main__":
    run(main, globals())
