"""Validate a desk's VaR against its P&L, and write the results and the report."""

from pathlib import Path
from typing import Any

from tailcast.pipeline.script import run

from tailcast.evaluation.backtests.validation import validate
from tailcast.pipeline.user_files import checksums
from tailcast.readers.pnl.ledger import Ledger
from tailcast.reports.pnl.answer import answer
from tailcast.reports.pnl.files import write_results
from tailcast.reports.pnl.page import write_page


def main(job: Any) -> None:
    config, folder = job.params.config, Path(job.output.tables).parent
    validation = validate(Ledger.read(job.input.ledger), config["seed"], config["simulations"])
    write_results(validation, folder)
    files = [(name, checksum) for name, checksum in checksums([job.params.file])]
    page = write_page(validation, folder, job.input.template, config, files)
    Path(job.output.page).write_text(page, encoding="utf-8")
    Path(job.output.answer).write_text("\n".join(answer(validation)), encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
