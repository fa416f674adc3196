"""Write a study's tables, and what its page of the report needs."""

import json
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

from tailcast.papers import overview
from tailcast.papers.agreement import agreement
from tailcast.reports.results import Results
from tailcast.reports.table_files import write_tables
from tailcast.studies import pages_package


def main(job: Any) -> None:
    results = Results(job.params.results, {**job.input, **job.params.files})
    package = pages_package(job.wildcards.study)
    own = import_module(f"{package}.tables").tables(results)
    tables = [table for table in [*own, *overview.tables(results)] if table.rows]
    write_tables(tables, Path(job.output.folder))
    page = {
        "tables": [asdict(table) for table in tables],
        "claims": [],
        "agreement": asdict(agreement(results, tables)),
        "notes": overview.notes(results),
        "simulated": results.simulated,
    }
    if results.key == "league":
        page |= import_module(f"{package}.page").extras(results)
    else:
        page["claims"] = [
            asdict(claim) for claim in import_module(f"{package}.claims").claims(results)
        ]
    Path(job.output.page).write_text(json.dumps(page))


if __name__ == "__main__":
    run(main, globals())
