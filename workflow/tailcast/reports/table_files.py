"""A table as CSV and as booktabs LaTeX. The report's template renders it as HTML."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path

from tailcast.reports.table import SIMULATED, Cell, Row, Table, shown_keys
from tailcast.reports.text import latex, spreadsheet_safe

ROWS_A_PAGE = 52
_STYLES = {"bold": "textbf", "italic": "textit", "underline": "underline"}
_PREAMBLE = r"""\documentclass{article}
\usepackage[a3paper,margin=15mm]{geometry}
\usepackage{booktabs}
\makeatletter\def\fnum@table#1{}\makeatother % the titles carry the papers' numbers
\begin{document}
"""


def write_page(
    tables: Iterable[Table], values: Mapping[str, object], folder: Path, page: Path
) -> None:
    """Write the tables that have rows to `folder`, and them and the `values` to `page` as JSON."""
    shown = [table for table in tables if table.rows]
    write_tables(shown, folder)
    page.write_text(json.dumps({"tables": shown, **values}, default=vars), encoding="utf-8")


def write_tables(tables: Sequence[Table], folder: Path) -> None:
    """Each table in both forms, and `all.tex`, a document that sets them all."""
    folder.mkdir(parents=True, exist_ok=True)
    for table in tables:
        with (folder / f"{table.name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(map(spreadsheet_safe, row) for row in as_rows(table))
        (folder / f"{table.name}.tex").write_text(as_latex(table), encoding="utf-8")
    body = "".join(f"\\input{{{table.name}}}\\clearpage\n" for table in tables)
    (folder / "all.tex").write_text(f"{_PREAMBLE}{body}\\end{{document}}\n", encoding="utf-8")


def as_rows(table: Table) -> list[list[str]]:
    """One heading line. A column with published numbers is followed by a column of them."""
    columns = [[stub, *(row[i] for row, _ in table.rows)] for i, stub in enumerate(table.stubs)]
    for i, key in enumerate(table.columns):
        heading, cells = ", ".join(filter(None, key)), [cells[i] for _, cells in table.rows]
        heading = dict(table.csv_headings).get(heading, heading)
        columns.append([heading, *(cell.text + cell.stars for cell in cells)])
        if any(cell.published for cell in cells):
            columns.append([f"{heading} (paper)", *(cell.published or "" for cell in cells)])
    for heading, text in table.constants:
        columns.append([heading, *[text] * len(table.rows)])
    if table.simulated:
        columns.append(["data", *["simulated"] * len(table.rows)])
    return [list(row) for row in zip(*columns, strict=True)]


def as_latex(table: Table) -> str:
    """A `table` environment, or several where the rows would not fit on one page."""
    pages: list[list[Row]] = [[]]
    for _, run in groupby(table.rows, lambda row: row[0][0]):
        rows = list(run)
        if pages[-1] and len(pages[-1]) + len(rows) > ROWS_A_PAGE:
            pages.append([])
        pages[-1] += rows
    return "".join(_float(table, rows, continued=i > 0) for i, rows in enumerate(pages))


def _float(table: Table, rows: list[Row], continued: bool) -> str:
    stubs = len(table.stubs)
    lines = [r"\toprule"]
    for depth, heading in enumerate(table.headings, 1):
        last = depth == len(table.headings)
        spans = [
            rf"\multicolumn{{{width}}}{{{'r' if last else 'c'}}}{{{latex(words)}}}"
            for words, width in heading
        ]
        if last:
            lines.append(_line([*map(latex, table.stubs), *spans]))
        else:
            lines.append(_line([*[""] * stubs, *spans]))
            lines.append(_rules(heading, stubs))
    keys = shown_keys([row for row, _ in rows])
    for i, (key, (_, cells)) in enumerate(zip(keys, rows, strict=True)):
        if i == 0 or (stubs > 1 and key[0] and not table.lead):
            lines.append(r"\midrule")
        lines.append(_line([*map(latex, key), *map(_cell, cells)]))
    title, note = table.title, table.note
    if continued:
        title += " (continued)"
    if table.simulated:
        title += f". {SIMULATED}"
    if table.has_published:
        note += " In square brackets: the paper's number."
    return "\n".join(
        [
            r"\begin{table}[htbp]\centering\footnotesize",
            rf"\caption{{{latex(title)}}}",
            rf"\begin{{tabular}}{{{'l' * stubs}{'r' * len(table.columns)}}}",
            *lines,
            r"\bottomrule",
            r"\end{tabular}",
            rf"\par\smallskip\parbox{{0.9\linewidth}}{{{latex(note)}}}",
            "\\end{table}\n",
        ]
    )


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _rules(heading: list[tuple[str, int]], before: int) -> str:
    rules = []
    for words, width in heading:
        if words:
            rules.append(rf"\cmidrule(lr){{{before + 1}-{before + width}}}")
        before += width
    return "".join(rules)


def _cell(cell: Cell) -> str:
    content = latex(cell.text)
    if "words" in cell.style:
        content = rf"\parbox[t]{{8cm}}{{\raggedright {content}}}"
    for style in cell.style.split():
        if style in _STYLES:
            content = rf"\{_STYLES[style]}{{{content}}}"
    if cell.stars:
        content += f"$^{{{cell.stars}}}$"
    return content + (rf" {{\scriptsize {latex(f'[{cell.published}]')}}}" if cell.published else "")
