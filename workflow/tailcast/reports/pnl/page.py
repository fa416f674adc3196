"""Write the tables and figures, and put them into the report."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tailcast.evaluation.backtests.validation import Validation
from tailcast.readers.pnl.ledger import Ledger, confidence
from tailcast.reports.html import render_template
from tailcast.reports.plots import write_figures
from tailcast.reports.pnl import answer, figures, tables
from tailcast.reports.pnl.records import SHADES, Section, VarRecord, sections
from tailcast.reports.table import Table
from tailcast.reports.table_files import write_tables

MOST_FIGURES = 12  # Each takes half a second, and adds 150 kB to the report.


def write_page(
    validation: Validation,
    folder: str | Path,
    template: str | Path,
    config: Mapping[str, Any],
    checksums: Sequence[tuple[str, str]] = (),
) -> str:
    """Fill `folder`/tables and `folder`/figures, and return the report's HTML.

    `template` is report/pnl.html.j2. `config` and `checksums` go into the record of the run.
    """
    ledger, parts, folder = validation.ledger, sections(validation), Path(folder)
    summary = tables.traffic_light(parts, ledger)
    details = {record: _detail(part, record, ledger) for part in parts for record in part.records}
    listed = [table for of_record in details.values() for table in of_record]
    write_tables([summary, *listed], folder / "tables")

    drawn = sorted(parts, key=lambda part: part.worst.severity, reverse=True)[:MOST_FIGURES]
    plots = (figures.pnl_against_var(part, ledger) for part in drawn)
    captions = write_figures(plots, folder / "figures")
    return render_template(
        template,
        name=ledger.name,
        folder=folder.name,
        ledger=ledger,
        opening=answer.opening(parts),
        warnings=answer.warnings(validation, parts),
        summary=summary,
        sections=parts,
        details=details,
        figures={part.key: caption for part, caption in zip(drawn, captions, strict=True)},
        shades=SHADES,
        confidence=confidence,
        paragraph=answer.paragraph,
        config=config,
        checksums=checksums,
    )


def _detail(part: Section, record: VarRecord, ledger: Ledger) -> list[Table]:
    """The tables that the page shows of one VaR."""
    first = answer.deciding_kind(record)
    kinds = sorted(record.by_kind, key=lambda kind: kind != first)
    shown = [tables.exceptions(part, record, ledger)]
    shown += [tables.backtests(part, record, kind, ledger) for kind in kinds]
    return [table for table in shown if table.rows]
