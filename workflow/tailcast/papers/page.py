"""A paper's page of the report."""

from importlib import import_module
from typing import Any

from tailcast.papers import overview
from tailcast.papers.agreement import agreement
from tailcast.papers.verdicts.judging import judge
from tailcast.reports.results import Results
from tailcast.reports.table import Table


def page(results: Results) -> tuple[list[Table], dict[str, Any]]:
    """The page's tables, and the other values that its template reads."""
    paper = f"tailcast.papers.{results.key}"
    tables = [*import_module(f"{paper}.tables").tables(results), *overview.tables(results)]
    statements = import_module(f"{paper}.claims").statements()
    return tables, {
        "claims": list(judge(results, statements)),
        "agreement": agreement(results, tables),
        "notes": overview.notes(results),
        "simulated": results.simulated,
    }
