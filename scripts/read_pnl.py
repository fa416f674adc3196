"""Read a file of P&L and VaR."""

from typing import Any

from tailcast.pipeline.script import run

from tailcast.readers.pnl.reading import read_pnl
from tailcast.readers.pnl.settings import PnlSettings


def main(job: Any) -> None:
    read_pnl(PnlSettings.parse(job.params.settings)).write(job.output[0])


if __name__ == "__main__":
    run(main, globals())
